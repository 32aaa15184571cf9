import type { Scheduler } from './scheduler';
import type { StateStore } from './state';

interface Timebase {
  readonly scheduler: Scheduler;
  readonly store: StateStore;
}

/**
 * A count of ticks that only rises. A peripheral keeps tick counts as timestamps and sets alarms in ticks; both stay
 * right when the clock changes speed, stops or starts.
 */
export abstract class Clock {
  private readonly changeListeners: (() => void)[] = [];

  /** Ticks a second; 0 while stopped. */
  abstract get hz(): number;

  /** Whole ticks since power-on. */
  abstract get ticks(): number;

  /** The first CPU cycle on which `ticks` has reached `tick`, if nothing changes; Infinity while stopped. */
  abstract cycleOf(tick: number): number;

  /** `listener` runs when `cycleOf` has new answers. */
  onChange(listener: () => void): void {
    this.changeListeners.push(listener);
  }

  protected changed(): void {
    for (const listener of this.changeListeners) listener();
  }
}

/** A whole fraction of the CPU clock, such as a peripheral's PCLK. */
export class DividedClock extends Clock {
  private readonly scheduler: Scheduler;
  private readonly state: { divisor: number; baseCycle: number; baseTicks: number };

  constructor({ scheduler, store }: Timebase, name: string, divisor: number) {
    super();
    this.scheduler = scheduler;
    this.state = store.track(`clock.${name}`, { divisor, baseCycle: 0, baseTicks: 0 });
  }

  /** CPU cycles a tick; 0 while stopped. */
  get divisor(): number {
    return this.state.divisor;
  }

  get hz(): number {
    return this.state.divisor === 0 ? 0 : this.scheduler.cpuHz / this.state.divisor;
  }

  get ticks(): number {
    const { divisor, baseCycle, baseTicks } = this.state;
    return divisor === 0 ? baseTicks : baseTicks + Math.floor((this.scheduler.now - baseCycle) / divisor);
  }

  cycleOf(tick: number): number {
    const { divisor, baseCycle, baseTicks } = this.state;
    return divisor === 0 ? Infinity : baseCycle + (tick - baseTicks) * divisor;
  }

  /** 0 stops the clock. */
  setDivisor(divisor: number): void {
    if (divisor === this.state.divisor) return;
    Object.assign(this.state, { baseTicks: this.ticks, baseCycle: this.scheduler.now, divisor });
    this.changed();
  }
}

/** An oscillator whose rate does not follow the CPU's, such as the RTC crystal. */
export class FixedClock extends Clock {
  private readonly scheduler: Scheduler;
  /** `baseTicks` keeps its fraction, so that no change of the CPU clock loses part of a tick. */
  private readonly state: { hz: number; baseCycle: number; baseTicks: number };

  constructor({ scheduler, store }: Timebase, name: string, hz: number) {
    super();
    this.scheduler = scheduler;
    this.state = store.track(`clock.${name}`, { hz, baseCycle: 0, baseTicks: 0 });
    scheduler.onCpuHzChange((previousCpuHz) => this.rebase(previousCpuHz, this.state.hz));
  }

  get hz(): number {
    return this.state.hz;
  }

  get ticks(): number {
    return Math.floor(this.ticksAt(this.scheduler.now, this.scheduler.cpuHz));
  }

  cycleOf(tick: number): number {
    const { hz, baseCycle, baseTicks } = this.state;
    if (hz === 0 || tick === Infinity) return Infinity;
    const cpuHz = this.scheduler.cpuHz;
    // Rounding can put the quotient one off; `ticks` has the last word.
    const cycle = baseCycle + Math.ceil(((tick - baseTicks) * cpuHz) / hz);
    if (this.ticksAt(cycle - 1, cpuHz) >= tick) return cycle - 1;
    return this.ticksAt(cycle, cpuHz) >= tick ? cycle : cycle + 1;
  }

  /** 0 stops the clock. */
  setHz(hz: number): void {
    if (hz !== this.state.hz) this.rebase(this.scheduler.cpuHz, hz);
  }

  private ticksAt(cycle: number, cpuHz: number): number {
    const { hz, baseCycle, baseTicks } = this.state;
    return baseTicks + ((cycle - baseCycle) * hz) / cpuHz;
  }

  private rebase(cpuHzSoFar: number, hz: number): void {
    const now = this.scheduler.now;
    Object.assign(this.state, { baseTicks: this.ticksAt(now, cpuHzSoFar), baseCycle: now, hz });
    this.changed();
  }
}
