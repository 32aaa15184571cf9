import type { Machine } from '../../machine/machine';
import type { Simulation } from '../../sim/simulation';
import type { DecodedTraffic, TrafficEntry } from '../../sim/traffic';

export const MOST_ENTRIES = 5000;
/** Old entries go in batches, so that a flood does not move the whole list for each new one. */
const BATCH = 500;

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
 * The latest traffic of one machine. A replay emits none, so what lies ahead of a machine in its past is kept, and
 * hidden, until an input there gives it another future.
 */
export class TrafficLog {
  /** How many of the oldest entries made room for new ones. */
  dropped = 0;
  private readonly entries: LoggedEntry[] = [];
  private count = 0;

  constructor(private readonly sim: Simulation) {
    sim.traffic.on((entry) => this.add(entry));
    sim.store.onRestored(() => this.forgetFuture());
    sim.inputs.applied.on(() => this.forgetFuture());
  }

  /** Oldest first, with what lies ahead of a machine in its past. */
  get all(): readonly LoggedEntry[] {
    return this.entries;
  }

  /** What has happened by the machine's time, oldest first. */
  get past(): LoggedEntry[] {
    return this.entries.slice(0, this.pastLength);
  }

  /** The number of the last of those. */
  get latest(): number {
    return this.count - this.entries.length + this.pastLength;
  }

  clear(): void {
    this.entries.splice(0, this.pastLength);
    this.dropped = 0;
  }

  private get pastLength(): number {
    const { now } = this.sim.scheduler;
    return this.entries.findLastIndex(({ cycle }) => cycle <= now) + 1;
  }

  private add(entry: TrafficEntry): void {
    if (this.entries.length === MOST_ENTRIES) this.dropped += this.entries.splice(0, BATCH).length;
    this.entries.push(new LoggedEntry(++this.count, this.sim.scheduler.now, entry));
  }

  private forgetFuture(): void {
    if (!this.sim.replaying) this.count -= this.entries.splice(this.pastLength).length;
  }
}

const logs = new WeakMap<Machine, TrafficLog>();

/** The log begins with the first call. */
export function logOf(machine: Machine): TrafficLog {
  const log = logs.get(machine) ?? new TrafficLog(machine.sim);
  logs.set(machine, log);
  return log;
}
