import { LR, Op, Operand, PC, Shift, shiftByAmount, SP, Width, type Instruction } from './instruction';

type Decoder = (instruction: Instruction, opcode: number) => void;

/** Mask, pattern, and the decoder for opcodes that match. The first match wins; the rest are undefined. */
const FORMATS: readonly (readonly [number, number, Decoder | undefined])[] = [
  [0xf800, 0x1800, addOrSubtract],
  [0xe000, 0x0000, moveShifted],
  [0xe000, 0x2000, withImmediate],
  [0xfc00, 0x4000, arithmetic],
  // ARMv5 put BLX here.
  [0xff80, 0x4780, undefined],
  [0xfc00, 0x4400, highRegisters],
  [0xf800, 0x4800, loadLiteral],
  [0xf000, 0x5000, registerOffset],
  [0xe000, 0x6000, (instruction, opcode) => immediateOffset(instruction, opcode & 0x1000 ? Width.Byte : Width.Word)],
  [0xf000, 0x8000, (instruction) => immediateOffset(instruction, Width.Half)],
  [0xf000, 0x9000, stackOffset],
  [0xf000, 0xa000, loadAddress],
  [0xff00, 0xb000, adjustStack],
  [0xf600, 0xb400, pushOrPop],
  [0xf000, 0xc000, blockTransfer],
  [0xff00, 0xde00, undefined],
  [0xff00, 0xdf00, softwareInterrupt],
  [0xf000, 0xd000, conditionalBranch],
  [0xf800, 0xe000, (instruction, opcode) => branch(instruction, Op.Branch, (opcode << 21) >> 20)],
  [0xf800, 0xf000, (instruction, opcode) => branch(instruction, Op.LinkHigh, (opcode << 21) >> 9)],
  [0xf800, 0xf800, linkLow],
];

const IMMEDIATE_OPS = [Op.Mov, Op.Cmp, Op.Add, Op.Sub];
const HIGH_REGISTER_OPS = [Op.Add, Op.Cmp, Op.Mov, Op.BranchExchange];
// prettier-ignore
const ARITHMETIC_OPS = [
  Op.And, Op.Eor, Op.Mov, Op.Mov, Op.Mov, Op.Adc, Op.Sbc, Op.Mov,
  Op.Tst, Op.Rsb, Op.Cmp, Op.Cmn, Op.Orr, Op.Multiply, Op.Bic, Op.Mvn,
];
const ARITHMETIC_SHIFTS: Readonly<Record<number, Shift>> = { 2: Shift.Lsl, 3: Shift.Lsr, 4: Shift.Asr, 7: Shift.Ror };
/** STR, STRH, STRB, LDRSB, LDR, LDRH, LDRB, LDRSH. */
const OFFSET_WIDTHS = [Width.Word, Width.Half, Width.Byte, Width.Byte, Width.Word, Width.Half, Width.Byte, Width.Half];

export function decodeThumb(instruction: Instruction): void {
  const { opcode } = instruction;
  instruction.rd = opcode & 7;
  instruction.rn = (opcode >> 3) & 7;
  instruction.rm = (opcode >> 6) & 7;
  FORMATS.find((format) => (opcode & format[0]) === format[1])?.[2]?.(instruction, opcode);
}

function moveShifted(instruction: Instruction, opcode: number): void {
  instruction.op = Op.Mov;
  instruction.setsFlags = true;
  instruction.rm = instruction.rn;
  shiftByAmount(instruction, (opcode >> 11) & 3, (opcode >> 6) & 31);
}

function addOrSubtract(instruction: Instruction, opcode: number): void {
  instruction.op = opcode & 0x200 ? Op.Sub : Op.Add;
  instruction.setsFlags = true;
  if (opcode & 0x400) instruction.immediate = instruction.rm;
  else instruction.operand = Operand.Register;
}

function withImmediate(instruction: Instruction, opcode: number): void {
  instruction.op = IMMEDIATE_OPS[(opcode >> 11) & 3];
  instruction.setsFlags = true;
  instruction.rd = instruction.rn = (opcode >> 8) & 7;
  instruction.immediate = opcode & 0xff;
}

