import type { Alarm } from '../../sim/alarm';
import type { Clock } from '../../sim/clock';

export interface BeamState {
  moving: boolean;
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
    private readonly clock: Clock,
    private readonly alarm: Alarm,
  ) {}

  get moving(): boolean {
    return this.state.moving;
  }

  /** Ticks a second. */
  get hz(): number {
    return this.moving ? this.clock.hz : 0;
  }

  get position(): number {
    const { origin, period } = this.state;
    return this.moving ? (this.clock.ticks - origin) % period : 0;
  }

  /** The position for which the alarm that is firing was set. */
  get due(): number {
    return this.state.due;
  }

  /** Stops, or goes on from the present position with another frame length. */
  retime(moving: boolean, period: number): void {
    const { position } = this;
    this.wakeAt(-1);
    this.state.moving = moving;
    this.state.period = period;
    if (this.moving) this.state.origin = this.clock.ticks - (position % period);
  }

  /** Of two positions, the one that the beam reaches first from here. -1 stands for none. */
  sooner(one: number, other: number): number {
    if (one < 0 || other < 0) return Math.max(one, other);
    return this.ticksTo(one) <= this.ticksTo(other) ? one : other;
  }

  /** Sets the alarm for the next time at `position`, or cancels it for -1. */
  wakeAt(position: number): void {
    if (!this.moving) return;
    this.state.due = position;
    if (position < 0) this.alarm.cancel();
    else this.alarm.after(this.ticksTo(position));
  }

  private ticksTo(position: number): number {
    const ahead = position - this.position;
    return ahead > 0 ? ahead : ahead + this.state.period;
  }
}
