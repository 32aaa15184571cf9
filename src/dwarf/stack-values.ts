import { Op } from './constants';
import { DwarfError } from './problems';

/** The type of a value on an expression's stack. `generic` is an address-sized integer of no stated sign. */
export interface StackType {
  size: number;
  kind: 'generic' | 'signed' | 'unsigned' | 'float';
}

export interface StackValue {
  /** The bit pattern, as an unsigned number. */
  bits: bigint;
  type: StackType;
}

export const GENERIC: StackType = { size: 4, kind: 'generic' };

const scratch = new DataView(new ArrayBuffer(8));

export function fromBits(bits: bigint | number, type = GENERIC): StackValue {
  return { bits: BigInt.asUintN(8 * type.size, BigInt(bits)), type };
}

/** The value of that type nearest to a number. */
function fromNumber(number: bigint | number, type: StackType): StackValue {
  if (type.kind !== 'float') {
    return fromBits(typeof number === 'bigint' ? number : Number.isFinite(number) ? Math.trunc(number) : 0, type);
  }
  if (type.size === 4) scratch.setFloat32(0, Number(number), true);
  else scratch.setFloat64(0, Number(number), true);
  return fromBits(scratch.getBigUint64(0, true), type);
}

/** Generic values count as signed, except where an operator says otherwise. */
function numberOf({ bits, type }: StackValue): bigint | number {
  if (type.kind !== 'float') return type.kind === 'unsigned' ? bits : BigInt.asIntN(8 * type.size, bits);
  scratch.setBigUint64(0, bits, true);
  return type.size === 4 ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
}

export function convert(value: StackValue, type: StackType): StackValue {
  return fromNumber(value.type.kind === 'generic' ? value.bits : numberOf(value), type);
}

export function applyUnary(op: number, value: StackValue): StackValue {
  if (op === Op.not) return fromBits(~value.bits, value.type);
  const number = numberOf(value);
  return fromNumber(op === Op.neg || number < 0 ? -number : number, value.type);
}

export function applyBinary(op: number, left: StackValue, right: StackValue): StackValue {
  const { type } = left;
  const [a, b] = [numberOf(left), numberOf(right)];
  switch (op) {
    case Op.eq:
      return fromBits(Number(a >= b && a <= b));
    case Op.ne:
      return fromBits(Number(!(a >= b && a <= b)));
    case Op.ge:
      return fromBits(Number(a >= b));
    case Op.gt:
      return fromBits(Number(a > b));
    case Op.le:
      return fromBits(Number(a <= b));
    case Op.lt:
      return fromBits(Number(a < b));
  }
  if (typeof a === 'number' || typeof b === 'number') return fromNumber(applyFloat(op, Number(a), Number(b)), type);

  if ((op === Op.div || op === Op.mod) && b === 0n) throw new DwarfError('an expression divides by zero');
  const width = 8 * type.size;
  const shift = right.bits < width ? right.bits : BigInt(width);
  switch (op) {
    case Op.plus:
      return fromBits(a + b, type);
    case Op.minus:
      return fromBits(a - b, type);
    case Op.mul:
      return fromBits(a * b, type);
    case Op.div:
      return fromBits(a / b, type);
    case Op.mod:
      return fromBits(type.kind === 'generic' ? left.bits % right.bits : a % b, type);
    case Op.and:
      return fromBits(a & b, type);
    case Op.or:
      return fromBits(a | b, type);
    case Op.xor:
      return fromBits(a ^ b, type);
    case Op.shl:
      return fromBits(a << shift, type);
    case Op.shr:
      return fromBits(left.bits >> shift, type);
    default:
      return fromBits(BigInt.asIntN(width, left.bits) >> shift, type);
  }
}

function applyFloat(op: number, a: number, b: number): number {
  if (op === Op.plus) return a + b;
  if (op === Op.minus) return a - b;
  if (op === Op.mul) return a * b;
  if (op === Op.div) return a / b;
  throw new DwarfError('an expression applies an integer operator to a float');
}
