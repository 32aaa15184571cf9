import { isComparison, Op, Operand, SP, type Instruction } from '../../cpu/isa/instruction';
import {
  CONDITIONS,
  DATA_MNEMONICS,
  register,
  registerList,
  shiftAmount,
  SHIFTS,
  transferMnemonic,
  type Syntax,
} from './operands';

const NOP = 0x46c0;

const syntax = (mnemonic: string, ...operands: string[]): Syntax => ({ mnemonic, operands });

/** Undefined for what is no instruction, and for half of a BL. */
export function thumbSyntax(instruction: Instruction): Syntax | undefined {
  const { op, rd, rn, rm, list } = instruction;
  if (op <= Op.Mvn) return dataProcessing(instruction);
  switch (op) {
    case Op.Multiply:
      return syntax('muls', register(rd), register(rm));
    case Op.Load:
    case Op.Store: {
      const mnemonic = transferMnemonic(op === Op.Load, instruction);
      return syntax(mnemonic, register(rd), `[${register(rn)}, ${lastOperand(instruction)}]`);
    }
    case Op.LoadMultiple:
      if (rn === SP) return syntax('pop', registerList(list));
      // A base that is loaded is not written back.
      return syntax('ldmia', register(rn) + (list & (1 << rn) ? '' : '!'), registerList(list));
    case Op.StoreMultiple:
      return rn === SP ? syntax('push', registerList(list)) : syntax('stmia', `${register(rn)}!`, registerList(list));
    case Op.Branch:
      return syntax(`b${CONDITIONS[instruction.condition]}.n`);
    case Op.BranchExchange:
      return syntax('bx', register(rm));
    case Op.SoftwareInterrupt:
      return syntax('svc', `${instruction.immediate}`);
    default:
      return undefined;
  }
}

function lastOperand({ operand, immediate, rm }: Instruction): string {
  return operand === Operand.Immediate ? `#${immediate}` : register(rm);
}

function dataProcessing(instruction: Instruction): Syntax {
  const { op, opcode, rd, rn, rm, operand, shift } = instruction;
  if (opcode === NOP) return syntax('nop');
  if (op === Op.Rsb) return syntax('negs', register(rd), register(rn));
  if (isComparison(op)) return syntax(DATA_MNEMONICS[op], register(rn), lastOperand(instruction));
  if (operand >= Operand.ShiftedByAmount) {
    const source = operand === Operand.ShiftedByAmount ? [register(rm)] : [];
    return syntax(`${SHIFTS[shift]}s`, register(rd), ...source, shiftAmount(instruction));
  }
  // Only two formats name a first operand apart from the destination: ADD and SUB of three, and ADD to PC or SP.
  const first = (opcode & 0xf800) === 0x1800 || (opcode & 0xf000) === 0xa000 ? [register(rn)] : [];
  const mnemonic = DATA_MNEMONICS[op] + (instruction.setsFlags ? 's' : '');
  return syntax(mnemonic, register(rd), ...first, lastOperand(instruction));
}
