import { isComparison, Op, Operand, PC, Shift, type Instruction } from '../isa/instruction';
import { multiplierCycles } from '../isa/timing';
import { Cell } from '../memory/layout';

/** Data processing and multiplication. A result for R15 is left in its cell. */
export class Alu {
  /** The carry out of the last `operand`. */
  private shifterCarry = 0;

  constructor(private readonly cells: Int32Array) {}

  /** The second operand, or the offset of a transfer. */
  operand(instruction: Instruction): number {
    const { cells } = this;
    this.shifterCarry = cells[Cell.Carry];
    switch (instruction.operand) {
      case Operand.Immediate:
        if (instruction.amount !== 0) this.shifterCarry = instruction.immediate >>> 31;
        return instruction.immediate;
      case Operand.Register:
        return cells[instruction.rm];
      case Operand.ShiftedByAmount:
        return this.shift(cells[instruction.rm], instruction.shift, instruction.amount);
      default: {
        // The amount is read a cycle before the other registers, when R15 is one instruction less ahead.
        const amount = (cells[instruction.rs] - (instruction.rs === PC ? 4 : 0)) & 0xff;
        return amount === 0 ? cells[instruction.rm] : this.shift(cells[instruction.rm], instruction.shift, amount);
      }
    }
  }

  process(instruction: Instruction): void {
    const { cells } = this;
    const { op, setsFlags } = instruction;
    const b = this.operand(instruction);
    const a = cells[instruction.rn];
    let result: number;
    switch (op) {
      case Op.And:
      case Op.Tst:
        result = a & b;
        break;
      case Op.Eor:
      case Op.Teq:
        result = a ^ b;
        break;
      case Op.Sub:
      case Op.Cmp:
        return this.add(instruction, a, ~b, 1);
      case Op.Rsb:
        return this.add(instruction, b, ~a, 1);
      case Op.Add:
      case Op.Cmn:
        return this.add(instruction, a, b, 0);
      case Op.Adc:
        return this.add(instruction, a, b, cells[Cell.Carry]);
      case Op.Sbc:
        return this.add(instruction, a, ~b, cells[Cell.Carry]);
      case Op.Rsc:
        return this.add(instruction, b, ~a, cells[Cell.Carry]);
      case Op.Orr:
        result = a | b;
        break;
      case Op.Mov:
        result = b;
        break;
      case Op.Bic:
        result = a & ~b;
        break;
      default:
        result = ~b;
    }
    if (!isComparison(op)) cells[instruction.rd] = result;
    if (!setsFlags) return;
    cells[Cell.Zero] = cells[Cell.Negative] = result;
    cells[Cell.Carry] = this.shifterCarry;
  }

  /** Returns the multiplier's cycles. C, which the architecture leaves meaningless, keeps its value. */
  multiply(instruction: Instruction): number {
    const { cells } = this;
    const multiplier = cells[instruction.rs];
    const addend = instruction.accumulates ? cells[instruction.rn] : 0;
    const result = (Math.imul(cells[instruction.rm], multiplier) + addend) | 0;
    cells[instruction.rd] = result;
    if (instruction.setsFlags) cells[Cell.Zero] = cells[Cell.Negative] = result;
    return multiplierCycles(multiplier, true);
  }

  multiplyLong(instruction: Instruction): number {
    const { cells } = this;
    const { rd, rn, signed } = instruction;
    const a = cells[instruction.rm];
    const b = cells[instruction.rs];
    let low = Math.imul(a, b) >>> 0;
    // The product as a double is off by far less than 2^31, so rounding gives the exact high word.
    let high = Math.round(((signed ? a * b : (a >>> 0) * (b >>> 0)) - low) / 2 ** 32);
    if (instruction.accumulates) {
      low += cells[rn] >>> 0;
      high += cells[rd] + (low >= 2 ** 32 ? 1 : 0);
    }
    cells[rn] = low;
    cells[rd] = high;
    if (instruction.setsFlags) {
      cells[Cell.Zero] = low | high;
      cells[Cell.Negative] = high;
    }
    return multiplierCycles(b, signed);
  }

  private add(instruction: Instruction, a: number, b: number, carry: number): void {
    const { cells } = this;
    const result = (a + b + carry) | 0;
    if (!isComparison(instruction.op)) cells[instruction.rd] = result;
    if (!instruction.setsFlags) return;
    cells[Cell.Zero] = cells[Cell.Negative] = result;
    cells[Cell.Carry] = ((a & b) | ((a | b) & ~result)) >>> 31;
    cells[Cell.Overflow] = (a ^ result) & (b ^ result);
  }

  /** `amount` is 1 to 255. */
  private shift(value: number, shift: Shift, amount: number): number {
    switch (shift) {
      case Shift.Lsl:
        this.shifterCarry = amount > 32 ? 0 : (value >> (32 - amount)) & 1;
        return amount > 31 ? 0 : value << amount;
      case Shift.Lsr:
        this.shifterCarry = amount > 32 ? 0 : (value >> (amount - 1)) & 1;
        return amount > 31 ? 0 : (value >>> amount) | 0;
      case Shift.Asr:
        this.shifterCarry = (value >> (Math.min(amount, 32) - 1)) & 1;
        return value >> Math.min(amount, 31);
      case Shift.Ror:
        this.shifterCarry = (value >> (amount - 1)) & 1;
        return (value >>> amount) | (value << -amount);
      default: {
        const result = (this.shifterCarry << 31) | (value >>> 1);
        this.shifterCarry = value & 1;
        return result;
      }
    }
  }
}
