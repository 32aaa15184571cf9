import { lowestBit } from '../../sim/bits';
import type { PortListener, PortPads, PortWatch } from '../../sim/pad';
import type { StateStore } from '../../sim/state';
import type { Waveform } from '../../sim/waveform';

interface Watcher {
  mask: number;
  /** The levels that the listener last heard of. A listener may drive pins, so each keeps its own. */
  told: number;
  readonly listener: PortListener;
}

export function withBits(mask: number, bits: number, on: boolean): number {
  return on ? mask | bits : mask & ~bits;
}

/**
 * The electrical side of 32 pins, as masks, so that a GPIO write costs a few logic operations.
 * Whoever changes the public masks calls `update` afterwards.
 */
export class Port implements PortPads {
  /** Pins by what PINSEL gives them to. */
  gpio = 0;
  analogue = 0;
  /** What the selected peripherals do. */
  functionDriven = 0;
  functionHigh = 0;
  chipUp = 0;
  chipDown = 0;
  boardUp = 0;
  boardDown = 0;
  outsideDriven = 0;
  outsideHigh = 0;
  /** Pins whose function, resistor or analogue output has changed since the last `update`. */
  reconfigured = 0;

  private direction = 0;
  private output = 0;
  private driven = 0;
  /** Up to date but for waveforms that nobody watches. */
  private settled = 0;
  /** The level of a pin that the chip leaves alone, unless it floats. */
  private resting = 0;
  private floating = 0;
  private readonly waveforms = new Array<Waveform | undefined>(32).fill(undefined);
  private waveformPins = 0;
  private watchers: readonly Watcher[] = [];
  private readonly chipWatchers: { readonly mask: number; readonly listener: () => void }[] = [];
  private watched = 0;
  private chipWatched = 0;
  /** Those of `chipWatched` whose waveforms are followed too. */
  private chipFollowed = 0;

  constructor(
    store: StateStore,
    name: string,
    readonly present: number,
    private readonly openDrain: number,
  ) {
    store.add(name, {
      save: () => [this.direction, this.output, this.settled & ~this.waveformPins],
      restore: (data) => ([this.direction, this.output, this.settled] = data as number[]),
    });
  }

  get levels(): number {
    let levels = this.settled;
    for (let rest = this.waveformPins & ~this.watched; rest !== 0; rest &= rest - 1) {
      levels = withBits(levels, rest & -rest, this.waveformAt(rest).level);
    }
    return levels;
  }

  /** The pins that the chip drives high or low. */
  get chipDriven(): number {
    return this.driven;
  }

  get gpioOutputs(): number {
    return this.direction & this.gpio;
  }

  /** The pins that a resistor or the outside holds high when the chip does not drive them. */
  get restingHigh(): number {
    return this.resting;
  }

  driveGpio(direction: number, output: number): void {
    this.direction = direction | 0;
    this.output = output | 0;
    this.propagate();
  }

  expectEdge(): void {
    for (let rest = this.waveformPins; rest !== 0; rest &= rest - 1) this.waveformAt(rest).expectEdge();
  }

  watch(mask: number, listener: PortListener): PortWatch {
    const watcher = { mask: 0, told: 0, listener };
    this.watchers = [...this.watchers, watcher];
    this.setMask(watcher, mask | 0);
    return {
      setMask: (newMask) => this.setMask(watcher, newMask | 0),
      stop: () => {
        this.setMask(watcher, 0);
        this.watchers = this.watchers.filter((other) => other !== watcher);
      },
    };
  }

  /** `listener` runs when the chip treats one of the pins differently, even if its level stays. */
  watchChip(mask: number, listener: () => void, waveformEdges: boolean): void {
    this.chipWatchers.push({ mask, listener });
    this.chipWatched |= mask;
    if (!waveformEdges) return;
    this.chipFollowed |= mask;
    this.widenWatch(mask);
  }

  setWaveform(bit: number, waveform: Waveform | undefined): void {
    this.waveforms[bit] = waveform;
    this.waveformPins = withBits(this.waveformPins, 1 << bit, waveform !== undefined);
  }

  /** Brings unwatched waveforms up to date before they lose their pins, since a floating pin keeps its level. */
  catchUp(): void {
    this.settled = this.levels;
  }

  update(): void {
    this.prepare();
    this.propagate();
    const reconfigured = this.reconfigured;
    this.reconfigured = 0;
    this.tellChipWatchers(reconfigured);
  }

  /** Like `update`, but no listener hears of it. */
  updateQuietly(): void {
    this.prepare();
    this.resolve();
    this.reconfigured = 0;
    for (const watcher of this.watchers) watcher.told = this.settled;
  }

  private prepare(): void {
    const board = this.boardUp | this.boardDown;
    // The I2C0 pads are of no use without pull-ups, so every board is taken to have them.
    const pulledUp = this.boardUp | (~board & (this.chipUp | this.openDrain));
    this.resting = this.outsideHigh | (~this.outsideDriven & pulledUp);
    this.floating = ~(this.outsideDriven | board | pulledUp | this.chipDown);
    this.followWaveforms(this.watched);
  }

  private resolve(): void {
    const high = (this.output & this.gpio) | (this.functionHigh & ~this.gpio);
    const driven = ((this.direction & this.gpio) | this.functionDriven) & ~(this.openDrain & high);
    const undriven = this.resting | (this.floating & this.settled);
    this.driven = driven;
    this.settled = ((driven & high) | (~driven & undriven)) & this.present & ~this.analogue;
  }

  private propagate(): void {
    const { settled, driven } = this;
    this.resolve();
    const changed = settled ^ this.settled;
    const redriven = (driven ^ this.driven) | (changed & driven);
    if ((changed & this.watched) !== 0) this.tellWatchers();
    if ((redriven & this.chipWatched) !== 0) this.tellChipWatchers(redriven);
  }

  private tellWatchers(): void {
    const watchers = this.watchers;
    for (let i = 0; i < watchers.length; i++) {
      const watcher = watchers[i];
      const changed = (this.settled ^ watcher.told) & watcher.mask;
      if (changed === 0) continue;
      watcher.told = this.settled;
      watcher.listener(this.levels, changed);
    }
  }

  private tellChipWatchers(pins: number): void {
    if ((pins & this.chipWatched) === 0) return;
    for (const { mask, listener } of this.chipWatchers) if ((mask & pins) !== 0) listener();
  }

  private setMask(watcher: Watcher, mask: number): void {
    if (mask === watcher.mask) return;
    const added = mask & ~watcher.mask;
    this.widenWatch(added);
    watcher.told = (watcher.told & ~added) | (this.settled & added);
    watcher.mask = mask;
    this.watched = this.chipFollowed;
    for (const other of this.watchers) this.watched |= other.mask;
  }

  private widenWatch(pins: number): void {
    const stale = pins & ~this.watched & this.waveformPins;
    this.followWaveforms(stale);
    this.settled = (this.settled & ~stale) | (this.functionHigh & stale);
    this.watched |= pins;
  }

  private followWaveforms(pins: number): void {
    for (let rest = this.waveformPins & pins; rest !== 0; rest &= rest - 1) {
      const waveform = this.waveformAt(rest);
      this.functionHigh = withBits(this.functionHigh, rest & -rest, waveform.level);
      waveform.expectEdge();
    }
  }

  private waveformAt(lowestOf: number): Waveform {
    return this.waveforms[lowestBit(lowestOf)] as Waveform;
  }
}
