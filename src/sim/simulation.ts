import { FixedClock } from './clock';
import { Diagnostics } from './diagnostics';
import { HostEmitter } from './emitter';
import { InputQueue } from './inputs';
import { Scheduler } from './scheduler';
import { StateStore } from './state';
import type { TrafficEntry } from './traffic';

/** The internal RC oscillator, on which the chip starts. */
export const IRC_HZ = 4_000_000;

export interface SimulationOptions {
  /** The cell that the CPU counts down; see `Scheduler`. */
  budget?: Int32Array;
  currentPc?: () => number;
}

/** What every part of one machine shares: time, saved state, outside input and diagnostics. */
export class Simulation {
  readonly store = new StateStore();
  readonly scheduler: Scheduler;
  /** Emulated time, one tick a nanosecond, for what no clock of the chip governs. */
  readonly nanoseconds: FixedClock;
  readonly inputs: InputQueue;
  readonly diagnostics: Diagnostics;
  /** The frames and transfers of Ethernet, CAN and USB. */
  readonly traffic = new HostEmitter<TrafficEntry>(this);
  /**
   * Set while the debugger has the machine in its past. What happens then has happened before, so it must not reach
   * the host, or be recorded or counted, again. A `HostEmitter` sees to that.
   */
  replaying = false;

  constructor({ budget = new Int32Array(1), currentPc = () => 0 }: SimulationOptions = {}) {
    this.scheduler = new Scheduler(this.store, IRC_HZ, budget);
    this.nanoseconds = new FixedClock(this, 'nanoseconds', 1e9);
    this.inputs = new InputQueue(this.scheduler, this.store);
    this.diagnostics = new Diagnostics(this, currentPc);
  }

  get seconds(): number {
    return this.nanoseconds.ticks / 1e9;
  }
}
