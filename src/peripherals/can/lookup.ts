/** One line of a table. Its bounds are the controller's number above the identifier, which is the tables' order. */
interface Entry {
  readonly lower: number;
  readonly upper: number;
  readonly disabled: boolean;
}

/** How one of the filter's tables is laid out. */
export interface TableFormat {
  readonly name: string;
  readonly extended: boolean;
  readonly entryBytes: number;
  entry(ram: Uint32Array, address: number): Entry;
}

export interface Table {
  readonly format: TableFormat;
  readonly start: number;
  readonly end: number;
}

export type Search = { readonly outcome: 'match' | 'error'; readonly address: number } | undefined;

/** Of a standard entry. */
export const DISABLE = 1 << 12;

/** The first of a word's two standard entries is in its upper half. */
export function halfAt(ram: Uint32Array, address: number): number {
  return (ram[address >> 2] >>> (address & 2 ? 0 : 16)) & 0xffff;
}

function keyOf(controller: number, id: number): number {
  return controller * 2 ** 29 + id;
}

function standardEntry(lower: number, upper: number): Entry {
  const key = (half: number): number => keyOf(half >> 13, half & 0x7ff);
  return { lower: key(lower), upper: key(upper), disabled: (lower & upper & DISABLE) !== 0 };
}

const STANDARD: TableFormat = {
  name: 'standard',
  extended: false,
  entryBytes: 2,
  entry: (ram, address) => standardEntry(halfAt(ram, address), halfAt(ram, address)),
};

export const FULLCAN: TableFormat = { ...STANDARD, name: 'FullCAN' };

/** In the order of the RAM, which is that of the search. */
export const TABLE_FORMATS: readonly TableFormat[] = [
  FULLCAN,
  STANDARD,
  {
    name: 'standard range',
    extended: false,
    entryBytes: 4,
    entry: (ram, address) => standardEntry(halfAt(ram, address), halfAt(ram, address + 2)),
  },
  {
    name: 'extended',
    extended: true,
    entryBytes: 4,
    entry: (ram, address) => ({ lower: ram[address >> 2], upper: ram[address >> 2], disabled: false }),
  },
  {
    name: 'extended range',
    extended: true,
    entryBytes: 8,
    entry: (ram, address) => ({ lower: ram[address >> 2], upper: ram[(address >> 2) + 1], disabled: false }),
  },
];

export function entryCount({ format, start, end }: Table): number {
  return Math.max(Math.floor((end - start) / format.entryBytes), 0);
}

/**
 * A faulty line is an error only to a search that must pass it: one that finds no match before it, and has not yet met
 * a higher identifier or would have found its match behind it.
 */
export function search(ram: Uint32Array, table: Table, controller: number, id: number): Search {
  const { format, start } = table;
  const key = keyOf(controller, id);
  let previous = 0;
  let fault: Search;
  for (let n = 0; n < entryCount(table); n++) {
    const address = start + n * format.entryBytes;
    const { lower, upper, disabled } = format.entry(ram, address);
    if (!fault && (lower < previous || upper < lower || lower >>> 29 !== upper >>> 29)) {
      fault = { outcome: 'error', address };
      if (Math.max(previous, lower) <= key) return fault;
    }
    if (!disabled && key >= lower && key <= upper) return fault ?? { outcome: 'match', address };
    previous = lower;
  }
  return undefined;
}
