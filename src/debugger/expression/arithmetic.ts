/** C's conversions and operators on numbers and pointers that have been read. */
import { typeName, underlyingType, type Type } from '../../dwarf/types';
import { InputError } from '../../formats/input-error';
import * as C from '../values/c-types';
import type { Scalar, Value } from '../values/value';

type Typed = Pick<Value, 'type' | 'bitSize' | 'meaning'>;

export interface Operand extends Typed {
  readonly scalar: Scalar;
}

const COMPARISONS: Record<string, ((a: Scalar, b: Scalar) => boolean) | undefined> = {
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
};
const ON_FLOATS: Record<string, ((a: number, b: number) => number) | undefined> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
};
/** Shifting by the width or more is undefined in C. On ARM every bit is shifted out. */
const ON_INTEGERS: Record<string, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': (a, b) => a % divisor(b),
  '&': (a, b) => a & b,
  '|': (a, b) => a | b,
  '^': (a, b) => a ^ b,
  '<<': (a, b) => a << shiftCount(b),
  '>>': (a, b) => a >> shiftCount(b),
};
const BITWISE = new Set(['&', '|', '^', '<<', '>>']);

export function isTrue({ scalar }: Operand): boolean {
  return scalar !== 0n && scalar !== 0;
}

export function truth(condition: boolean): Operand {
  return { type: C.INT, scalar: condition ? 1n : 0n };
}

/** As a cast or an assignment converts. `type` is a scalar one. */
export function convert(operand: Operand, type: Type): Operand {
  const { scalar } = operand;
  if (C.isBool(type)) return { type, scalar: isTrue(operand) ? 1n : 0n };
  if (C.isFloat(type)) return { type, scalar: type.size === 4 ? toSingle(scalar) : Number(scalar) };
  const fit = C.isSigned(type) ? BigInt.asIntN : BigInt.asUintN;
  return { type, scalar: fit(8 * type.size, typeof scalar === 'bigint' ? scalar : truncate(scalar, type)) };
}

/** The usual arithmetic conversions. `int` and `long` are alike here, so both come out as `int`. */
export function commonType(left: Typed, right: Typed): Type {
  const [a, b] = [promoted(left), promoted(right)];
  if (C.isFloat(a) !== C.isFloat(b)) return C.isFloat(a) ? a : b;
  if (a.size !== b.size) return a.size > b.size ? a : b;
  return C.isSigned(a) ? b : a;
}

export function unary(operator: string, operand: Operand): Operand {
  if (operator === '!') return truth(!isTrue(operand));
  const { type, scalar } = convert(operand, promoted(operand));
  if (operator !== '~') return convert({ type, scalar: operator === '-' ? -scalar : scalar }, type);
  if (typeof scalar === 'number') throw needsIntegers(operator);
  return { ...convert({ type, scalar: ~scalar }, type), meaning: operand.meaning === 'bits' ? 'bits' : undefined };
}

export function binary(operator: string, left: Operand, right: Operand): Operand {
  if ((operator === '+' || operator === '-') && (C.isPointer(left.type) || C.isPointer(right.type))) {
    return pointerArithmetic(operator, left, right);
  }
  const isShift = operator === '<<' || operator === '>>';
  const type = isShift ? promoted(left) : commonType(left, right);
  const a = convert(left, type).scalar;
  const b = isShift ? right.scalar : convert(right, type).scalar;
  const compare = COMPARISONS[operator];
  if (compare) return truth(compare(a, b));
  if (typeof a === 'bigint' && typeof b === 'bigint') {
    const result = convert({ type, scalar: ON_INTEGERS[operator](a, b) }, type);
    return { ...result, meaning: meaningOf(operator, left, right) };
  }
  const calculate = ON_FLOATS[operator];
  if (!calculate) throw needsIntegers(operator);
  return convert({ type, scalar: calculate(Number(a), Number(b)) }, type);
}

/** The integer promotions. A pointer counts as unsigned, so that `p & 3` needs no cast. */
function promoted({ type, bitSize }: Typed): Type {
  if (C.isFloat(type)) return type.size === 4 ? C.FLOAT : C.DOUBLE;
  const width = bitSize ?? 8 * type.size;
  if (width < 32) return C.INT;
  if (width === 32) return C.isSigned(type) ? C.INT : C.UNSIGNED;
  return C.isSigned(type) ? C.LONG_LONG : C.UNSIGNED_LONG_LONG;
}

function pointerArithmetic(operator: '+' | '-', left: Operand, right: Operand): Operand {
  const [pointer, other] = C.isPointer(left.type) ? [left, right] : [right, left];
  const isDifference = C.isPointer(other.type);
  if (typeof other.scalar === 'number' || (operator === '+' ? isDifference : pointer !== left)) {
    throw new InputError(`"${operator}" does not apply to ${typeName(left.type)} and ${typeName(right.type)}.`);
  }
  const address = BigInt(pointer.scalar);
  const stride = strideOf(pointer.type);
  if (!isDifference) {
    const scalar = address + (operator === '+' ? stride : -stride) * other.scalar;
    return convert({ type: pointer.type, scalar }, pointer.type);
  }
  if (stride !== strideOf(other.type)) throw new InputError('The two pointers point at things of different sizes.');
  return { type: C.INT, scalar: BigInt.asIntN(32, address - other.scalar) / stride };
}

/** As in GNU C, `void` and functions count in bytes. */
function strideOf(pointer: Type): bigint {
  const type = underlyingType(pointer);
  const target = type.kind === 'pointer' ? underlyingType(type.target) : type;
  if (target.kind === 'struct' && !target.complete) throw new InputError(`The size of ${typeName(target)} is unknown.`);
  return BigInt(target.size || 1);
}

/** A masked register is still best read in hexadecimal, and `$sp + 8` is still an address. */
function meaningOf(operator: string, left: Operand, right: Operand): Operand['meaning'] {
  const isBits = ({ meaning, type }: Operand): boolean =>
    meaning === 'bits' || meaning === 'address' || C.isPointer(type);
  if (BITWISE.has(operator)) return isBits(left) || isBits(right) ? 'bits' : undefined;
  return (operator === '+' || operator === '-') && left.meaning === 'address' && !right.meaning ? 'address' : undefined;
}

/** Out of range, C leaves the result open. ARM's run-time library saturates to a word or two, and makes 0 of a NaN. */
function truncate(number: number, type: Type): bigint {
  if (Number.isNaN(number)) return 0n;
  const bits = BigInt(Math.max(32, 8 * type.size));
  const [least, most] = C.isSigned(type) ? [-(1n << (bits - 1n)), (1n << (bits - 1n)) - 1n] : [0n, (1n << bits) - 1n];
  return number <= least ? least : number >= most ? most : BigInt(Math.trunc(number));
}

/** Going through a double would round a wide integer twice, so the bits that it drops are folded into one that it keeps. */
function toSingle(scalar: Scalar): number {
  if (typeof scalar === 'number' || Number.isSafeInteger(Number(scalar))) return Math.fround(Number(scalar));
  return Math.fround(Number((scalar & 0xfffn) === 0n ? scalar : (scalar & ~0xfffn) | 0x800n));
}

function divisor(number: bigint): bigint {
  if (number === 0n) throw new InputError('The expression divides by zero.');
  return number;
}

function shiftCount(number: bigint): bigint {
  if (number < 0n) throw new InputError('The expression shifts by a negative count.');
  return number > 64n ? 64n : number;
}

function needsIntegers(operator: string): InputError {
  return new InputError(`"${operator}" applies to integers, not to floating-point numbers.`);
}
