import { Op, Operand, PC, shiftByAmount, Width, type Instruction } from './instruction';

type Decoder = (instruction: Instruction, opcode: number) => void;

const isSet = (opcode: number, position: number): boolean => ((opcode >> position) & 1) !== 0;

/** Mask, pattern, and the decoder for opcodes that match. The first match wins; the rest are undefined. */
const FORMATS: readonly (readonly [number, number, Decoder | undefined])[] = [
  [0x0ff000f0, 0x01200010, branchExchange],
  [0x0fc000f0, 0x00000090, multiply],
  [0x0f8000f0, 0x00800090, multiply],
  [0x0fb000f0, 0x01000090, swap],
  [0x0e0000f0, 0x00000090, undefined],
  // ARMv5TE put LDRD and STRD here.
  [0x0e1000d0, 0x000000d0, undefined],
  [0x0e000090, 0x00000090, halfWordTransfer],
  [0x0fb000f0, 0x01000000, readStatus],
  [0x0fb000f0, 0x01200000, writeStatus],
  [0x0fb00000, 0x03200000, writeStatus],
  // Comparisons without S: later home to BLX, CLZ, BKPT, MOVW and the DSP instructions.
  [0x0d900000, 0x01000000, undefined],
  [0x0c000000, 0x00000000, dataProcessing],
  [0x0e000010, 0x06000010, undefined],
  [0x0c000000, 0x04000000, singleTransfer],
  [0x0e000000, 0x08000000, blockTransfer],
  [0x0e000000, 0x0a000000, branch],
  [0x0f000000, 0x0f000000, softwareInterrupt],
  [0x0c000000, 0x0c000000, (instruction) => (instruction.op = Op.Coprocessor)],
];

export function decodeArm(instruction: Instruction): void {
  const { opcode } = instruction;
  instruction.condition = opcode >>> 28;
  instruction.rn = (opcode >> 16) & 15;
  instruction.rd = (opcode >> 12) & 15;
  instruction.rs = (opcode >> 8) & 15;
  instruction.rm = opcode & 15;
  FORMATS.find((format) => (opcode & format[0]) === format[1])?.[2]?.(instruction, opcode);
}

function rotatedImmediate(instruction: Instruction, opcode: number): void {
  const rotation = (opcode >> 7) & 30;
  const byte = opcode & 0xff;
  instruction.amount = rotation;
  instruction.immediate = (byte >>> rotation) | (byte << (32 - rotation));
}

function dataProcessing(instruction: Instruction, opcode: number): void {
  instruction.op = (opcode >> 21) & 15;
  instruction.setsFlags = isSet(opcode, 20);
  if (isSet(opcode, 25)) rotatedImmediate(instruction, opcode);
  else if (isSet(opcode, 4)) {
    instruction.operand = Operand.ShiftedByRegister;
    instruction.shift = (opcode >> 5) & 3;
    // Reading the shift takes a cycle, in which the pipeline moves on.
    instruction.pcValue = (instruction.address + 12) | 0;
  } else shiftByAmount(instruction, (opcode >> 5) & 3, (opcode >> 7) & 31);
}

function multiply(instruction: Instruction, opcode: number): void {
  instruction.op = isSet(opcode, 23) ? Op.MultiplyLong : Op.Multiply;
  instruction.signed = !isSet(opcode, 23) || isSet(opcode, 22);
  instruction.accumulates = isSet(opcode, 21);
  instruction.setsFlags = isSet(opcode, 20);
  [instruction.rd, instruction.rn] = [instruction.rn, instruction.rd];
}

function swap(instruction: Instruction, opcode: number): void {
  instruction.op = Op.Swap;
  instruction.width = isSet(opcode, 22) ? Width.Byte : Width.Word;
}

function indexing(instruction: Instruction, opcode: number): void {
  instruction.op = isSet(opcode, 20) ? Op.Load : Op.Store;
  instruction.before = isSet(opcode, 24);
  instruction.up = isSet(opcode, 23);
  // Writing back to R15 is unpredictable; here it does not happen.
  instruction.writesBack = (isSet(opcode, 21) || !instruction.before) && instruction.rn !== PC;
}

function halfWordTransfer(instruction: Instruction, opcode: number): void {
  indexing(instruction, opcode);
  instruction.signed = isSet(opcode, 6);
  instruction.width = isSet(opcode, 5) ? Width.Half : Width.Byte;
  if (isSet(opcode, 22)) instruction.immediate = ((opcode >> 4) & 0xf0) | (opcode & 15);
  else instruction.operand = Operand.Register;
}

function singleTransfer(instruction: Instruction, opcode: number): void {
  indexing(instruction, opcode);
  instruction.width = isSet(opcode, 22) ? Width.Byte : Width.Word;
  if (isSet(opcode, 25)) shiftByAmount(instruction, (opcode >> 5) & 3, (opcode >> 7) & 31);
  else instruction.immediate = opcode & 0xfff;
}

function blockTransfer(instruction: Instruction, opcode: number): void {
  instruction.op = isSet(opcode, 20) ? Op.LoadMultiple : Op.StoreMultiple;
  instruction.before = isSet(opcode, 24);
  instruction.up = isSet(opcode, 23);
  instruction.setsFlags = isSet(opcode, 22);
  instruction.writesBack = isSet(opcode, 21) && instruction.rn !== PC;
  instruction.list = opcode & 0xffff;
}

function branch(instruction: Instruction, opcode: number): void {
  instruction.op = isSet(opcode, 24) ? Op.BranchLink : Op.Branch;
  instruction.immediate = (instruction.pcValue + ((opcode << 8) >> 6)) | 0;
}

function branchExchange(instruction: Instruction): void {
  instruction.op = Op.BranchExchange;
}

function readStatus(instruction: Instruction, opcode: number): void {
  instruction.op = Op.ReadStatus;
  instruction.usesSpsr = isSet(opcode, 22);
}

function writeStatus(instruction: Instruction, opcode: number): void {
  instruction.op = Op.WriteStatus;
  instruction.usesSpsr = isSet(opcode, 22);
  instruction.list = (opcode >> 16) & 15;
  if (isSet(opcode, 25)) rotatedImmediate(instruction, opcode);
  else instruction.operand = Operand.Register;
}

function softwareInterrupt(instruction: Instruction, opcode: number): void {
  instruction.op = Op.SoftwareInterrupt;
  instruction.immediate = opcode & 0xffffff;
}
