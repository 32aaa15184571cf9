import type { StateStore } from './state';

/** The longest stretch that the CPU runs without looking up. Translated code counts on this bound. */
export const MAX_SLICE_CYCLES = 1 << 21;

export interface ScheduledEvent {
  /** The cycle it is due on, or Infinity. Changed only through `Scheduler.move`. */
  cycle: number;
  /** Events due on the same cycle fire in rising order of this. */
  readonly order: number;
  fire(): void;
}

/**
 * The one queue of events. Time is counted in cycles of the CPU clock, of which every peripheral clock is a whole
 * fraction, so most timing is exact integer arithmetic. The CPU runs in slices that end at the next event.
 */
export class Scheduler {
  /** Counts changes of the CPU's clock, so that a cycle worked out from a time can be known to be out of date. */
  rateChanges = 0;
  /** The next one last. Only a handful are ever pending, and the busy ones stay near that end, so this beats a heap. */
  private readonly pending: ScheduledEvent[] = [];
  private readonly rateListeners: ((previousHz: number) => void)[] = [];
  private sliceEnd = 0;
  private earliest = Infinity;
  private hz: number;
  private orders = 0;

  /** @param budget One cell: the cycles left in the slice, which the CPU counts down, and past zero. */
  constructor(
    store: StateStore,
    cpuHz: number,
    private readonly budget: Int32Array,
  ) {
    this.hz = cpuHz;
    store.add('scheduler', {
      save: () => ({ now: this.now, hz: this.hz }),
      restore: (data) => {
        ({ now: this.sliceEnd, hz: this.hz } = data as { now: number; hz: number });
        budget[0] = 0;
      },
    });
  }

  /** Cycles since power-on. During an access, the cycle on which its instruction began. */
  get now(): number {
    return this.sliceEnd - this.budget[0];
  }

  get cpuHz(): number {
    return this.hz;
  }

  get nextEventCycle(): number {
    return this.earliest;
  }

  setCpuHz(hz: number): void {
    if (hz === this.hz) return;
    const previous = this.hz;
    this.hz = hz;
    this.rateChanges++;
    for (const listener of this.rateListeners) listener(previous);
    this.endSlice();
  }

  onCpuHzChange(listener: (previousHz: number) => void): void {
    this.rateListeners.push(listener);
  }

  nextOrder(): number {
    return this.orders++;
  }

  /** Queues, moves or (with Infinity) cancels an event. */
  move(event: ScheduledEvent, cycle: number): void {
    const previous = event.cycle;
    if (cycle === previous) return;
    const { pending } = this;
    if (previous !== Infinity) {
      let carried = pending.pop() as ScheduledEvent;
      for (let n = pending.length - 1; carried !== event; n--) {
        const next = pending[n];
        pending[n] = carried;
        carried = next;
      }
    }
    event.cycle = cycle;
    if (cycle !== Infinity) {
      let n = pending.length;
      for (; n > 0 && comesBefore(pending[n - 1], event); n--) pending[n] = pending[n - 1];
      pending[n] = event;
    }
    this.earliest = pending.length > 0 ? pending[pending.length - 1].cycle : Infinity;
    if (cycle < this.sliceEnd && this.budget[0] > 0) this.cutSlice(Math.max(cycle, this.now));
  }

  /** Gives the CPU the cycles up to `limit` or the next event. */
  beginSlice(limit: number): void {
    const now = this.now;
    this.sliceEnd = Math.min(limit, this.earliest, now + MAX_SLICE_CYCLES);
    this.budget[0] = this.sliceEnd - now;
  }

  /** Makes the CPU look up after the instruction it is on. */
  endSlice(): void {
    this.cutSlice(this.now);
  }

  /** Fires every event that is due. Each sees its own cycle as `now`, even if the last instruction ran past it. */
  fireDueEvents(): void {
    this.advanceTo(this.now);
  }

  /** Lets time pass with no CPU, firing the events on the way. */
  advanceTo(cycle: number): void {
    this.budget[0] = 0;
    while (this.earliest <= cycle) {
      const event = this.pending[this.pending.length - 1];
      this.sliceEnd = event.cycle;
      this.move(event, Infinity);
      event.fire();
    }
    this.sliceEnd = cycle;
  }

  /** What `look` gives on a later cycle before the next event. It must change nothing. */
  lookAhead<T>(cycle: number, look: () => T): T {
    const sliceEnd = this.sliceEnd;
    this.sliceEnd = cycle + this.budget[0];
    const result = look();
    this.sliceEnd = sliceEnd;
    return result;
  }

  private cutSlice(end: number): void {
    this.budget[0] -= this.sliceEnd - end;
    this.sliceEnd = end;
  }
}

function comesBefore(a: ScheduledEvent, b: ScheduledEvent): boolean {
  return a.cycle < b.cycle || (a.cycle === b.cycle && a.order < b.order);
}
