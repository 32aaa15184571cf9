/** By access width: 0 a byte, 1 a half-word, 2 a word. */
export type ByWidth = readonly [number, number, number];

/** Cycles that a kind of memory adds to each one-cycle access. */
export interface WaitStates {
  /** Fetching the instruction that follows the last one. */
  readonly fetch: ByWidth;
  /** The first fetch after a branch or exception. */
  readonly jump: ByWidth;
  /** The same for a direct branch backwards, which the MAM's branch trail buffer may serve. */
  readonly loop: ByWidth;
  readonly read: ByWidth;
  readonly write: ByWidth;
  /** Each word of an LDM after the first. */
  readonly burstRead: number;
  /** Each word of an STM after the first. */
  readonly burstWrite: number;
}

export function everyWidth(waits: number): ByWidth {
  return [waits, waits, waits];
}

export function uniformWaits(waits: number): WaitStates {
  const all = everyWidth(waits);
  return { fetch: all, jump: all, loop: all, read: all, write: all, burstRead: waits, burstWrite: waits };
}

export const NO_WAITS = uniformWaits(0);
