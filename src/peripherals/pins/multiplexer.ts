import { lowestBit } from '../../sim/bits';
import type { PortWatch } from '../../sim/pad';
import type { StateStore } from '../../sim/state';
import { lcdFunctionOf } from './lcd-pins';
import { Pin } from './pin';
import { OPEN_DRAIN_PINS, PINS, type PinFacts } from './pin-table';
import { Port, withBits } from './port';
import { Signal, type Drives } from './signal';

export const PORT_COUNT = 5;

/** What tells one part's pins from another's. */
export interface Pinout {
  /** The pins that the part has, such as `P0.0`. */
  readonly present: ReadonlySet<string>;
  readonly hasLcd: boolean;
  /** Functions that are reserved on this part, such as `RD1` on one without CAN. */
  readonly missingSignals?: readonly string[];
}

export function maskOfPort(port: number, isIncluded: (pin: PinFacts) => boolean): number {
  return PINS.reduce((mask, pin) => (pin.port === port && isIncluded(pin) ? mask | (1 << pin.bit) : mask), 0);
}

/** The switches between pins and signals. Selections take effect together, at `commit`. */
export class Multiplexer {
  readonly ports: readonly Port[];
  /** All 160, whether or not the part has them; the index is 32 × port + bit. */
  readonly pins: readonly Pin[];
  readonly signals = new Map<string, Signal>();
  /** For each pin, its functions in each LCD mode and, last, with the LCD port off. */
  private readonly functionSets: readonly (readonly (Signal | undefined)[])[][];
  /** For each port, the pins whose signal has listeners. */
  private readonly listened = new Int32Array(PORT_COUNT);
  private readonly watches: readonly PortWatch[];
  private readonly rerouted: Signal[] = [];
  private touchedPorts = 0;

  constructor(
    store: StateStore,
    name: string,
    private readonly pinout: Pinout,
  ) {
    this.ports = Array.from({ length: PORT_COUNT }, (_, port) => {
      const present = maskOfPort(port, (pin) => pinout.present.has(pin.name));
      const openDrain = maskOfPort(port, (pin) => OPEN_DRAIN_PINS.includes(pin.name));
      return new Port(store, `${name}.port${port}`, present, openDrain);
    });
    this.pins = PINS.map((facts) => new Pin(facts, this.ports[facts.port]));
    this.functionSets = this.pins.map((pin) => this.functionSetsOf(pin));
    this.watches = this.ports.map((port, n) => port.watch(0, (_, changed) => this.tellSignals(n, changed)));
    store.add(`${name}.drives`, {
      save: () => this.drives(),
      restore: (drives) => this.signals.forEach((signal) => (signal.driven = (drives as Drives)[signal.name])),
    });
  }

  /** The signal of that name, which is made if no pin has it. */
  signalNamed(name: string): Signal {
    const signal = this.signals.get(name) ?? new Signal(name, () => this.watchListened());
    this.signals.set(name, signal);
    return signal;
  }

  /** The functions that a PINSEL value can stand for on this part, the usual one first. */
  meaningsOf({ port, bit, functions }: PinFacts, slot: number): string[] {
    const names = this.functionSets[32 * port + bit].map((set) => (slot === 0 ? functions[0] : set[slot]?.name));
    return [...new Set(names.reverse())].filter((name) => name !== undefined);
  }

  /** Decides what the PINSEL values mean. Every pin must be selected again afterwards. */
  setLcdMode(mode: number | undefined): void {
    this.pins.forEach((pin, index) => {
      const sets = this.functionSets[index];
      pin.functions = sets[Math.min(mode ?? Infinity, sets.length - 1)];
    });
  }

  select(pin: Pin, slot: number): void {
    const previous = pin.signal;
    if (slot === pin.slot && previous === pin.functions[slot]) return;
    const port = pin.facts.port;
    if (previous?.waveform) pin.port.catchUp();
    pin.select(slot);
    if (previous) this.rerouted.push(previous);
    if (pin.signal) this.rerouted.push(pin.signal);
    this.listened[port] = withBits(this.listened[port], pin.mask, pin.signal?.listened === true);
    this.touchedPorts |= 1 << port;
  }

  commit(): void {
    const touched = this.touchedPorts;
    this.touchedPorts = 0;
    for (let rest = touched; rest !== 0; rest &= rest - 1) {
      const port = lowestBit(rest);
      this.watches[port].setMask(this.listened[port]);
      this.ports[port].update();
    }
    while (this.rerouted.length > 0) this.rerouted.pop()?.tellRouting();
  }

  /** Works everything out afresh from restored state, and tells no listener. */
  rebuild(slotOf: (pin: Pin) => number): void {
    for (const pin of this.pins) {
      pin.select(slotOf(pin));
      pin.applyOutside();
    }
    this.watchListened();
    for (const port of this.ports) port.updateQuietly();
    for (const signal of this.signals.values()) signal.forgetChange();
  }

  private functionSetsOf(pin: Pin): (Signal | undefined)[][] {
    const offer = (name: string | undefined, slot: number, available: boolean): Signal | undefined => {
      if (name === undefined || slot === 0) return undefined;
      const signal = this.signalNamed(name);
      if (!available || !pin.present || this.pinout.missingSignals?.includes(name)) return undefined;
      signal.addCandidate(pin, slot);
      return signal;
    };
    const usual = pin.facts.functions.map((name, slot) => offer(name, slot, true));
    const lcd = lcdFunctionOf(pin.name);
    if (!lcd) return [usual];
    const inMode = (name: string | undefined): (Signal | undefined)[] =>
      usual.with(lcd.slot, offer(name, lcd.slot, this.pinout.hasLcd) ?? usual[lcd.slot]);
    return [...lcd.byMode.map(inMode), usual];
  }

  private drives(): Drives {
    const drives: Drives = {};
    for (const { name, driven } of this.signals.values()) if (driven !== undefined) drives[name] = driven;
    return drives;
  }

  private watchListened(): void {
    this.listened.fill(0);
    for (const pin of this.pins) if (pin.signal?.listened) this.listened[pin.facts.port] |= pin.mask;
    this.watches.forEach((watch, port) => watch.setMask(this.listened[port]));
  }

  private tellSignals(port: number, changed: number): void {
    for (let rest = changed; rest !== 0; rest &= rest - 1) this.pins[32 * port + lowestBit(rest)].signal?.tellLevel();
  }
}
