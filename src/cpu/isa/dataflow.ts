import { isComparison, LR, Op, Operand, type Instruction } from './instruction';

function operandRegisters({ operand, rm, rs }: Instruction): number {
  if (operand === Operand.Immediate) return 0;
  return (1 << rm) | (operand === Operand.ShiftedByRegister ? 1 << rs : 0);
}

/** The registers that make up the address of a load, store or swap, as a mask. */
export function addressRegisters(instruction: Instruction): number {
  return (1 << instruction.rn) | operandRegisters(instruction);
}

/** The registers that an instruction reads when its condition holds, as a mask. */
export function registersRead(instruction: Instruction): number {
  const { op, rd, rn, rm, rs, accumulates } = instruction;
  if (op === Op.Mov || op === Op.Mvn || op === Op.WriteStatus) return operandRegisters(instruction);
  if (op <= Op.Mvn) return (1 << rn) | operandRegisters(instruction);
  switch (op) {
    case Op.Multiply:
      return (1 << rm) | (1 << rs) | (accumulates ? 1 << rn : 0);
    case Op.MultiplyLong:
      return (1 << rm) | (1 << rs) | (accumulates ? (1 << rn) | (1 << rd) : 0);
    case Op.Load:
    case Op.LoadMultiple:
      return addressRegisters(instruction);
    case Op.Store:
      return addressRegisters(instruction) | (1 << rd);
    case Op.StoreMultiple:
      return (1 << rn) | instruction.transferred;
    case Op.Swap:
      return (1 << rn) | (1 << rm);
    case Op.BranchExchange:
      return 1 << rm;
    case Op.LinkLow:
      return 1 << LR;
    default:
      return 0;
  }
}

/** The registers that an instruction writes when its condition holds, as a mask. A branch's R15 is not among them. */
export function registersWritten(instruction: Instruction): number {
  const { op, rd, rn } = instruction;
  const base = instruction.writesBack ? 1 << rn : 0;
  if (op <= Op.Mvn) return isComparison(op) ? 0 : 1 << rd;
  switch (op) {
    case Op.Multiply:
    case Op.Swap:
    case Op.ReadStatus:
      return 1 << rd;
    case Op.MultiplyLong:
      return (1 << rd) | (1 << rn);
    case Op.Load:
      return (1 << rd) | base;
    case Op.LoadMultiple:
      return instruction.transferred | base;
    case Op.Store:
    case Op.StoreMultiple:
      return base;
    case Op.BranchLink:
    case Op.LinkHigh:
    case Op.LinkLow:
      return 1 << LR;
    default:
      return 0;
  }
}
