import { bit, type Field } from '../../sim/field';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { CanController } from './controller';
import { GLOBAL_STATUS } from './fields';

export interface CentralPorts extends PeripheralPorts {
  readonly controllers: readonly CanController[];
}

/** A byte of a central register: its name there, and the GSR bit that it gathers. */
type Column = readonly [string, keyof typeof GLOBAL_STATUS];

const BUSY = GLOBAL_STATUS.RS.mask | GLOBAL_STATUS.TS.mask;

/** Unlike GSR, these registers do not show the wait for a free bus, as their reset values tell. */
function statusOf(controller: CanController): number {
  return controller.globalStatus.peek() & (controller.role === 'idle' ? ~BUSY : -1);
}

export class CanCentral extends Peripheral<CentralPorts> {
  readonly description = 'Status of both CAN controllers';

  constructor(ports: CentralPorts) {
    super(ports);
    this.gather(0x0, 'CANTxSR', 'Transmit status', 0x30300, ['TS', 'TS'], ['TBS', 'TBS'], ['TCS', 'TCS']);
    this.gather(0x4, 'CANRxSR', 'Receive status', 0, ['RS', 'RS'], ['RB', 'RBS'], ['DOS', 'DOS']);
    this.gather(0x8, 'CANMSR', 'Error status', 0, ['E', 'ES'], ['BS', 'BS']);
  }

  summary(): string {
    return this.ports.controllers.map(({ name, role }) => `${name} ${role}`).join(', ');
  }

  private gather(offset: number, name: string, description: string, reset: number, ...columns: Column[]): void {
    const { controllers } = this.ports;
    const fields: Record<string, Field> = {};
    columns.forEach(([label, source], byte) => {
      controllers.forEach((controller, n) => {
        fields[`${label}${n + 1}`] = bit(8 * byte + n, `${source} of ${controller.name}GSR`, { write: 'never' });
      });
    });
    const masks = columns.map(([, source]) => GLOBAL_STATUS[source].mask);
    const peek = (): number => {
      let value = 0;
      for (let n = 0; n < controllers.length; n++) {
        const status = statusOf(controllers[n]);
        for (let byte = 0; byte < masks.length; byte++) if (status & masks[byte]) value |= 1 << (8 * byte + n);
      }
      return value;
    };
    this.register(offset, name, description, fields, { access: 'read-only', reset, peek });
  }
}
