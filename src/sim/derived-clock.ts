import { Clock } from './clock';
import type { StateStore } from './state';

/** A block's own clock, divided from one of its sources: a bit clock, a prescaler's output. It starts stopped. */
export class DerivedClock extends Clock {
  private readonly state: { source: number; divisor: number; baseSourceTicks: number; baseTicks: number };

  constructor(
    { store }: { store: StateStore },
    name: string,
    private readonly sources: readonly Clock[],
  ) {
    super();
    this.state = store.track(`clock.${name}`, { source: 0, divisor: 0, baseSourceTicks: 0, baseTicks: 0 });
    for (const source of sources) source.onChange(() => this.changed());
  }

  get hz(): number {
    const { source, divisor } = this.state;
    return divisor === 0 ? 0 : this.sources[source].hz / divisor;
  }

  get ticks(): number {
    const { source, divisor, baseSourceTicks, baseTicks } = this.state;
    return divisor === 0 ? baseTicks : baseTicks + Math.floor((this.sources[source].ticks - baseSourceTicks) / divisor);
  }

  cycleOf(tick: number): number {
    const { source, divisor, baseSourceTicks, baseTicks } = this.state;
    if (divisor === 0) return Infinity;
    return this.sources[source].cycleOf(baseSourceTicks + Math.ceil((tick - baseTicks) * divisor));
  }

  /**
   * @param divisor 0 stops the clock. With a fraction, the longer ticks are spread evenly among the shorter.
   * @param source An index into the sources.
   */
  divide(divisor: number, source = 0): void {
    if (divisor === this.state.divisor && source === this.state.source) return;
    Object.assign(this.state, { baseTicks: this.ticks, baseSourceTicks: this.sources[source].ticks, source, divisor });
    this.changed();
  }
}
