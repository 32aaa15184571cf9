import { bit } from '../../sim/field';
import type { Line } from '../../sim/line';
import type { PortPads, PortWatch } from '../../sim/pad';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { Register } from '../../sim/register';
import { pinFields, pinList } from './pin-fields';

export interface GpioInterruptPorts extends PeripheralPorts {
  /** Ports 0 to 4. */
  readonly pads: readonly PortPads[];
  /** It shares the VIC channel of EINT3. */
  readonly interrupt: Line;
  /** Each is high while its port has an interrupt pending. */
  readonly wakeUp: { readonly port0: Line; readonly port2: Line };
}

interface EdgeDetector {
  readonly port: number;
  readonly rose: Register;
  readonly fell: Register;
  readonly onRising: Register;
  readonly onFalling: Register;
  readonly watch: PortWatch;
}

function isPending({ rose, fell }: EdgeDetector): boolean {
  return (rose.value | fell.value) !== 0;
}

/** Edge interrupts on the pins of ports 0 and 2. They need no clock, so they work in power-down too. */
export class GpioInterrupts extends Peripheral<GpioInterruptPorts> {
  readonly description = 'GPIO interrupts, ports 0 and 2';

  readonly status = this.register(
    0x00,
    'IOIntStatus',
    'Ports with an interrupt pending',
    { P0Int: bit(0, 'Port 0', { write: 'never' }), P2Int: bit(2, 'Port 2', { write: 'never' }) },
    { access: 'read-only', peek: (): number => Number(isPending(this.port0)) | (Number(isPending(this.port2)) << 2) },
  );
  private readonly port0 = this.detector(0, 0x00);
  private readonly port2 = this.detector(2, 0x20);

  constructor(ports: GpioInterruptPorts) {
    super(ports);
    // The pins are rebuilt first, and would ask a restored PWM for edges that only the state being left wanted.
    this.sim.store.onRestoring(() => [this.port0, this.port2].forEach(({ watch }) => watch.setMask(0)));
    this.sim.store.onRestored(() => this.watchEnabled());
  }

  summary(): string {
    const parts = [this.port0, this.port2].flatMap(({ port, onRising, onFalling }) => [
      ...(onRising.value !== 0 ? [`rising edge on ${pinList(port, onRising.value)}`] : []),
      ...(onFalling.value !== 0 ? [`falling edge on ${pinList(port, onFalling.value)}`] : []),
    ]);
    return parts.join('; ') || 'no edge enabled';
  }

  override afterReset(): void {
    this.watchEnabled();
    this.update();
  }

  private detector(port: number, base: number): EdgeDetector {
    const name = `IO${port}Int`;
    const status = pinFields(port, 'never');
    const readOnly = { access: 'read-only' } as const;
    const enabling = { onWrite: (): void => this.watchEnabled() };
    const rose = this.register(base + 0x04, `${name}StatR`, 'Pins that had an enabled rising edge', status, readOnly);
    const fell = this.register(base + 0x08, `${name}StatF`, 'Pins that had an enabled falling edge', status, readOnly);
    this.register(base + 0x0c, `${name}Clr`, "Writing 1 clears both of a pin's flags", pinFields(port, 'trigger'), {
      access: 'write-only',
      onWrite: (written) => {
        rose.value = (rose.value & ~written) >>> 0;
        fell.value = (fell.value & ~written) >>> 0;
        this.update();
      },
    });
    const onRising = this.register(base + 0x10, `${name}EnR`, 'Interrupt on a rising edge', pinFields(port), enabling);
    const onFalling = this.register(
      base + 0x14,
      `${name}EnF`,
      'Interrupt on a falling edge',
      pinFields(port),
      enabling,
    );
    const watch = this.ports.pads[port].watch(0, (levels, changed) => {
      rose.value = (rose.value | (changed & levels & onRising.value)) >>> 0;
      fell.value = (fell.value | (changed & ~levels & onFalling.value)) >>> 0;
      this.update();
    });
    return { port, rose, fell, onRising, onFalling, watch };
  }

  private watchEnabled(): void {
    this.port0.watch.setMask(this.port0.onRising.value | this.port0.onFalling.value);
    this.port2.watch.setMask(this.port2.onRising.value | this.port2.onFalling.value);
  }

  private update(): void {
    const { interrupt, wakeUp } = this.ports;
    wakeUp.port0.set(isPending(this.port0));
    wakeUp.port2.set(isPending(this.port2));
    interrupt.set(isPending(this.port0) || isPending(this.port2));
  }
}
