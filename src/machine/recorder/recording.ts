import type { Gap } from '../../protocol/timeline';
import type { Machine } from '../machine';
import { isBit, signalsOf, type Signal } from './signals';
import { Tap } from './tap';
import type { Track } from './track';
import { TrackPool } from './track-pool';
import { Variables } from './variables';

/** Of 8 bytes for a bit, 16 for a number and 24 for a frame. */
const ENTRIES = 1 << 22;

/**
 * What a machine's signals have done, but for the gaps in which nobody listened. Times are emulated nanoseconds.
 *
 * Runs are deterministic, so after the machine has gone back the recording still holds, and a replay adds to it only
 * what it has missed. Once the machine is in the past and not replaying, as after a change there, it has another future.
 */
export class Recording {
  readonly signals: readonly Signal[];
  /** By signal number. */
  readonly tracks: readonly Track[];
  readonly variables: Variables;
  start = 0;
  /** In order of time. A track has its level from before a gap until the gap's end. */
  gaps: readonly Gap[] = [];
  /** While it is not, it costs nothing. It begins so. */
  listening = false;
  /** While it is not listening: the cycle from which to replay, for it to go on unbroken. */
  endCycle = -1;
  private readonly tap: Tap;
  /** The CPU's clock, from each of its changes on. */
  private rates: { readonly time: number; readonly cycle: number; readonly hz: number }[] = [];
  /** The latest time that the machine has gone back from, or that was listened to. */
  private horizon = -1;

  constructor(
    private readonly machine: Machine,
    entries = ENTRIES,
  ) {
    const { store, inputs, scheduler } = machine.sim;
    const pool = new TrackPool(entries);
    this.signals = signalsOf(machine.chip);
    const tracks = (this.tracks = this.signals.map((signal) => pool.create(isBit(signal))));
    this.variables = new Variables(machine, pool, (time) => time >= this.horizon);
    const isNewFrame = (time: number): boolean => this.isNew(time) && time !== this.horizon;
    this.tap = new Tap(
      machine,
      {
        level: (signal, time, value) => {
          if (this.isNew(time)) tracks[signal].change(time, value);
        },
        frame: (signal, time, value, otherEnd) => {
          if (isNewFrame(time)) tracks[signal].addFrame(time, value, otherEnd);
        },
      },
      isNewFrame,
    );
    this.tap.disconnect();
    scheduler.onCpuHzChange(() => this.listening && this.isNew(this.now) && this.noteRate());
    inputs.applied.on(() => {
      this.noticeBranch();
      if (this.listening) this.variables.sample();
    });
    store.onRestoring(() => this.noteEnd());
    store.onRestored(() => {
      if (this.now > this.horizon) this.disconnect();
      else if (this.listening) this.tap.tellAll();
    });
  }

  get now(): number {
    return this.machine.sim.nanoseconds.ticks;
  }

  /** Later than `now` when the machine has gone back. */
  get end(): number {
    return Math.max(this.listening ? this.now : this.start, this.horizon);
  }

  /** Call it between runs. If the machine is past `endCycle`, what lies between is left out. */
  listen(): void {
    if (this.listening) return;
    if (this.machine.cycles > this.endCycle) this.skipToNow();
    if (this.machine.cycles >= this.endCycle) this.horizon = -1;
    this.listening = true;
    this.tap.connect();
    this.tap.tellAll();
    this.catchUp();
  }

  /** Stops listening. Call it between runs. */
  rest(): void {
    this.noteEnd();
    this.disconnect();
  }

  /** Brings the tracks up to the present. Call it between runs, before reading them. */
  catchUp(): void {
    this.noticeBranch();
    if (!this.listening) return;
    this.tap.catchUp();
    this.variables.sample();
    this.variables.retap();
  }

  /** The CPU cycle nearest to a time of the recording. */
  cycleAt(time: number): number {
    const rate = this.rates.findLast((each) => each.time <= time) ?? this.rates.at(0);
    return rate ? rate.cycle + Math.round(((time - rate.time) * rate.hz) / 1e9) : this.machine.cycles;
  }

  private skipToNow(): void {
    const { horizon, now, gaps } = this;
    const last = gaps.at(-1);
    if (horizon <= this.start) {
      this.forgetAfter(-1);
      this.start = now;
    } else if (last?.to === horizon) this.gaps = gaps.with(-1, { ...last, to: now });
    else this.gaps = [...gaps, { from: horizon, to: now }];
    this.tap.forget();
    this.noteRate();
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

  private noteEnd(): void {
    if (!this.listening) return;
    this.tap.catchUp();
    this.variables.sample();
    if (this.now >= this.horizon) [this.horizon, this.endCycle] = [this.now, this.machine.cycles];
  }

  private disconnect(): void {
    this.listening = false;
    this.tap.disconnect();
    this.variables.untap();
  }

  private noticeBranch(): void {
    const time = this.now;
    if (time >= this.horizon || this.machine.sim.replaying) return;
    this.forgetAfter(time);
    this.start = Math.min(this.start, time);
    this.noteRate();
    [this.horizon, this.endCycle] = [this.listening ? -1 : time, this.machine.cycles];
    if (this.listening) this.tap.tellAll();
  }

  private forgetAfter(time: number): void {
    this.rates = this.rates.filter((each) => each.time <= time);
    this.gaps = this.gaps.filter(({ from }) => from < time).map(({ from, to }) => ({ from, to: Math.min(to, time) }));
    for (const track of this.tracks) track.forgetAfter(time);
    this.variables.forgetAfter(time);
    this.tap.forget();
  }
}
