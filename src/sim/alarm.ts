import type { Clock } from './clock';
import type { ScheduledEvent, Scheduler } from './scheduler';
import type { StateStore } from './state';

/** A named event that is due on a tick of some clock, and follows that clock when it changes or stops. */
export class Alarm implements ScheduledEvent {
  cycle = Infinity;
  readonly order: number;
  private readonly scheduler: Scheduler;
  private tick = Infinity;

  constructor(
    { scheduler, store }: { scheduler: Scheduler; store: StateStore },
    name: string,
    private readonly clock: Clock,
    private readonly action: () => void,
  ) {
    this.scheduler = scheduler;
    this.order = scheduler.nextOrder();
    store.add(`alarm.${name}`, {
      save: () => (this.pending ? this.tick : null),
      restore: (tick) => (this.tick = (tick as number | null) ?? Infinity),
    });
    store.onRestored(() => this.queue());
    clock.onChange(() => this.queue());
  }

  get pending(): boolean {
    return this.tick !== Infinity;
  }

  /** Infinity when it is not pending. */
  get ticksLeft(): number {
    return this.tick - this.clock.ticks;
  }

  /** Replaces any earlier setting. A tick that has passed fires after the present instruction. */
  at(tick: number): void {
    this.tick = tick;
    this.queue();
  }

  after(ticks: number): void {
    this.at(this.clock.ticks + ticks);
  }

  cancel(): void {
    this.at(Infinity);
  }

  fire(): void {
    this.tick = Infinity;
    this.action();
  }

  private queue(): void {
    const cycle = this.pending ? Math.max(this.clock.cycleOf(this.tick), this.scheduler.now) : Infinity;
    this.scheduler.move(this, cycle);
  }
}
