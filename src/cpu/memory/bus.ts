import { Width } from '../isa/instruction';
import type { Arena } from './arena';
import { CHUNK_BITS, Guard, PAGE_BITS, Table } from './layout';
import { Region, type Contents } from './region';
import { Watchpoints, type WatchHit } from './watchpoints';

/** The bytes at address 0 that MEMMAP can take from elsewhere. */
export const VECTOR_BYTES = 64;

/** In a set of regions, the reserved one: it also marks an access that translated code cannot make directly. */
export const AWKWARD = 1;

const MAX_REGIONS = 31;
const LANES = [0xff, 0xffff, -1];
const REPEAT = [0x01010101, 0x00010001, 1];

/** The address space, as the CPU and DMA see it. Addresses are signed 32-bit, and aligned to the width. */
export class Bus {
  readonly regions: Region[] = [new Region(0, 'reserved space', 0, 0)];
  readonly watchpoints: Watchpoints;
  /** Wait states since the CPU last took them. */
  waits = 0;
  /** The regions reached since the CPU last took them. */
  reached = 0;
  /** Set by an access that aborts; whoever made it clears it. */
  aborted = false;
  abortedAddress = 0;
  abortedWrite = false;
  /** What stands over the first `VECTOR_BYTES`, if anything. */
  vectors: Region | undefined = undefined;
  /** Runs before the CPU writes to a target with wait states. That spares fast GPIO, which makes no requests. */
  onTargetWrite: ((waits: number) => void) | undefined = undefined;
  private master: WatchHit['by'] = 'cpu';
  private readonly pages: Uint8Array;

  constructor(readonly arena: Arena) {
    this.pages = new Uint8Array(arena.memory.buffer, Table.Regions, 2 ** (32 - PAGE_BITS));
    this.watchpoints = new Watchpoints(arena, (address) => this.offsetOf(address));
  }

  /** Makes a region that is not yet anywhere in the address space. */
  define(name: string, base: number, size: number, contents: Contents = {}): Region {
    if (this.regions.length === MAX_REGIONS) throw new Error(`There is no room for the region ${name}`);
    const region = new Region(this.regions.length, name, base, size);
    region.hold(contents);
    this.regions.push(region);
    return region;
  }

  /** Puts a region, or whole pages of it, in the address space. */
  place(region: Region, base = region.base, size = region.size): Region {
    this.pages.fill(region.number, base >>> PAGE_BITS, Math.ceil((base + size) / 2 ** PAGE_BITS));
    this.mapChanged();
    return region;
  }

  /** Replaces what answers in a region. */
  change(region: Region, contents: Contents): void {
    if (region.hold(contents)) this.mapChanged();
  }

  overlayVectors(region: Region | undefined): void {
    if (region === this.vectors) return;
    this.vectors = region;
    this.mapChanged();
  }

  regionAt(address: number): Region {
    if ((address & -VECTOR_BYTES) === 0 && this.vectors !== undefined) return this.vectors;
    return this.regions[this.pages[address >>> PAGE_BITS]];
  }

  /** Where in the arena an address lies, if in memory. */
  offsetOf(address: number): number | undefined {
    const { bank, offset, mask } = this.regionAt(address);
    return bank && offset + (address & mask);
  }

  /** The value, zero-extended. `burst` marks the words of an LDM after the first. */
  read(address: number, width: Width, burst: boolean): number {
    const region = this.regionAt(address);
    this.reached |= 1 << region.number;
    this.waits += burst ? region.waits.burstRead : region.waits.read[width];
    if (!region.plainToRead || this.watchpoints.anyRead) return this.readSlowly(region, address, width);
    return this.load(region.offset + (address & region.mask), width);
  }

  write(address: number, width: Width, value: number, burst: boolean): void {
    const region = this.regionAt(address);
    this.reached |= 1 << region.number;
    this.waits += burst ? region.waits.burstWrite : region.waits.write[width];
    const offset = region.offset + (address & region.mask);
    if (region.plainToWrite && this.arena.guards[offset >> CHUNK_BITS] & Guard.FreeToStore)
      this.store(offset, width, value);
    else this.writeSlowly(region, address, width, value);
  }

  /** Makes accesses for DMA, leaving no trace on those of the CPU. Returns undefined if one aborted. */
  asDma<T>(accesses: () => T): T | undefined {
    const { waits, reached, aborted, master } = this;
    this.master = 'dma';
    this.aborted = false;
    const result = accesses();
    const failed = this.aborted;
    this.waits = waits;
    this.reached = reached;
    this.aborted = aborted;
    this.master = master;
    return failed ? undefined : result;
  }

  /** What `read` would give, with no effect; undefined where it would abort. */
  peek(address: number, width: Width): number | undefined {
    const { bank, target, offset, mask } = this.regionAt(address);
    if (bank) return this.load(offset + (address & mask), width);
    return target && (target.peek(address & ~3) >> (8 * (address & 3))) & LANES[width];
  }

  /** A read that is not timed. */
  readSlowly(region: Region, address: number, width: Width): number {
    if (this.watchpoints.anyRead) this.watchpoints.check(address, 1 << width, 'read', this.master);
    region.onAccess?.(address, 'read');
    if (region.bank !== undefined) {
      const offset = region.offset + (address & region.mask);
      if (this.arena.guards[offset >> CHUNK_BITS] & Guard.ReadWatched) this.reached |= AWKWARD;
      return this.load(offset, width);
    }
    if (region.target === undefined) return this.abort(address, false);
    const shift = 8 * (address & 3);
    return (region.target.read(address & ~3, LANES[width] << shift) >> shift) & LANES[width];
  }

  /** A write that is not timed. */
  writeSlowly(region: Region, address: number, width: Width, value: number): void {
    if (this.watchpoints.any) this.watchpoints.check(address, 1 << width, 'write', this.master);
    region.onAccess?.(address, 'write');
    if (region.writable) {
      const offset = region.offset + (address & region.mask);
      if (this.arena.prepareWrite(offset, 1 << width)) this.reached |= AWKWARD;
      this.store(offset, width, value);
    } else if (region.target === undefined) this.abort(address, true);
    else {
      const waits = region.waits.write[width];
      if (waits > 0 && this.master === 'cpu') this.onTargetWrite?.(waits);
      const data = Math.imul(value & LANES[width], REPEAT[width]);
      region.target.write(address & ~3, data, LANES[width] << (8 * (address & 3)));
    }
  }

  private load(offset: number, width: Width): number {
    const { arena } = this;
    if (width === Width.Word) return arena.words[offset >> 2];
    return width === Width.Byte ? arena.bytes[offset] : arena.halves[offset >> 1];
  }

  private store(offset: number, width: Width, value: number): void {
    const { arena } = this;
    if (width === Width.Word) arena.words[offset >> 2] = value;
    else if (width === Width.Byte) arena.bytes[offset] = value;
    else arena.halves[offset >> 1] = value;
  }

  private abort(address: number, write: boolean): number {
    this.reached |= AWKWARD;
    if (!this.aborted) {
      this.abortedAddress = address;
      this.abortedWrite = write;
    }
    this.aborted = true;
    return 0;
  }

  private mapChanged(): void {
    this.watchpoints.placeGuards();
    this.arena.observer?.forgetAll();
  }
}
