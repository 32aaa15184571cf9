import type { PinSignal } from '../../sim/pin-signal';
import type { Waveform } from '../../sim/waveform';
import type { Pin } from './pin';

/** What the peripherals drive, by signal name. A signal that is let go has no entry. */
export type Drives = Record<string, boolean | number | undefined>;

/** One alternate function, and the pins that can carry it. */
export class Signal implements PinSignal {
  /** Selecting it turns the pad's digital side off. */
  readonly analogue: boolean;
  idle = true;
  waveform: Waveform | undefined;
  /** A level, or volts. */
  driven: Drives[string];
  /** In pin order, each with the PINSEL value that selects this signal. */
  private readonly candidates: { readonly pin: Pin; readonly slot: number }[] = [];
  /** Where several pins are selected, the lowest is the input. */
  private input: Pin | undefined;
  /** Kept until the routing changes, since SPI and I2C ask for it at every byte. */
  private pinNames: readonly string[] | undefined = undefined;
  private told = true;
  private readonly listeners: ((level: boolean) => void)[] = [];
  private readonly routingListeners: (() => void)[] = [];

  /** @param onListened Runs when the signal gains a listener for its level. */
  constructor(
    readonly name: string,
    private readonly onListened: () => void,
  ) {
    this.analogue = name === 'AOUT' || name.startsWith('AD0[');
  }

  get pins(): readonly string[] {
    return (this.pinNames ??= this.candidates.filter(({ pin }) => pin.signal === this).map(({ pin }) => pin.name));
  }

  get choices(): readonly string[] {
    return this.candidates.map(({ pin, slot }) => {
      const { index, lsb } = pin.control;
      return `${pin.name} (PINSEL${index} bits ${lsb + 1}:${lsb} = ${slot.toString(2).padStart(2, '0')})`;
    });
  }

  get routed(): boolean {
    return this.input !== undefined;
  }

  get level(): boolean {
    return this.input === undefined ? this.idle : this.input.level;
  }

  get drivenLevel(): boolean | undefined {
    return typeof this.driven === 'boolean' ? this.driven : undefined;
  }

  get drivenVolts(): number | undefined {
    return typeof this.driven === 'number' ? this.driven : undefined;
  }

  get listened(): boolean {
    return this.listeners.length > 0;
  }

  drive(level: boolean | undefined): void {
    if (level === this.driven) return;
    this.driven = level;
    this.updatePins();
  }

  driveVolts(volts: number): void {
    if (volts === this.driven) return;
    this.driven = volts;
    if (this.input) this.input.port.reconfigured |= this.input.mask;
    this.updatePins();
  }

  onChange(listener: (level: boolean) => void): void {
    this.listeners.push(listener);
    this.forgetChange();
    this.onListened();
  }

  onRouting(listener: () => void): void {
    this.routingListeners.push(listener);
  }

  addCandidate(pin: Pin, slot: number): void {
    if (!this.candidates.some((known) => known.pin === pin)) this.candidates.push({ pin, slot });
  }

  follow(waveform: Waveform): void {
    this.waveform = waveform;
    waveform.onChange(() => this.updatePins());
  }

  findInput(): void {
    this.input = this.pinNames = undefined;
    for (let i = this.candidates.length - 1; i >= 0; i--) {
      if (this.candidates[i].pin.signal === this) this.input = this.candidates[i].pin;
    }
  }

  tellRouting(): void {
    for (const listener of this.routingListeners) listener();
    if (this.listened) this.tellLevel();
  }

  tellLevel(): void {
    const level = this.level;
    if (level === this.told) return;
    this.told = level;
    for (const listener of this.listeners) listener(level);
  }

  /** Takes the present level as known to the listeners. */
  forgetChange(): void {
    if (this.listened) this.told = this.level;
  }

  private updatePins(): void {
    if (this.input === undefined) return;
    for (const { pin } of this.candidates) {
      if (pin.signal !== this) continue;
      pin.applyDrive();
      pin.port.update();
    }
  }
}
