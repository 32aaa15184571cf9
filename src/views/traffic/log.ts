import type { Machine } from '../../machine/machine';
import type { Simulation } from '../../sim/simulation';
import type { DecodedTraffic, TrafficEntry } from '../../sim/traffic';
import type { Program } from '../view';

export const MOST_ENTRIES = 5000;
/** Old entries go in batches, so that a flood does not move the whole list for each new one. */
const BATCH = 500;
/** So few cost next to nothing, and are all that most firmware sends while nobody looks. */
export const UNSEEN_ENTRIES = 1000;
/** A replay begins between instructions, which may be a little after the cycle that was asked for. */
const MARGIN_CYCLES = 1000;

/** An entry is decoded only if someone looks at it, and then once. */
export class LoggedEntry {
  private meaning: DecodedTraffic | undefined;
  private lowerCase: string | undefined;

  constructor(
    readonly number: number,
    readonly cycle: number,
    readonly entry: TrafficEntry,
  ) {}

  get decoded(): DecodedTraffic {
    return (this.meaning ??= this.entry.decode());
  }

  /** All that a search looks through, in lower case. */
  get text(): string {
    const { summary, fields } = this.decoded;
    return (this.lowerCase ??= [this.entry.direction, summary, ...Object.values(fields)].join('\n').toLowerCase());
  }
}

/**
 * The latest traffic of one machine. What lies ahead of a machine in its past is kept, and hidden, until an input there
 * gives it another future. While no panel shows it, it soon stops listening, and later replays what it has missed.
 */
export class TrafficLog {
  /** How many of the oldest entries made room for new ones. */
  dropped = 0;
  /** Between these emulated seconds lies all that would have taken too long to replay. */
  missed: { readonly from: number; readonly to: number } | undefined;
  private readonly entries: LoggedEntry[] = [];
  private count = 0;
  private allowance = UNSEEN_ENTRIES;
  private stopListening: (() => void) | undefined;
  /** All up to here has been heard. While it listens, so has all up to the machine's time. */
  private heard: { readonly cycle: number; readonly seconds: number };

  constructor(private readonly sim: Simulation) {
    this.heard = this.moment;
    this.listen();
    sim.store.onRestoring(() => this.noteHeard());
    sim.store.onRestored(() => {
      this.forgetFuture();
      if (sim.scheduler.now > this.heard.cycle) this.disconnect();
    });
    sim.inputs.applied.on(() => this.forgetFuture());
  }

  /** A panel is about to show it. */
  show(program: Program): this {
    this.allowance = Infinity;
    if (!this.stopListening) program.relive(this.heard.cycle - MARGIN_CYCLES, this);
    return this;
  }

  hide(): void {
    this.allowance = UNSEEN_ENTRIES;
  }

  listen(): void {
    if (this.stopListening) return;
    const { sim, heard } = this;
    if (sim.scheduler.now > heard.cycle) this.missed = { from: this.missed?.from ?? heard.seconds, to: sim.seconds };
    this.stopListening = sim.traffic.always.on((entry) => this.add(entry));
  }

  rest(): void {
    this.noteHeard();
    this.disconnect();
  }

  /** Oldest first, with what lies ahead of a machine in its past. */
  get all(): readonly LoggedEntry[] {
    return this.entries;
  }

  /** What has happened by the machine's time, oldest first. */
  get past(): LoggedEntry[] {
    return this.entries.slice(0, this.pastLength);
  }

  /** The number of the last entry up to a cycle. */
  numberAt(cycle: number): number {
    return this.count - this.entries.length + this.lengthUpTo(cycle);
  }

  clear(): void {
    this.entries.splice(0, this.pastLength);
    this.dropped = 0;
    this.missed = undefined;
  }

  private get moment(): { cycle: number; seconds: number } {
    return { cycle: this.sim.scheduler.now, seconds: this.sim.seconds };
  }

  private get pastLength(): number {
    return this.lengthUpTo(this.sim.scheduler.now);
  }

  private lengthUpTo(last: number): number {
    return this.entries.findLastIndex(({ cycle }) => cycle <= last) + 1;
  }

  private add(entry: TrafficEntry): void {
    const { entries, sim } = this;
    const { now } = sim.scheduler;
    if (sim.replaying && now <= this.heard.cycle) return;
    if (--this.allowance < 0 && now > (entries.at(-1)?.cycle ?? 0)) {
      this.heard = { ...this.moment, cycle: now - 1 };
      return this.disconnect();
    }
    if (entries.length === MOST_ENTRIES) this.dropped += entries.splice(0, BATCH).length;
    entries.push(new LoggedEntry(++this.count, now, entry));
  }

  private noteHeard(): void {
    if (this.stopListening && this.sim.scheduler.now > this.heard.cycle) this.heard = this.moment;
  }

  private disconnect(): void {
    this.stopListening?.();
    this.stopListening = undefined;
  }

  private forgetFuture(): void {
    const { sim } = this;
    if (sim.replaying || sim.scheduler.now >= this.heard.cycle) return;
    this.count -= this.entries.splice(this.pastLength).length;
    this.heard = this.moment;
    if (this.missed && this.missed.from >= sim.seconds) this.missed = undefined;
  }
}

const logs = new WeakMap<Machine, TrafficLog>();

/** The log begins with the first call. */
export function logOf(machine: Machine): TrafficLog {
  const log = logs.get(machine) ?? new TrafficLog(machine.sim);
  logs.set(machine, log);
  return log;
}
