import type { PlainData, Saveable } from '../../sim/state';
import { BLOCK_BYTES, type BlockSource } from './block-source';

/** First and last block. */
type Range = readonly [number, number];
type Saved = { readonly written: readonly (readonly [number, Uint8Array])[]; readonly erased: readonly Range[] };

const ERASED = new Uint8Array(BLOCK_BYTES);

/**
 * A card's contents: its source, under what has been erased and written. A stored block is replaced and never
 * changed, so saved states share blocks and a checkpoint copies none.
 */
export class BlockStore implements Saveable {
  private written = new Map<number, Uint8Array>();
  private erased: readonly Range[] = [];
  private saved: Saved | undefined;

  constructor(private readonly source: BlockSource) {}

  read(block: number): Uint8Array {
    const written = this.written.get(block);
    if (written) return written;
    if (block * BLOCK_BYTES >= this.source.size) return ERASED;
    if (this.erased.some(([first, last]) => block >= first && block <= last)) return ERASED;
    const bytes = new Uint8Array(BLOCK_BYTES);
    bytes.set(this.source.readBlock(block));
    return bytes;
  }

  write(block: number, bytes: Uint8Array): void {
    this.written.set(block, bytes.slice());
    this.saved = undefined;
  }

  erase(first: number, last: number): void {
    for (const block of this.written.keys()) if (block >= first && block <= last) this.written.delete(block);
    const touches = ([from, to]: Range): boolean => from <= last + 1 && to >= first - 1;
    const ends = [first, last, ...this.erased.filter(touches).flat()];
    this.erased = [...this.erased.filter((range) => !touches(range)), [Math.min(...ends), Math.max(...ends)]];
    this.saved = undefined;
  }

  /** Each block that was written or erased, once, with what it holds now. */
  *changes(): Generator<readonly [number, Uint8Array]> {
    yield* this.written;
    for (const [first, last] of this.erased) {
      for (let block = first; block <= last && block * BLOCK_BYTES < this.source.size; block++) {
        if (!this.written.has(block)) yield [block, ERASED];
      }
    }
  }

  save(): PlainData {
    return (this.saved ??= { written: [...this.written], erased: this.erased });
  }

  restore(data: PlainData): void {
    this.saved = data as Saved;
    this.written = new Map(this.saved.written);
    this.erased = this.saved.erased;
  }
}
