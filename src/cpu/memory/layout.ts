/** The CPU's state, as indexes of 32-bit cells at the start of the arena. Cells 0 to 15 are the registers in use. */
export const enum Cell {
  /** The key of the instruction that runs now or next: its address, with bit 0 set in Thumb state. */
  Pc = 16,
  /** The low byte of CPSR, without the T bit. */
  Control,
  /** Z is set when this is 0. With the next cell it takes a sign-extended result in one store. */
  Zero,
  /** N is this cell's sign. */
  Negative,
  /** 0 or 1. */
  Carry,
  /** V is this cell's sign. */
  Overflow,
  /** The scheduler's budget: cycles left in the slice. */
  Budget,
  /** Instructions run in the slice. */
  Instructions,
  /** Two cells that stand in for the last two while translated code runs. */
  Meter,
  /** The number of the translation that last met something it was not made for. */
  Surprised = Meter + 2,
  Count,
}

/** Byte offsets of the tables that follow the cells. A part that is never touched takes no memory. */
export const enum Table {
  StackBounds = 0x100,
  /** The translator's entry points. */
  Entries = 0x10000,
  /** Its hints for jumps through tables. */
  Cases = 0x90000,
  /** The number of the region at each page of the address space. */
  Regions = 0x100000,
  /** A `Guard` for each chunk of the arena. */
  Guards = 0x200000,
  Banks = 0xa00000,
}

/** What an access to a chunk can skip, or must not. */
export const enum Guard {
  /** The chunk is known to have changed, and holds no code and no watched byte. */
  FreeToStore = 1,
  ReadWatched = 2,
}

export const PAGE_BITS = 12;
export const CHUNK_BITS = 8;
