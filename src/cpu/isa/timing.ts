import type { WaitStates } from '../../sim/wait-states';
import { countBits, Op, Operand, Width, type Instruction } from './instruction';

/** The one fetch that every instruction makes, which is all that a failed condition costs. */
export function fetchCycles(thumb: boolean, code: WaitStates): number {
  return 1 + code.fetch[thumb ? Width.Half : Width.Word];
}

/** The two fetches that fill the pipeline again after a jump. */
export function refillCycles(thumb: boolean, code: WaitStates, backwards = false): number {
  return 1 + (backwards ? code.loop : code.jump)[thumb ? Width.Half : Width.Word] + fetchCycles(thumb, code);
}

/**
 * What an executed instruction costs, short of its data's wait states, `multiplierCycles` and exception entry.
 * A refill is charged with the wait states of the memory that the jump leaves, which makes it a constant; a call into
 * other memory and the return from it still add up right.
 */
export function fixedCycles(instruction: Instruction, code: WaitStates): number {
  const { thumb } = instruction;
  const refill = instruction.writesPc ? refillCycles(thumb, code, instruction.branchesBack) : 0;
  return fetchCycles(thumb, code) + dataAndInternalCycles(instruction) + refill;
}

function dataAndInternalCycles(instruction: Instruction): number {
  switch (instruction.op) {
    case Op.Multiply:
      return Number(instruction.accumulates);
    case Op.MultiplyLong:
      return 1 + Number(instruction.accumulates);
    case Op.Load:
      return 2;
    case Op.Store:
      return 1;
    case Op.LoadMultiple:
      return countBits(instruction.transferred) + 1;
    case Op.StoreMultiple:
      return countBits(instruction.transferred);
    case Op.Swap:
      return 3;
    case Op.Coprocessor:
    case Op.Undefined:
      return 1;
    default:
      return Number(instruction.operand === Operand.ShiftedByRegister);
  }
}

export const MAX_MULTIPLIER_CYCLES = 4;

/** The multiplier takes a byte a cycle, and stops when the rest is all zeros or, if signed, all ones. */
export function multiplierCycles(multiplier: number, signed: boolean): number {
  const significant = signed ? multiplier ^ (multiplier >> 31) : multiplier;
  return MAX_MULTIPLIER_CYCLES - (Math.clz32(significant | 1) >> 3);
}
