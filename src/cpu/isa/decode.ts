import { decodeArm } from './decode-arm';
import { decodeThumb } from './decode-thumb';
import type { Instruction } from './instruction';

/** Fills in a fresh instruction from its opcode. The interpreter, the translator and the disassembler all start here. */
export function decode<T extends Instruction>(instruction: T): T {
  if (instruction.thumb) decodeThumb(instruction);
  else decodeArm(instruction);
  return instruction;
}
