import { Cell, CHUNK_BITS, Guard, PAGE_BITS, Table } from './layout';

const WASM_PAGE = 0x10000;
const CHUNKS_A_PAGE = 1 << (PAGE_BITS - CHUNK_BITS);

/** Whoever keeps something made from the contents of memory. */
export interface ArenaObserver {
  /** Bytes in a pinned chunk are about to change. */
  overwriting(offset: number, length: number): void;
  /** Something that was taken as constant has changed: flash, the memory map, wait states or watchpoints. */
  forgetAll(): void;
}

/**
 * One WebAssembly memory that holds the CPU's state and every bank, so that translated code reaches both directly.
 * The first store to a page takes the slow way, which notes the page for the next saved state; so does every store
 * to a pinned chunk.
 */
export class Arena {
  readonly memory: WebAssembly.Memory;
  readonly bytes: Uint8Array;
  readonly halves: Uint16Array;
  readonly words: Int32Array;
  readonly cells: Int32Array;
  readonly guards: Uint8Array;
  /** Pages changed since they were last saved. */
  readonly changedPages = new Set<number>();
  observer: ArenaObserver | undefined;
  private readonly pins = new Map<number, number>();
  private free: number = Table.Banks;

  /** @param bankSizes The sizes of all the banks that it will hold. */
  constructor(bankSizes: readonly number[]) {
    const pages = bankSizes.reduce((sum, size) => sum + Math.ceil(size / WASM_PAGE), Table.Banks / WASM_PAGE);
    this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    const { buffer } = this.memory;
    this.bytes = new Uint8Array(buffer);
    this.halves = new Uint16Array(buffer);
    this.words = new Int32Array(buffer);
    this.cells = new Int32Array(buffer, 0, Cell.Count);
    this.guards = new Uint8Array(buffer, Table.Guards, buffer.byteLength >> CHUNK_BITS);
  }

  /** The cell that the scheduler shares with the CPU. */
  get budget(): Int32Array {
    return this.cells.subarray(Cell.Budget, Cell.Budget + 1);
  }

  allocate(size: number): number {
    const offset = this.free;
    this.free += Math.ceil(size / WASM_PAGE) * WASM_PAGE;
    if (this.free > this.bytes.length) throw new Error('The arena was made too small for its banks');
    return offset;
  }

  /** Must come before a write to a chunk that is not free to store. Returns whether the write hits a pinned chunk. */
  prepareWrite(offset: number, length: number): boolean {
    let pinned = false;
    for (let chunk = offset >> CHUNK_BITS; chunk <= (offset + length - 1) >> CHUNK_BITS; chunk++) {
      if (this.guards[chunk] & Guard.FreeToStore) continue;
      this.changedPages.add(chunk >> (PAGE_BITS - CHUNK_BITS));
      if (this.pins.has(chunk)) pinned = true;
      else this.guards[chunk] |= Guard.FreeToStore;
    }
    if (pinned) this.observer?.overwriting(offset, length);
    return pinned;
  }

  markSaved(page: number): void {
    this.changedPages.delete(page);
    for (let chunk = page * CHUNKS_A_PAGE; chunk < (page + 1) * CHUNKS_A_PAGE; chunk++) {
      this.guards[chunk] &= ~Guard.FreeToStore;
    }
  }

  /** Keeps stores to the chunk around `offset` on the slow way, until as many `unpin`s. */
  pin(offset: number): void {
    const chunk = offset >> CHUNK_BITS;
    this.pins.set(chunk, (this.pins.get(chunk) ?? 0) + 1);
    this.guards[chunk] &= ~Guard.FreeToStore;
  }

  unpin(offset: number): void {
    const chunk = offset >> CHUNK_BITS;
    const left = (this.pins.get(chunk) ?? 1) - 1;
    if (left === 0) this.pins.delete(chunk);
    else this.pins.set(chunk, left);
  }
}
