import { decode } from '../../cpu/isa/decode';
import { Instruction, Op, Operand, PC, Width } from '../../cpu/isa/instruction';
import type { Content } from '../../formats/elf-symbols';
import { armSyntax } from './arm-syntax';
import { number, type Syntax } from './operands';
import { thumbSyntax } from './thumb-syntax';

/** What turns the numbers in an instruction into something to read. */
export interface Surroundings {
  /** The bytes from an address; fewer than `length` where memory ends. */
  peek(address: number, length: number): Uint8Array;
  /** Such as `main+0x10`. */
  nameOf(address: number): string | undefined;
}

const MNEMONIC_COLUMN = 7;
/** Smaller constants read well enough in decimal. */
const LEAST_HEXADECIMAL = 10;
/** A literal below this is more likely a count than an address among the vectors and start-up code. */
const LEAST_NAMED_LITERAL = 0x100;
const DATA_DIRECTIVES: Record<number, string> = { 1: '.byte', 2: '.short', 4: '.word' };

/**
 * One instruction or item of data, as `objdump -M reg-names-std` spells it, with remarks after an `@`.
 * @param bytes Four for ARM and for Thumb's BL, two for the rest of Thumb, and one, two or four for data.
 */
export function disassemble(address: number, bytes: Uint8Array, content: Content, around: Surroundings): string {
  const value = littleEndian(bytes);
  if (content === 'data') {
    const name = bytes.length === 4 ? literalName(value, around) : undefined;
    return line({ mnemonic: DATA_DIRECTIVES[bytes.length], operands: [number(value, 2 * bytes.length)] }, name);
  }
  const thumb = content === 'thumb';
  const instruction = decode(new Instruction(address | 0, thumb, thumb ? value & 0xffff : value | 0));
  const { op, immediate } = instruction;
  if (thumb && bytes.length === 4) {
    const low = decode(new Instruction((address + 2) | 0, true, value >>> 16));
    return line({ mnemonic: 'bl', operands: [place(immediate + low.immediate, around)] });
  }
  const syntax = thumb ? thumbSyntax(instruction) : armSyntax(instruction);
  if (!syntax) {
    const remark = op === Op.Undefined ? 'undefined' : `${op === Op.LinkHigh ? 'first' : 'second'} half of a bl`;
    return line({ mnemonic: thumb ? '.inst.n' : '.inst', operands: [number(value, 2 * bytes.length)] }, remark);
  }
  if (op === Op.Branch || op === Op.BranchLink) return line({ ...syntax, operands: [place(immediate, around)] });
  return line(syntax, remarkOn(instruction, around));
}

/** Whether four bytes of Thumb code are the two halves of a BL. */
export function isLongBranch(bytes: Uint8Array): boolean {
  const opAt = (offset: number): Op =>
    decode(new Instruction(0, true, littleEndian(bytes.subarray(offset, offset + 2)))).op;
  return bytes.length === 4 && opAt(0) === Op.LinkHigh && opAt(2) === Op.LinkLow;
}

export function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

function line({ mnemonic, operands }: Syntax, remark?: string): string {
  const text = `${mnemonic.padEnd(MNEMONIC_COLUMN)} ${operands.join(', ')}`.trimEnd();
  return remark === undefined ? text : `${text}  @ ${remark}`;
}

function place(address: number, around: Surroundings): string {
  const name = around.nameOf(address >>> 0);
  return name === undefined ? number(address) : `${number(address)} <${name}>`;
}

function literalName(value: number, around: Surroundings): string | undefined {
  return value < LEAST_NAMED_LITERAL ? undefined : around.nameOf(value);
}

function remarkOn(instruction: Instruction, around: Surroundings): string | undefined {
  const { op, operand, rn, immediate, pcValue, up, before } = instruction;
  if (operand !== Operand.Immediate) return undefined;
  if (rn === PC && (op === Op.Add || op === Op.Sub)) {
    return place(pcValue + (op === Op.Add ? immediate : -immediate), around);
  }
  const transfers = op === Op.Load || op === Op.Store;
  if (rn === PC && transfers && before) {
    const address = (pcValue + (up ? immediate : -immediate)) >>> 0;
    return op === Op.Load ? literal(address, instruction.width, around) : place(address, around);
  }
  const hasConstant = transfers || op <= Op.Mvn || op === Op.WriteStatus;
  return hasConstant && immediate >>> 0 >= LEAST_HEXADECIMAL ? number(immediate) : undefined;
}

function literal(address: number, width: Width, around: Surroundings): string {
  const size = 1 << width;
  const bytes = around.peek(address, size);
  if (bytes.length < size || address % size !== 0) return place(address, around);
  const value = littleEndian(bytes);
  const name = width === Width.Word ? literalName(value, around) : undefined;
  return `[${number(address)}] = ${number(value, 2 * size)}${name === undefined ? '' : ` <${name}>`}`;
}