function arithmetic(instruction: Instruction, opcode: number): void {
  const code = (opcode >> 6) & 15;
  const { rd, rn: source } = instruction;
  instruction.op = ARITHMETIC_OPS[code];
  instruction.setsFlags = true;
  if (instruction.op === Op.Rsb) return;
  instruction.rn = rd;
  if (instruction.op === Op.Mov) {
    instruction.operand = Operand.ShiftedByRegister;
    instruction.shift = ARITHMETIC_SHIFTS[code];
    instruction.rm = rd;
    instruction.rs = source;
    return;
  }
  instruction.operand = Operand.Register;
  instruction.rm = source;
  instruction.rs = rd;
  instruction.signed = instruction.op === Op.Multiply;
}

function highRegisters(instruction: Instruction, opcode: number): void {
  instruction.op = HIGH_REGISTER_OPS[(opcode >> 8) & 3];
  instruction.setsFlags = instruction.op === Op.Cmp;
  instruction.operand = Operand.Register;
  instruction.rn = (opcode & 7) | ((opcode >> 4) & 8);
  instruction.rd = instruction.setsFlags ? 0 : instruction.rn;
  instruction.rm = (opcode >> 3) & 15;
}

/** The forms with a register in bits 10:8 and a count of words in the low byte. */
function wordsFrom(instruction: Instruction, op: Op, base: number): void {
  instruction.op = op;
  instruction.rd = (instruction.opcode >> 8) & 7;
  instruction.rn = base;
  instruction.immediate = (instruction.opcode & 0xff) << 2;
  if (base === PC) instruction.pcValue &= ~3;
}

function loadLiteral(instruction: Instruction): void {
  wordsFrom(instruction, Op.Load, PC);
}

function stackOffset(instruction: Instruction, opcode: number): void {
  wordsFrom(instruction, opcode & 0x800 ? Op.Load : Op.Store, SP);
}

function loadAddress(instruction: Instruction, opcode: number): void {
  wordsFrom(instruction, Op.Add, opcode & 0x800 ? SP : PC);
}

function registerOffset(instruction: Instruction, opcode: number): void {
  const code = (opcode >> 9) & 7;
  instruction.op = code < 3 ? Op.Store : Op.Load;
  instruction.operand = Operand.Register;
  instruction.width = OFFSET_WIDTHS[code];
  instruction.signed = (code & 3) === 3;
}

function immediateOffset(instruction: Instruction, width: Width): void {
  instruction.op = instruction.opcode & 0x800 ? Op.Load : Op.Store;
  instruction.width = width;
  instruction.immediate = ((instruction.opcode >> 6) & 31) << width;
}

function adjustStack(instruction: Instruction, opcode: number): void {
  instruction.op = opcode & 0x80 ? Op.Sub : Op.Add;
  instruction.rd = instruction.rn = SP;
  instruction.immediate = (opcode & 0x7f) << 2;
}

function blockTransfer(instruction: Instruction, opcode: number): void {
  instruction.op = opcode & 0x800 ? Op.LoadMultiple : Op.StoreMultiple;
  instruction.rn = (opcode >> 8) & 7;
  instruction.before = false;
  instruction.writesBack = true;
  instruction.list = opcode & 0xff;
}

function pushOrPop(instruction: Instruction, opcode: number): void {
  blockTransfer(instruction, opcode);
  const pops = instruction.op === Op.LoadMultiple;
  instruction.rn = SP;
  instruction.before = !pops;
  instruction.up = pops;
  if (opcode & 0x100) instruction.list |= 1 << (pops ? PC : LR);
}

function branch(instruction: Instruction, op: Op, offset: number): void {
  instruction.op = op;
  instruction.immediate = (instruction.pcValue + offset) | 0;
}

function conditionalBranch(instruction: Instruction, opcode: number): void {
  instruction.condition = (opcode >> 8) & 15;
  branch(instruction, Op.Branch, (opcode << 24) >> 23);
}

function linkLow(instruction: Instruction, opcode: number): void {
  instruction.op = Op.LinkLow;
  instruction.immediate = (opcode & 0x7ff) << 1;
}

function softwareInterrupt(instruction: Instruction, opcode: number): void {
  instruction.op = Op.SoftwareInterrupt;
  instruction.immediate = opcode & 0xff;
}
