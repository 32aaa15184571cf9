import { Emitter } from '../../sim/emitter';
import { bits } from '../../sim/field';
import { Line } from '../../sim/line';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';

export const PORT_FUNCTIONS = {
  0: 'U1 device, U2 host',
  1: 'U1 and U2 host',
  2: 'Reserved',
  3: 'U1 host, U2 device',
};

export interface PortSelectPorts extends PeripheralPorts {
  /** On a part with OTG, the two bits are reached through OTGStCtrl. */
  readonly otg: boolean;
}

/** Which controller has which port. */
export class PortSelect extends Peripheral<PortSelectPorts> {
  readonly description = 'USB port selection';

  readonly changed = new Emitter();
  /** For U1 and U2: high while the host controller has the port. */
  readonly hostHas = ['U1', 'U2'].map((port) => new Line(this.sim, `${this.name}.host${port}`));

  private readonly select = this.register(
    0x110,
    'USBPortSel',
    'Port of the device controller',
    { PORTSEL: bits(1, 0, 'What each port is', { values: PORT_FUNCTIONS }) },
    { when: () => !this.ports.otg, onWrite: () => this.afterReset() },
  );

  get value(): number {
    return this.select.value;
  }

  set value(value: number) {
    if (value !== this.select.value) this.select.write(value);
  }

  /** 0 for U1, 1 for U2. The reserved value gives U2, as some of NXP's samples expect. */
  get devicePort(): number | undefined {
    return this.value === 1 ? undefined : this.value >> 1;
  }

  summary(): string {
    const port = this.devicePort;
    return port === undefined ? 'no device port' : `device on U${port + 1}`;
  }

  override afterReset(): void {
    this.hostHas.forEach((line, port) => line.set(port !== this.devicePort));
    this.changed.emit();
  }
}
