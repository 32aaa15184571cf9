import { Operand, Shift, type Instruction } from '../isa/instruction';
import { Local } from './convention';
import * as w from './wasm';
import type { Wasm } from './wasm';
import type { Writer } from './writer';

/** A second operand or an offset. Both parts read registers, so they must be used before any is written. */
export interface Shifted {
  readonly value: Wasm;
  /** Undefined if C keeps its value. */
  readonly carry?: Wasm;
}

const AMOUNT = w.get(Local.Amount);

function bitOf(value: Wasm, position: Wasm): Wasm {
  return w.and(w.shiftRight(value, position), w.int(1));
}

export function shifted(writer: Writer, instruction: Instruction): Shifted {
  const { operand, immediate, amount } = instruction;
  if (operand === Operand.Immediate)
    return { value: w.int(immediate), carry: amount ? w.int(immediate >>> 31) : undefined };
  const value = writer.read(instruction, instruction.rm);
  if (operand === Operand.Register) return { value };
  if (operand === Operand.ShiftedByAmount) return byAmount(value, instruction, writer.known.flags.carry);

  writer.emit(w.set(Local.Amount, w.and(writer.read(instruction, instruction.rs), w.int(0xff))));
  const result = byRegister(value, instruction.shift);
  return { value: result.value, carry: w.select(AMOUNT, result.carry, writer.known.flags.carry) };
}

function byAmount(value: Wasm, { shift, amount }: Instruction, oldCarry: Wasm): Shifted {
  const by = w.int(amount);
  const carry = bitOf(value, w.int(shift === Shift.Lsl ? 32 - amount : amount - 1));
  switch (shift) {
    case Shift.Lsl:
      return { value: w.shiftLeft(value, by), carry };
    case Shift.Lsr:
      return { value: amount === 32 ? w.ZERO : w.shiftRight(value, by), carry };
    case Shift.Asr:
      return { value: w.shiftRightSigned(value, w.int(Math.min(amount, 31))), carry };
    case Shift.Ror:
      return { value: w.rotateRight(value, by), carry };
    default:
      return { value: w.or(w.shiftRight(value, by), w.shiftLeft(oldCarry, w.int(31))), carry };
  }
}

/** The carry is right for an amount of 1 to 255. WebAssembly itself takes amounts modulo 32. */
function byRegister(value: Wasm, shift: Shift): Required<Shifted> {
  const below = (limit: number, yes: Wasm, no: Wasm): Wasm => w.select(w.below(AMOUNT, w.int(limit)), yes, no);
  const lastOut = bitOf(value, w.subtract(AMOUNT, w.int(1)));
  switch (shift) {
    case Shift.Lsl: {
      const carry = below(33, bitOf(value, w.subtract(w.int(32), AMOUNT)), w.ZERO);
      return { value: below(32, w.shiftLeft(value, AMOUNT), w.ZERO), carry };
    }
    case Shift.Lsr:
      return { value: below(32, w.shiftRight(value, AMOUNT), w.ZERO), carry: below(33, lastOut, w.ZERO) };
    case Shift.Asr: {
      const carry = below(33, lastOut, bitOf(value, w.int(31)));
      return { value: w.shiftRightSigned(value, below(32, AMOUNT, w.int(31))), carry };
    }
    default:
      return { value: w.rotateRight(value, AMOUNT), carry: lastOut };
  }
}
