import type { PlainData, Saveable } from './state';

/** A hardware queue of unsigned words. Make it with `Peripheral.fifo`, which saves, resets and lists it. */
export class Fifo implements Saveable {
  private readonly words: Uint32Array;
  private head = 0;
  private count = 0;

  constructor(readonly capacity: number) {
    this.words = new Uint32Array(capacity);
  }

  get length(): number {
    return this.count;
  }

  get empty(): boolean {
    return this.count === 0;
  }

  get full(): boolean {
    return this.count === this.capacity;
  }

  /** The word that is `index` places from the oldest; 0 if there is none. */
  peek(index = 0): number {
    return index < this.count ? this.words[(this.head + index) % this.capacity] : 0;
  }

  /** Gives false, and drops the word, when there is no room. */
  push(word: number): boolean {
    if (this.full) return false;
    this.words[(this.head + this.count++) % this.capacity] = word;
    return true;
  }

  /** Takes out the oldest word; 0 if there is none. */
  shift(): number {
    if (this.count === 0) return 0;
    const word = this.words[this.head];
    this.head = (this.head + 1) % this.capacity;
    this.count--;
    return word;
  }

  /** Changes the oldest word, if there is one. */
  replaceOldest(word: number): void {
    if (this.count > 0) this.words[this.head] = word;
  }

  clear(): void {
    this.count = 0;
  }

  /** Oldest first. */
  save(): number[] {
    return Array.from({ length: this.count }, (_, index) => this.peek(index));
  }

  restore(data: PlainData): void {
    this.clear();
    for (const word of data as readonly number[]) this.push(word);
  }
}
