import type { Alarm } from '../../sim/alarm';
import type { Clock } from '../../sim/clock';

/** A clock that can drive the controller, with an alarm on it. */
export interface BeamClock {
  readonly clock: Clock;
  readonly alarm: Alarm;
}

export interface BeamState {
  /** Index of the clock in use; -1 while the beam stands still. */
  source: number;
  /** The tick on which some frame began, and the length of one. */
  origin: number;
  period: number;
  /** The position that the alarm is set for. */
  due: number;
}

/** Where in its frame the controller is, in ticks since vertical sync. It is computed, and costs no events itself. */
export class Beam {
  constructor(
    private readonly state: BeamState,
    private readonly clocks: readonly BeamClock[],
  ) {}

  get moving(): boolean {
    return this.state.source >= 0;
  }

  /** Ticks a second. */
  get hz(): number {
    return this.moving ? this.clocks[this.state.source].clock.hz : 0;
  }

  get position(): number {
    const { source, origin, period } = this.state;
    return this.moving ? (this.clocks[source].clock.ticks - origin) % period : 0;
  }

  /** The position for which the alarm that is firing was set. */
  get due(): number {
    return this.state.due;
  }

  /** Goes on from the present position with another clock or frame length. A missing clock stops the beam. */
  retime(source: number, period: number): void {
    const { position } = this;
    this.wakeAt(-1);
    this.state.source = source < this.clocks.length ? source : -1;
    this.state.period = period;
    if (this.moving) this.state.origin = this.clocks[source].clock.ticks - (position % period);
  }

  /** Of two positions, the one that the beam reaches first from here. -1 stands for none. */
  sooner(one: number, other: number): number {
    if (one < 0 || other < 0) return Math.max(one, other);
    return this.ticksTo(one) <= this.ticksTo(other) ? one : other;
  }

  /** Sets the alarm for the next time at `position`, or cancels it for -1. */
  wakeAt(position: number): void {
    if (!this.moving) return;
    const { alarm } = this.clocks[this.state.source];
    this.state.due = position;
    if (position < 0) alarm.cancel();
    else alarm.after(this.ticksTo(position));
  }

  private ticksTo(position: number): number {
    const ahead = position - this.position;
    return ahead > 0 ? ahead : ahead + this.state.period;
  }
}
