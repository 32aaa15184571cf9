/** Something on the bus that is not plain memory. Addresses are those of whole words, and signed. */
export interface BusTarget {
  /** @param lanes The bits of the bytes that are asked for. */
  read(address: number, lanes: number): number;
  /** A byte or half-word is repeated across `data`, as the ARM7 drives it. */
  write(address: number, data: number, lanes: number): void;
  /** What `read` would give, with no effect. */
  peek(address: number): number;
  /** How the word at `address` behaves when it is read again and again. */
  polling(address: number): Polling;
}

/**
 * `steady`: the same value until the next event or write, and a second read does no more than the first.
 * `rising`: the same, but the value may rise meanwhile. `never`: neither holds.
 */
export type Polling = 'steady' | 'rising' | 'never';
