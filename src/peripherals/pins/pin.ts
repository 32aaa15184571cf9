import { SUPPLY_VOLTS, type Pad, type Pull } from '../../sim/pad';
import type { PinFacts } from './pin-table';
import { withBits, type Port } from './port';
import type { Signal } from './signal';

/** Midway between the highest TTL low and the lowest TTL high. */
const THRESHOLD_VOLTS = 1.4;

/** What one device on the board does to a pin. */
export interface Connection {
  volts: number | undefined;
  pull: Pull;
}

/** One pin: its multiplexer, and its share of the port's masks. */
export class Pin {
  readonly name: string;
  readonly mask: number;
  /** By PINSEL value, as PINSEL11 has it now. GPIO and reserved values have no signal. */
  functions: readonly (Signal | undefined)[] = [];
  /** The index into `functions` that is in force. */
  slot = 0;
  signal: Signal | undefined;
  /** What the user applies, which overrules the devices. */
  forcedVolts: number | undefined;
  readonly connections: Connection[] = [];
  private outsideVolts: number | undefined;

  constructor(
    readonly facts: PinFacts,
    readonly port: Port,
  ) {
    this.name = facts.name;
    this.mask = 1 << facts.bit;
  }

  get present(): boolean {
    return (this.port.present & this.mask) !== 0;
  }

  get level(): boolean {
    return (this.port.levels & this.mask) !== 0;
  }

  get volts(): number {
    const analogue = this.signal?.drivenVolts;
    if (analogue !== undefined) return analogue;
    if ((this.port.chipDriven & this.mask) !== 0) return this.level ? SUPPLY_VOLTS : 0;
    return this.outsideVolts ?? (this.level || (this.port.restingHigh & this.mask) !== 0 ? SUPPLY_VOLTS : 0);
  }

  get duty(): number {
    return this.signal?.waveform?.duty ?? Number(this.level);
  }

  get chipDrive(): Pad['chipDrive'] {
    if (this.signal?.drivenVolts !== undefined) return 'analogue';
    if ((this.port.chipDriven & this.mask) === 0) return undefined;
    return this.level ? 'high' : 'low';
  }

  get chipPull(): Pull {
    if ((this.port.chipUp & this.mask) !== 0) return 'up';
    return (this.port.chipDown & this.mask) !== 0 ? 'down' : 'none';
  }

  /** Undefined for a reserved value. */
  functionName(slot: number): string | undefined {
    return slot === 0 ? this.facts.functions[0] : this.functions[slot]?.name;
  }

  /** The PINSEL or PINMODE register's number, and the lower of the pin's two bits in it. */
  get control(): { index: number; lsb: number } {
    return { index: 2 * this.facts.port + (this.facts.bit >> 4), lsb: 2 * (this.facts.bit & 15) };
  }

  select(slot: number): void {
    const { port, mask } = this;
    const previous = this.signal;
    const signal = this.functions[slot];
    this.slot = slot;
    this.signal = signal;
    previous?.findInput();
    signal?.findInput();
    port.gpio = withBits(port.gpio, mask, slot === 0);
    port.analogue = withBits(port.analogue, mask, signal?.analogue === true);
    port.reconfigured |= mask;
    port.setWaveform(this.facts.bit, signal?.waveform);
    this.applyDrive();
  }

  /** Copies what the selected peripheral drives into the port's masks. */
  applyDrive(): void {
    const { port, mask, signal } = this;
    const level = signal?.drivenLevel;
    port.functionDriven = withBits(port.functionDriven, mask, level !== undefined || signal?.waveform !== undefined);
    port.functionHigh = withBits(port.functionHigh, mask, level === true);
  }

  /** Copies what the user and the devices do into the port's masks. */
  applyOutside(): void {
    const { port, mask } = this;
    let lowest: number | undefined;
    let pull: Pull = 'none';
    for (const connection of this.connections) {
      if (connection.volts !== undefined) lowest = Math.min(connection.volts, lowest ?? Infinity);
      if (connection.pull !== 'none') pull = connection.pull;
    }
    const volts = (this.outsideVolts = this.forcedVolts ?? lowest);
    port.outsideDriven = withBits(port.outsideDriven, mask, volts !== undefined);
    port.outsideHigh = withBits(port.outsideHigh, mask, volts !== undefined && volts > THRESHOLD_VOLTS);
    port.boardUp = withBits(port.boardUp, mask, pull === 'up');
    port.boardDown = withBits(port.boardDown, mask, pull === 'down');
  }
}
