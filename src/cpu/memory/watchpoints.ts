import { Emitter } from '../../sim/emitter';
import type { Arena } from './arena';
import { CHUNK_BITS, Guard } from './layout';

const CHUNK_SIZE = 1 << CHUNK_BITS;

export interface Watchpoint {
  /** Unsigned. */
  readonly address: number;
  readonly length: number;
  readonly read: boolean;
  readonly write: boolean;
}

/** A range whose writes go to a listener of its own, and not to `hit`. */
export interface WriteTap {
  readonly address: number;
  readonly length: number;
  readonly beforeWrite: () => void;
}

export interface WatchHit {
  readonly watchpoint: Watchpoint;
  readonly access: 'read' | 'write';
  /** Unsigned. */
  readonly address: number;
  readonly length: number;
  readonly by: 'cpu' | 'dma';
}

/** Address ranges whose accesses are reported, just before they happen. They are the debugger's, so not saved. */
export class Watchpoints {
  readonly hit = new Emitter<WatchHit>();
  any = false;
  anyRead = false;
  private watched: readonly Watchpoint[] = [];
  private taps: readonly WriteTap[] = [];
  private guardedOffsets: number[] = [];

  /** @param offsetOf Where in the arena an address lies, if in memory. */
  constructor(
    private readonly arena: Arena,
    private readonly offsetOf: (address: number) => number | undefined,
  ) {}

  /** Replaces them all, and leaves the taps. */
  set(watchpoints: readonly Watchpoint[]): void {
    this.watched = watchpoints;
    this.any = watchpoints.length + this.taps.length > 0;
    this.anyRead = watchpoints.some(({ read }) => read);
    this.placeGuards();
    this.arena.observer?.forgetAll();
  }

  /** Replaces all taps, and leaves the watchpoints. */
  setTaps(taps: readonly WriteTap[]): void {
    this.taps = taps;
    this.set(this.watched);
  }

  /** Sends accesses to the watched chunks the slow way. Call it again when the memory map has changed. */
  placeGuards(): void {
    const { arena } = this;
    for (const offset of this.guardedOffsets) {
      arena.unpin(offset);
      arena.guards[offset >> CHUNK_BITS] &= ~Guard.ReadWatched;
    }
    this.guardedOffsets = [];
    for (const { address, length, read } of [...this.watched, ...this.taps.map((tap) => ({ ...tap, read: false }))]) {
      for (let at = address; at < address + length; at += CHUNK_SIZE - (at % CHUNK_SIZE)) {
        const offset = this.offsetOf(at | 0);
        if (offset === undefined) continue;
        this.guardedOffsets.push(offset);
        arena.pin(offset);
        if (read) arena.guards[offset >> CHUNK_BITS] |= Guard.ReadWatched;
      }
    }
  }

  check(signedAddress: number, length: number, access: WatchHit['access'], by: WatchHit['by']): void {
    const address = signedAddress >>> 0;
    for (const tap of this.taps) {
      if (access === 'write' && address < tap.address + tap.length && tap.address < address + length) tap.beforeWrite();
    }
    for (const watchpoint of this.watched) {
      const overlaps = address < watchpoint.address + watchpoint.length && watchpoint.address < address + length;
      if (overlaps && watchpoint[access]) this.hit.emit({ watchpoint, access, address, length, by });
    }
  }
}
