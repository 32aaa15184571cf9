/** A seeded source of choices, for inputs so long and so dependent on each other that arbitraries would be slow. */
export class Dice {
  constructor(private state: number) {}

  word(): number {
    let mixed = (this.state = (this.state + 0x9e3779b9) | 0);
    mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return (mixed ^ (mixed >>> 16)) >>> 0;
  }

  below(limit: number): number {
    return this.word() % limit;
  }

  oneIn(times: number): boolean {
    return this.below(times) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  bytes(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.word());
  }
}

/** The seeds of a property. `SEEDS=1000-2000 npx vitest run test/robustness` tries others. */
export function seeds(count: number): number[] {
  const [first, last] = process.env.SEEDS?.split('-').map(Number) ?? [1, count];
  return Array.from({ length: last - first + 1 }, (_, n) => first + n);
}

/** The same for fast-check, where each seed is a whole series of cases. */
export function seededRuns(seed: number, numRuns: number) {
  const all = process.env.SEEDS ? seeds(1) : [seed];
  return { seed: all[0], numRuns: numRuns * all.length };
}
