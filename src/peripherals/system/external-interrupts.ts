import { bit, type FieldOptions, type Fields } from '../../sim/field';
import type { Line } from '../../sim/line';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { PinSignals } from '../../sim/pin-signal';

const INPUTS = [0, 1, 2, 3] as const;

function perInput(prefix: string, description: string, options: FieldOptions): Fields {
  return Object.fromEntries(INPUTS.map((n) => [`${prefix}${n}`, bit(n, `EINT${n} ${description}`, options)]));
}

export interface ExternalInterruptsPorts extends PeripheralPorts {
  readonly pins: PinSignals;
  /** One line an input. */
  readonly interrupts: readonly Line[];
  readonly wakeUps: readonly Line[];
}

/** EINT0 to EINT3. They need no clock, so they work in power-down. */
export class ExternalInterrupts extends Peripheral<ExternalInterruptsPorts> {
  readonly description = 'External interrupts';

  private readonly signals = INPUTS.map((n) => this.ports.pins.signal(`EINT${n}`));
  /** One bit an input: its pin was at the active level when last seen. */
  private readonly state = this.data('state', { active: 0 });

  readonly flags = this.register(
    0x140,
    'EXTINT',
    'Pending requests; writing 1 clears one, unless its level is still active',
    perInput('EINT', 'is pending', { write: 'oneToClear' }),
    { onWrite: () => this.update() },
  );
  readonly mode = this.register(
    0x148,
    'EXTMODE',
    'Level or edge',
    perInput('EXTMODE', 'responds to', { values: { 0: 'A level', 1: 'An edge' } }),
    { onWrite: () => this.update() },
  );
  readonly polarity = this.register(
    0x14c,
    'EXTPOLAR',
    'Which level or edge',
    perInput('EXTPOLAR', 'is active when', { values: { 0: 'Low or falling', 1: 'High or rising' } }),
    { onWrite: () => this.update() },
  );

  constructor(ports: ExternalInterruptsPorts) {
    super(ports);
    for (const signal of this.signals) {
      signal.onChange(() => this.update());
      signal.onRouting(() => this.update());
    }
  }

  summary(): string {
    const routed = INPUTS.filter((n) => this.signals[n].routed).map((n) => {
      const triggers = (this.mode.value >> n) & 1 ? ['falling edge', 'rising edge'] : ['low level', 'high level'];
      return `EINT${n}: ${triggers[(this.polarity.value >> n) & 1]} on ${this.signals[n].pins.join(' and ')}`;
    });
    return routed.length > 0 ? routed.join(', ') : 'no pin selected';
  }

  override afterReset(): void {
    // The pins may not have lost their routing yet, and a flag set now would outlive the reset.
    this.driveLines();
  }

  /** Edges are found after the polarity is applied, which is why changing it can set a flag, as the manual warns. */
  private update(): void {
    let active = 0;
    for (const n of INPUTS) {
      const signal = this.signals[n];
      if (signal.routed && Number(signal.level) === ((this.polarity.value >> n) & 1)) active |= 1 << n;
    }
    this.flags.value |= active & ~(this.mode.value & this.state.active);
    this.state.active = active;
    this.driveLines();
  }

  private driveLines(): void {
    for (const n of INPUTS) {
      const pending = ((this.flags.value >> n) & 1) !== 0;
      this.ports.interrupts[n].set(pending);
      this.ports.wakeUps[n].set(pending);
    }
  }
}
