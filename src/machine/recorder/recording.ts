import type { Machine } from '../machine';
import { signalsOf, type Signal } from './signals';
import { Tap } from './tap';
import { TrackPool, type Track } from './track';
import { Variables } from './variables';

/** 64 MB of levels. */
const ENTRIES = 1 << 22;

/**
 * What a machine's signals have done, from the moment that this is made. Times are emulated nanoseconds.
 *
 * Runs are deterministic, so after the machine has gone back the recording still holds, and a replay adds nothing to
 * it. Once the machine is in the past and not replaying, as after a change there, it has another future.
 */
export class Recording {
  readonly signals: readonly Signal[];
  /** By signal number. */
  readonly tracks: readonly Track[];
  readonly variables: Variables;
  readonly start: number;
  private readonly tap: Tap;
  /** The CPU's clock, from each of its changes on. */
  private rates: { readonly time: number; readonly cycle: number; readonly hz: number }[] = [];
  /** The latest time that the machine has gone back from. */
  private horizon = -1;

  constructor(
    private readonly machine: Machine,
    entries = ENTRIES,
  ) {
    const { store, inputs, scheduler } = machine.sim;
    const pool = new TrackPool(entries);
    this.start = this.now;
    this.signals = signalsOf(machine.chip);
    const tracks = (this.tracks = this.signals.map(() => pool.create()));
    this.variables = new Variables(machine, pool, (time) => time >= this.horizon);
    this.tap = new Tap(machine, {
      level: (signal, time, value) => {
        if (this.isNew(time)) tracks[signal].change(time, value);
      },
      frame: (signal, time, value, otherEnd) => {
        if (this.isNew(time) && time !== this.horizon) tracks[signal].addFrame(time, value, otherEnd);
      },
    });
    this.tap.tellAll();
    this.noteRate();
    scheduler.onCpuHzChange(() => this.isNew(this.now) && this.noteRate());
    inputs.applied.on(() => {
      this.noticeBranch();
      this.variables.sample();
    });
    store.onRestoring(() => {
      this.tap.catchUp();
      this.variables.sample();
      this.horizon = this.end;
    });
    store.onRestored(() => this.tap.tellAll());
  }

  get now(): number {
    return this.machine.sim.nanoseconds.ticks;
  }

  /** Later than `now` when the machine has gone back. */
  get end(): number {
    return Math.max(this.now, this.horizon);
  }

  /** Brings the tracks up to the present. Call it between runs, before reading them. */
  catchUp(): void {
    this.noticeBranch();
    this.tap.catchUp();
    this.variables.sample();
    this.variables.retap();
  }

  /** The CPU cycle nearest to a time of the recording. */
  cycleAt(time: number): number {
    const rate = this.rates.findLast((each) => each.time <= time) ?? this.rates[0];
    return rate.cycle + Math.round(((time - rate.time) * rate.hz) / 1e9);
  }

  private isNew(time: number): boolean {
    if (time >= this.horizon) return true;
    this.noticeBranch();
    return time >= this.horizon;
  }

  private noteRate(): void {
    const { now: cycle, cpuHz: hz } = this.machine.sim.scheduler;
    this.rates.push({ time: this.now, cycle, hz });
  }

  private noticeBranch(): void {
    const time = this.now;
    if (time >= this.horizon || this.machine.sim.replaying) return;
    this.horizon = -1;
    this.rates = this.rates.filter((each) => each.time <= time);
    for (const track of this.tracks) track.forgetAfter(time);
    this.variables.forgetAfter(time);
    this.noteRate();
    this.tap.restart();
  }
}
