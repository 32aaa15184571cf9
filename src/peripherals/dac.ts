import { HostEmitter } from '../sim/emitter';
import { bit, bits } from '../sim/field';
import { SUPPLY_VOLTS } from '../sim/pad';
import { Peripheral, type PeripheralPorts } from '../sim/peripheral';
import { describeChoices, describeRouting, type PinSignals } from '../sim/pin-signal';

export interface DacPorts extends PeripheralPorts {
  readonly pins: PinSignals;
}

/** AOUT holds a sample until the next. */
export interface DacSample {
  /** Emulated time. */
  readonly seconds: number;
  /** 0 to 1023. */
  readonly value: number;
  readonly volts: number;
}

const VOLTS_PER_STEP = SUPPLY_VOLTS / 1024;

/** The 10-bit D/A converter. It has no bit in PCONP: giving AOUT its pin turns it on. */
export class Dac extends Peripheral<DacPorts> {
  readonly description = 'D/A converter';

  /** A sample for each write while AOUT has its pin, one when it gets the pin, and a 0 when it loses it. */
  readonly samples = new HostEmitter<DacSample>(this.sim);
  private readonly output = this.ports.pins.signal('AOUT');

  readonly control = this.register(
    0x00,
    'DACR',
    'The output value',
    {
      VALUE: bits(15, 6, 'AOUT is VREF × VALUE / 1024'),
      BIAS: bit(16, 'Trades speed for current', { values: { 0: '1 µs, 700 µA', 1: '2.5 µs, 350 µA' } }),
    },
    { onWrite: () => this.convert() },
  );

  constructor(ports: DacPorts) {
    super(ports);
    this.output.onRouting(() => this.emit(this.output.routed ? this.value : 0));
  }

  summary(): string {
    if (!this.output.routed) return 'off: AOUT has no pin';
    return `${(this.value * VOLTS_PER_STEP).toFixed(3)} V, ${describeRouting(this.output)}`;
  }

  override afterReset(): void {
    this.output.driveVolts(0);
  }

  private get value(): number {
    return this.control.get('VALUE');
  }

  private convert(): void {
    const value = this.value;
    this.output.driveVolts(value * VOLTS_PER_STEP);
    if (this.output.routed) this.emit(value);
    else if (value !== 0) this.reportUnrouted();
  }

  private emit(value: number): void {
    if (this.samples.heard) this.samples.emit({ seconds: this.sim.seconds, value, volts: value * VOLTS_PER_STEP });
  }

  private reportUnrouted(): void {
    this.sim.diagnostics.report(
      'unrouted-pin',
      () => `DACR written while AOUT has no pin, so the DAC is off. Select ${describeChoices(this.output)}.`,
      'AOUT',
    );
  }
}
