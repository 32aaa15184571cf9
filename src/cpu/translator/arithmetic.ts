import { isComparison, isLogical, Op, type Instruction } from '../isa/instruction';
import { MAX_MULTIPLIER_CYCLES } from '../isa/timing';
import { Local } from './convention';
import { AFTER_ADDITION, AFTER_SUBTRACTION, afterLogic, IN_LOCALS } from './flags';
import { shifted } from './shifter';
import * as w from './wasm';
import type { Wasm } from './wasm';
import type { Writer } from './writer';

const LEFT = w.get(Local.Left);
const RIGHT = w.get(Local.Right);
const RESULT = w.get(Local.Zero);
const WIDE = w.get(Local.Wide);
const THIRTY_TWO = w.wide.int(32);

const invert = (value: Wasm): Wasm => w.xor(value, w.int(-1));

/** What a data-processing instruction computes, as an expression. */
export function resultOf(writer: Writer, instruction: Instruction, b = shifted(writer, instruction).value): Wasm {
  const a = writer.read(instruction, instruction.rn);
  const { carry } = writer.known.flags;
  switch (instruction.op) {
    case Op.And:
    case Op.Tst:
      return w.and(a, b);
    case Op.Eor:
    case Op.Teq:
      return w.xor(a, b);
    case Op.Sub:
      return w.subtract(a, b);
    case Op.Rsb:
      return w.subtract(b, a);
    case Op.Add:
      return w.add(a, b);
    case Op.Adc:
      return w.add(w.add(a, b), carry);
    case Op.Sbc:
      return w.add(w.add(a, invert(b)), carry);
    case Op.Rsc:
      return w.add(w.add(b, invert(a)), carry);
    case Op.Orr:
      return w.or(a, b);
    case Op.Mov:
      return b;
    case Op.Bic:
      return w.and(a, invert(b));
    default:
      return invert(b);
  }
}

export function writeDataProcessing(writer: Writer, instruction: Instruction): void {
  const { op, rd } = instruction;
  if (!instruction.setsFlags) return writer.write(rd, resultOf(writer, instruction));
  const { value, carry } = shifted(writer, instruction);
  if (isLogical(op)) {
    writer.emit(
      w.set(Local.Zero, resultOf(writer, instruction, value)),
      carry === undefined ? [] : w.set(Local.Carry, carry),
    );
    writer.known.flags = afterLogic(writer.known.flags, carry === undefined ? undefined : IN_LOCALS.carry);
  } else {
    const a = writer.read(instruction, instruction.rn);
    const [left, right] = op === Op.Rsb || op === Op.Rsc ? [value, a] : [a, value];
    if (op >= Op.Adc && op <= Op.Rsc) addWithCarry(writer, left, op === Op.Adc ? right : invert(right));
    else {
      const adds = op === Op.Add || op === Op.Cmn;
      // RRX reads the old carry, which may come from the locals about to be set, so both values are stacked first.
      writer.emit(left, w.set(Local.Right, right), w.set(Local.Left, []));
      writer.emit(w.set(Local.Zero, (adds ? w.add : w.subtract)(LEFT, RIGHT)));
      writer.known.flags = adds ? AFTER_ADDITION : AFTER_SUBTRACTION;
    }
  }
  if (!isComparison(op)) writer.write(rd, RESULT);
}

function addWithCarry(writer: Writer, left: Wasm, right: Wasm): void {
  const { zeroExtend, add, low, shiftRight } = w.wide;
  const a = w.get(Local.Value);
  const b = w.get(Local.Operand);
  writer.emit(
    w.set(Local.Value, left),
    w.set(Local.Operand, right),
    w.set(Local.Wide, add(add(zeroExtend(a), zeroExtend(b)), zeroExtend(writer.known.flags.carry))),
    w.set(Local.Zero, low(WIDE)),
    w.set(Local.Carry, low(shiftRight(WIDE, THIRTY_TWO))),
    w.set(Local.Overflow, w.and(w.xor(a, RESULT), w.xor(b, RESULT))),
  );
  writer.known.flags = afterLogic(IN_LOCALS);
}

export function writeMultiply(writer: Writer, instruction: Instruction): void {
  const { op, rd, rn, signed, accumulates, setsFlags } = instruction;
  const read = (register: number): Wasm => writer.read(instruction, register);
  const a = read(instruction.rm);
  const b = read(instruction.rs);
  const significant = signed ? w.xor(b, w.shiftRightSigned(b, w.int(31))) : b;
  writer.charge(MAX_MULTIPLIER_CYCLES);
  writer.refundNow(w.shiftRight(w.leadingZeros(w.or(significant, w.int(1))), w.int(3)));

  if (op === Op.Multiply) {
    writer.write(rd, accumulates ? w.add(w.multiply(a, b), read(rn)) : w.multiply(a, b));
    if (!setsFlags) return;
    writer.emit(w.set(Local.Zero, read(rd)));
    writer.known.flags = afterLogic(writer.known.flags);
    return;
  }

  const { signExtend, zeroExtend, add, or, multiply, low, shiftLeft, shiftRight } = w.wide;
  const extend = signed ? signExtend : zeroExtend;
  const product = multiply(extend(a), extend(b));
  const addend = or(shiftLeft(zeroExtend(read(rd)), THIRTY_TWO), zeroExtend(read(rn)));
  const high = low(shiftRight(WIDE, THIRTY_TWO));
  writer.emit(w.set(Local.Wide, accumulates ? add(product, addend) : product));
  writer.write(rn, low(WIDE));
  writer.write(rd, high);
  if (!setsFlags) return;
  writer.emit(w.set(Local.Zero, w.or(low(WIDE), high)), w.set(Local.Negative, high));
  writer.known.flags = afterLogic(writer.known.flags, undefined, IN_LOCALS.negative);
}
