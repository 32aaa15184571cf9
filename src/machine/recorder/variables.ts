import type { Machine } from '../machine';
import type { Track } from './track';
import type { TrackPool } from './track-pool';

export interface MemoryRange {
  readonly address: number;
  readonly length: number;
}

/** A number that is worked out from memory. */
export interface Gauge {
  /** Undefined while it has no value, as behind a null pointer. */
  read(): number | undefined;
  /** What the last `read` looked at. */
  ranges(): readonly MemoryRange[];
  /** The name of a value, if it has one. */
  nameOf(value: number): string | undefined;
}

export interface Variable {
  readonly gauge: Gauge;
  readonly track: Track;
  /** The time of a write whose result has not been read yet. */
  writtenAt: number | undefined;
}

/** Follows gauges through the writes to their memory. A write is announced before it happens, so it is read later. */
export class Variables {
  readonly byName = new Map<string, Variable>();
  private tapped = '';

  /** @param isNew Whether what happens at a time has yet to be recorded. */
  constructor(
    private readonly machine: Machine,
    private readonly pool: TrackPool,
    private readonly isNew: (time: number) => boolean,
  ) {}

  add(name: string, gauge: Gauge): void {
    this.byName.set(name, { gauge, track: this.pool.create(), writtenAt: undefined });
  }

  keepOnly(names: readonly string[]): void {
    for (const [name, { track }] of this.byName) {
      if (names.includes(name)) continue;
      this.pool.release(track);
      this.byName.delete(name);
    }
  }

  forgetAfter(time: number): void {
    for (const variable of this.byName.values()) {
      variable.track.forgetAfter(time);
      variable.writtenAt = undefined;
    }
  }

  /** Reads them all, which also finds what a debugger has written. */
  sample(): void {
    const now = this.machine.sim.nanoseconds.ticks;
    for (const variable of this.byName.values()) this.read(variable, variable.writtenAt ?? now);
  }

  /** Moves the taps to where the gauges look now. That throws translated code away, so call it between runs. */
  retap(): void {
    const taps = [...this.byName].flatMap(([name, variable]) =>
      variable.gauge.ranges().map((range) => ({ ...range, name, beforeWrite: () => this.beforeWrite(variable) })),
    );
    const tapped = taps.length > 0 ? JSON.stringify(taps) : '';
    if (tapped !== this.tapped) this.machine.bus.watchpoints.setTaps(taps);
    this.tapped = tapped;
  }

  untap(): void {
    if (this.tapped !== '') this.machine.bus.watchpoints.setTaps([]);
    this.tapped = '';
  }

  private beforeWrite(variable: Variable): void {
    const now = this.machine.sim.nanoseconds.ticks;
    // The words that one instruction stores count as one write.
    if (variable.writtenAt !== undefined && variable.writtenAt !== now) this.read(variable, variable.writtenAt);
    variable.writtenAt = now;
  }

  private read(variable: Variable, time: number): void {
    const { gauge, track } = variable;
    variable.writtenAt = undefined;
    // One that was added after going back in time is recorded by the replay.
    if (!this.isNew(time) && track.length > 0 && time <= track.time(track.length - 1)) return;
    const value = gauge.read();
    if (value !== undefined && Number.isFinite(value)) track.change(time, value);
  }
}
