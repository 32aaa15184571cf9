/** A view that polls while the program runs would pile them up for ever. */
const MOST_HANDLES = 100_000;

/** Numbers that stand for objects in messages. None is used twice, so a stale one finds nothing. */
export class Handles<T> {
  private readonly values = new Map<number, T>();
  private next = 1;

  add(value: T): number {
    this.values.delete(this.next - MOST_HANDLES);
    this.values.set(this.next, value);
    return this.next++;
  }

  get(handle: number): T | undefined {
    return this.values.get(handle);
  }

  clear(): void {
    this.values.clear();
  }
}
