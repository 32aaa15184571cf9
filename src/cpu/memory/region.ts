import type { BusTarget } from '../../sim/bus-target';
import { NO_WAITS, type WaitStates } from '../../sim/wait-states';
import type { Bank } from './bank';

/** What answers in a region. With neither a bank nor a target, accesses abort. */
export interface Contents {
  /** Repeats through the region if it is smaller. */
  readonly bank?: Bank;
  /** Takes every access where there is no bank, and the writes to a bank that is not writable, which otherwise abort. */
  readonly target?: BusTarget;
  /** By default, whether the bank is not constant. */
  readonly writable?: boolean;
  readonly waits?: WaitStates;
  /** Told of each load and store to the bank before it happens, which makes them slow. */
  readonly onAccess?: (address: number, access: 'read' | 'write') => void;
}

/** A stretch of the address space. Its contents change only through the bus. */
export class Region {
  bank: Bank | undefined = undefined;
  target: BusTarget | undefined = undefined;
  writable = false;
  waits = NO_WAITS;
  onAccess: Contents['onAccess'] = undefined;
  /** Whether a load, or a store, only has to reach the arena. */
  plainToRead = false;
  plainToWrite = false;
  /** The byte at `address` lies in the arena at `offset + (address & mask)`. */
  offset = 0;
  mask = 0;

  constructor(
    /** Below 31: a set of regions is a mask. */
    readonly number: number,
    readonly name: string,
    /** Unsigned, and a multiple of the size of any bank behind it. */
    readonly base: number,
    readonly size: number,
  ) {}

  /** Returns whether that is a change. */
  hold({ bank, target, writable = bank?.constant === false, waits = NO_WAITS, onAccess }: Contents): boolean {
    const same = bank === this.bank && target === this.target && writable === this.writable;
    if (same && onAccess === this.onAccess && JSON.stringify(waits) === JSON.stringify(this.waits)) return false;
    this.bank = bank;
    this.target = target;
    this.writable = writable;
    this.waits = waits;
    this.onAccess = onAccess;
    this.plainToRead = bank !== undefined && onAccess === undefined;
    this.plainToWrite = this.plainToRead && writable;
    this.offset = bank?.offset ?? 0;
    this.mask = (bank?.size ?? 1) - 1;
    return true;
  }
}
