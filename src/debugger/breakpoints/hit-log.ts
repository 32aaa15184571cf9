const MOST_KEPT = 1 << 20;

/** The cycles of a breakpoint's hits, so that each keeps its number however often it is passed. */
export class HitLog {
  private readonly cycles: number[] = [];
  private dropped = 0;

  /** From 1. Undefined if no hit has been noted on that cycle. */
  numberAt(cycle: number): number | undefined {
    const index = this.countBefore(cycle);
    return this.cycles[index] === cycle ? this.dropped + index + 1 : undefined;
  }

  /** Gives the new hit's number. */
  add(cycle: number): number {
    if (this.cycles.length === MOST_KEPT) this.dropped += this.cycles.splice(0, MOST_KEPT / 2).length;
    const index = this.countBefore(cycle);
    this.cycles.splice(index, 0, cycle);
    return this.dropped + index + 1;
  }

  dropAfter(cycle: number): void {
    this.cycles.length = this.countBefore(cycle + 1);
  }

  private countBefore(cycle: number): number {
    let [low, high] = [0, this.cycles.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.cycles[middle] < cycle) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
