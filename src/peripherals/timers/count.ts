import type { Clock } from '../../sim/clock';
import { nextVisit, valueAt, visits, WRAP, type CountSequence } from './count-sequence';

export const STOPPED_COUNT = {
  first: 0,
  lead: WRAP,
  restart: 0,
  period: WRAP,
  running: false,
  /** Counting edges of a pin instead of PCLK. */
  external: false,
  /** The edges counted since `baseTick`. */
  edges: 0,
  baseTick: 0,
  /** PC at `baseTick`. A PC above PR must first wrap, so it is held as a negative number. */
  phase: 0,
  /** Ticks a step: PR + 1. */
  prescale: 1,
};

/**
 * TC and PC as functions of time. A match acts one PCLK into the step in which TC has the match value; a reset and
 * a PWM edge come at the end of that step.
 */
export class Count {
  constructor(
    private readonly clock: Clock,
    private readonly state: typeof STOPPED_COUNT,
  ) {}

  get sequence(): CountSequence {
    return this.state;
  }

  get running(): boolean {
    return this.state.running;
  }

  /** Whether time alone moves it. */
  get timed(): boolean {
    return this.state.running && !this.state.external;
  }

  /** The present step of the sequence, which is also the number of steps that are over. */
  get step(): number {
    return Math.max(0, Math.floor(this.position / this.state.prescale));
  }

  get value(): number {
    return valueAt(this.state, this.step);
  }

  get prescaler(): number {
    return (this.position % (this.position < 0 ? WRAP : this.state.prescale)) >>> 0;
  }

  /** The first step whose match is still to come. */
  get unmatchedStep(): number {
    return this.unmatchedStepAt(this.position);
  }

  /** Begins a new sequence, whose fields the caller fills in. */
  rebase(running: boolean, external: boolean, prescaler: number, prescaleLimit: number): void {
    const { state } = this;
    state.running = running;
    state.external = external;
    state.edges = 0;
    state.baseTick = this.clock.ticks;
    state.phase = prescaler > prescaleLimit ? prescaler - WRAP : prescaler;
    state.prescale = prescaleLimit + 1;
  }

  countEdge(): void {
    this.state.edges++;
  }

  /** How often `value` has matched since the sequence began. */
  matchesOf(value: number): number {
    const { state } = this;
    return visits(state, value, this.unmatchedStep) - visits(state, value, this.unmatchedStepAt(state.phase));
  }

  /** The tick on which `value` next matches; Infinity if time does not bring that about. */
  nextMatchTick(value: number): number {
    return this.startTick(nextVisit(this.state, value, this.unmatchedStep)) + 1;
  }

  /** The tick on which TC next moves on from `value`. */
  nextDepartureTick(value: number): number {
    return this.startTick(nextVisit(this.state, value, this.step) + 1);
  }

  /** The next tick on which TC may become smaller. */
  nextFallTick(): number {
    const { state } = this;
    const from = this.step + 1;
    return this.startTick(Math.min(nextVisit(state, 0, from), nextVisit(state, state.restart, from)));
  }

  /** Ticks since the start of step 0. */
  private get position(): number {
    const { running, external, edges, baseTick, phase } = this.state;
    if (!running) return phase;
    return phase + (external ? edges : this.clock.ticks - baseTick);
  }

  /** An edge on a pin is so much slower than PCLK that its match follows at once. */
  private unmatchedStepAt(position: number): number {
    if (position < 0) return 1;
    return Math.floor((position - (this.state.external ? 0 : 1)) / this.state.prescale) + 1;
  }

  private startTick(step: number): number {
    const { baseTick, phase, prescale } = this.state;
    return this.timed ? baseTick - phase + step * prescale : Infinity;
  }
}
