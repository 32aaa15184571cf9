import { Cell } from '../memory/layout';
import { load, Load, store, Store, type Wasm } from './wasm';

/**
 * A translation is a function of the depth of calls. It takes and leaves all state in the arena's cells, and returns
 * the key to go on at, or one of these, which no key can equal, with that key in the PC cell.
 */
export const enum Exit {
  /** The interpreter must run the next instruction. */
  Interpret = 2,
  /** All translations must return: the slice is over, a breakpoint is next, or calls are nested too deep. */
  Unwind = 6,
}

/** The functions that a translation can call. */
export const enum Host {
  /** (key, returnKey, depth): runs translations until one gives `returnKey` or `Exit.Unwind`, and returns that. */
  Dispatch,
  /** (address, width) */
  Read,
  /** (address, width, value) */
  Write,
  /** Interprets the instruction at PC. Returns what a translation would. */
  Interpret,
}

export const HOST_FUNCTIONS = [
  { name: 'dispatch', parameters: 3 },
  { name: 'read', parameters: 2 },
  { name: 'write', parameters: 3 },
  { name: 'interpret', parameters: 0 },
] as const;

/** Locals 1 to 15 hold R0 to R14. */
export const enum Local {
  Depth,
  FirstRegister,
  /** A value for R15. */
  Target = 16,
  Address,
  /** Where `Address` lies in the arena, or in its bank. */
  Offset,
  Waits,
  Value,
  Operand,
  Amount,
  /** The operands of the last addition or subtraction that set the flags. */
  Left,
  Right,
  Zero,
  Negative,
  Carry,
  Overflow,
  /** The two that have 64 bits. */
  Meter,
  Wide,
}

/** The meter is the budget shifted up by this, plus the instructions run: one addition keeps both. */
export const METER_SHIFT = 22;

export const cell = (index: number): Wasm => load(Load.Word, 4 * index);
export const setCell = (index: number, value: Wasm): Wasm => store(Store.Word, 4 * index, value);
export const METER_OFFSET = 4 * Cell.Meter;
