import { lowestBit } from '../../sim/bits';

/** The first sixteen are the data-processing opcodes, with ARM's numbers. */
export const enum Op {
  And,
  Eor,
  Sub,
  Rsb,
  Add,
  Adc,
  Sbc,
  Rsc,
  Tst,
  Teq,
  Cmp,
  Cmn,
  Orr,
  Mov,
  Bic,
  Mvn,
  Multiply,
  MultiplyLong,
  Load,
  Store,
  LoadMultiple,
  StoreMultiple,
  Swap,
  Branch,
  BranchLink,
  BranchExchange,
  /** The halves of Thumb's BL, which are instructions of their own. */
  LinkHigh,
  LinkLow,
  ReadStatus,
  WriteStatus,
  SoftwareInterrupt,
  Coprocessor,
  Undefined,
  /** Stands where a fetch has aborted. */
  PrefetchAbort,
}

export const enum Condition {
  Eq,
  Ne,
  Cs,
  Cc,
  Mi,
  Pl,
  Vs,
  Vc,
  Hi,
  Ls,
  Ge,
  Lt,
  Gt,
  Le,
  Always,
  Never,
}

/** The form of a second operand or an offset. */
export const enum Operand {
  Immediate,
  Register,
  ShiftedByAmount,
  ShiftedByRegister,
}

export const enum Shift {
  Lsl,
  Lsr,
  Asr,
  Ror,
  Rrx,
}

/** The logarithm of a size in bytes. */
export const enum Width {
  Byte,
  Half,
  Word,
}

export const SP = 13;
export const LR = 14;
export const PC = 15;

/** An ARM instruction, or a Thumb one as the ARM instruction that it stands for. Numbers are signed 32-bit. */
export class Instruction {
  op = Op.Undefined;
  condition = Condition.Always;
  /** The S bit. In LDM and STM it asks for the user bank, or for SPSR to be restored. */
  setsFlags = false;
  /** For a long multiply, the high word. */
  rd = 0;
  /** For a multiply, the addend or the low word. */
  rn = 0;
  rm = 0;
  rs = 0;
  operand = Operand.Immediate;
  shift = Shift.Lsl;
  /** The shift, 1 to 32; of an immediate, the rotation that made it. */
  amount = 0;
  /** An operand, an offset without its sign, a branch's target, or an SWI's number. */
  immediate = 0;
  width = Width.Word;
  signed = false;
  accumulates = false;
  /** The P, U and W bits. `writesBack` is also set for a post-indexed transfer. */
  before = true;
  up = true;
  writesBack = false;
  /** The registers of an LDM or STM; the field mask of an MSR. */
  list = 0;
  usesSpsr = false;
  /** What R15 reads as. */
  pcValue = 0;

  constructor(
    readonly address: number,
    readonly thumb: boolean,
    readonly opcode: number,
  ) {
    this.pcValue = (address + (thumb ? 4 : 8)) | 0;
  }

  get size(): number {
    return this.thumb ? 2 : 4;
  }

  /** The registers that an LDM or STM moves: the ARM7 takes an empty list for R15 alone. */
  get transferred(): number {
    return this.list === 0 ? 1 << PC : this.list;
  }

  /** How far an LDM or STM moves its base: with an empty list, as if it held all sixteen. */
  get span(): number {
    return this.list === 0 ? 64 : 4 * countBits(this.list);
  }

  /** The lowest address of an LDM or STM, from its base. */
  get firstOffset(): number {
    return (this.up ? 0 : -this.span) + (this.before === this.up ? 4 : 0);
  }

  get writesPc(): boolean {
    if (this.op <= Op.Mvn) return this.rd === PC && !isComparison(this.op);
    switch (this.op) {
      case Op.Load:
        return this.rd === PC;
      case Op.LoadMultiple:
        return (this.transferred & (1 << PC)) !== 0;
      case Op.Branch:
      case Op.BranchLink:
      case Op.BranchExchange:
      case Op.LinkLow:
        return true;
      default:
        return false;
    }
  }

  /** Whether it copies SPSR to CPSR, as a return from an exception does. */
  get restoresStatus(): boolean {
    return this.setsFlags && (this.op <= Op.Mvn ? this.rd === PC : this.op === Op.LoadMultiple && this.writesPc);
  }

  get branchesBack(): boolean {
    return this.op === Op.Branch && ((this.immediate - this.address) | 0) <= 0;
  }

  get writesMemory(): boolean {
    return this.op === Op.Store || this.op === Op.StoreMultiple || this.op === Op.Swap;
  }
}

export function isComparison(op: Op): boolean {
  return op >= Op.Tst && op <= Op.Cmn;
}

/** Whether a data-processing instruction takes its carry from the shifter and leaves overflow alone. */
export function isLogical(op: Op): boolean {
  return op <= Op.Eor || op === Op.Tst || op === Op.Teq || (op >= Op.Orr && op <= Op.Mvn);
}

export function countBits(mask: number): number {
  let count = 0;
  for (let rest = mask; rest !== 0; rest &= rest - 1) count++;
  return count;
}

/** The numbers of the set bits, rising. */
export function bitsIn(mask: number): number[] {
  const numbers: number[] = [];
  for (let rest = mask; rest !== 0; rest &= rest - 1) numbers.push(lowestBit(rest));
  return numbers;
}

/** Sets a register operand shifted by a five-bit field, in which 0 stands for 32 or for RRX. */
export function shiftByAmount(instruction: Instruction, shift: Shift, field: number): void {
  if (shift === Shift.Lsl && field === 0) {
    instruction.operand = Operand.Register;
    return;
  }
  const extended = shift === Shift.Ror && field === 0;
  instruction.operand = Operand.ShiftedByAmount;
  instruction.shift = extended ? Shift.Rrx : shift;
  instruction.amount = extended ? 1 : field || 32;
}
