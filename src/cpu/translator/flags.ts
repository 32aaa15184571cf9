import { Condition } from '../isa/instruction';
import { Cell } from '../memory/layout';
import { cell, Local, setCell } from './convention';
import * as w from './wasm';
import type { Wasm } from './wasm';

/** These lie above the bits of a set of registers, so that one mask can hold both. */
export const enum Flag {
  NegativeAndZero = 1 << 16,
  Carry = 2 << 16,
  Overflow = 4 << 16,
  All = 7 << 16,
}

/** How to work out each flag at some point in a translation, in the form that its cell has. */
export interface Flags {
  readonly zero: Wasm;
  readonly negative: Wasm;
  readonly carry: Wasm;
  readonly overflow: Wasm;
  /** Those whose cells are out of date. */
  readonly unsaved: number;
  /** All four come from `Left` minus `Right`, so a condition is a plain comparison. */
  readonly compared: boolean;
}

const LEFT = w.get(Local.Left);
const RIGHT = w.get(Local.Right);
const RESULT = w.get(Local.Zero);
const SUM = w.add(LEFT, RIGHT);
const FROM_RESULT = { zero: RESULT, negative: RESULT, unsaved: Flag.All, compared: false };

export const IN_CELLS: Flags = {
  zero: cell(Cell.Zero),
  negative: cell(Cell.Negative),
  carry: cell(Cell.Carry),
  overflow: cell(Cell.Overflow),
  unsaved: 0,
  compared: false,
};

export const IN_LOCALS: Flags = {
  ...FROM_RESULT,
  negative: w.get(Local.Negative),
  carry: w.get(Local.Carry),
  overflow: w.get(Local.Overflow),
};

export const AFTER_SUBTRACTION: Flags = {
  ...FROM_RESULT,
  carry: w.aboveOrEqual(LEFT, RIGHT),
  overflow: w.and(w.xor(LEFT, RIGHT), w.xor(LEFT, w.subtract(LEFT, RIGHT))),
  compared: true,
};

export const AFTER_ADDITION: Flags = {
  ...FROM_RESULT,
  carry: w.below(SUM, LEFT),
  overflow: w.and(w.xor(LEFT, SUM), w.xor(RIGHT, SUM)),
};

/** N and Z come from the result in `Zero`, and C from `carry` if there is one. */
export function afterLogic(flags: Flags, carry?: Wasm, negative = RESULT): Flags {
  const unsaved = flags.unsaved | Flag.NegativeAndZero | (carry === undefined ? 0 : Flag.Carry);
  return { zero: RESULT, negative, carry: carry ?? flags.carry, overflow: flags.overflow, unsaved, compared: false };
}

/** Code after which `IN_LOCALS` holds. */
export function moveToLocals({ zero, negative, carry, overflow }: Flags): Wasm {
  return [
    w.set(Local.Negative, negative),
    w.set(Local.Zero, zero),
    w.set(Local.Carry, carry),
    w.set(Local.Overflow, overflow),
  ];
}

/** Code that brings the cells of the `wanted` flags up to date. */
export function saveFlags({ zero, negative, carry, overflow, unsaved }: Flags, wanted: number): Wasm {
  const due = unsaved & wanted;
  const code: Wasm[] = [];
  if (due & Flag.NegativeAndZero) {
    if (zero === negative) code.push(w.store(w.Store.Wide, 4 * Cell.Zero, w.wide.signExtend(zero)));
    else code.push(setCell(Cell.Zero, zero), setCell(Cell.Negative, negative));
  }
  if (due & Flag.Carry) code.push(setCell(Cell.Carry, carry));
  if (due & Flag.Overflow) code.push(setCell(Cell.Overflow, overflow));
  return code;
}

const COMPARISONS: Readonly<Partial<Record<Condition, (a: Wasm, b: Wasm) => Wasm>>> = {
  [Condition.Eq]: w.equal,
  [Condition.Ne]: w.differ,
  [Condition.Cs]: w.aboveOrEqual,
  [Condition.Cc]: w.below,
  [Condition.Hi]: w.above,
  [Condition.Ls]: w.belowOrEqual,
  [Condition.Ge]: w.greaterOrEqual,
  [Condition.Lt]: w.less,
  [Condition.Gt]: w.greater,
  [Condition.Le]: w.lessOrEqual,
};

/** An expression that is 1 if the condition holds, else 0. */
export function test(flags: Flags, condition: Condition): Wasm {
  const comparison = flags.compared ? COMPARISONS[condition] : undefined;
  if (comparison) return comparison(LEFT, RIGHT);
  if (condition & 1) return w.not(test(flags, condition & ~1));
  const { zero, negative, carry, overflow } = flags;
  switch (condition) {
    case Condition.Eq:
      return w.not(zero);
    case Condition.Cs:
      return carry;
    case Condition.Mi:
      return w.less(negative, w.ZERO);
    case Condition.Vs:
      return w.less(overflow, w.ZERO);
    case Condition.Hi:
      return w.and(carry, w.differ(zero, w.ZERO));
    case Condition.Ge:
      return w.greaterOrEqual(w.xor(negative, overflow), w.ZERO);
    case Condition.Gt:
      return w.and(test(flags, Condition.Ge), w.differ(zero, w.ZERO));
    default:
      return w.int(1);
  }
}
