import { lowestBit } from '../../sim/bits';
import type { Emitter } from '../../sim/emitter';
import { PC, Width, type Instruction } from '../isa/instruction';
import { Mode } from '../isa/status';
import { AWKWARD, type Bus } from '../memory/bus';
import type { Registers } from '../registers';
import type { Alu } from './alu';

/** An access whose unsigned address is no multiple of its size. */
export interface Misalignment {
  readonly address: number;
  readonly width: Width;
  readonly write: boolean;
}

/**
 * Loads and stores. A value for R15 is left in its cell. When an access aborts, the base is still written back, but
 * no register is loaded from then on.
 */
export class Transfers {
  private readonly cells: Int32Array;

  constructor(
    private readonly registers: Registers,
    private readonly bus: Bus,
    private readonly alu: Alu,
    private readonly misaligned: Emitter<Misalignment>,
  ) {
    this.cells = registers.cells;
  }

  /** The address that a single load or store would use now. */
  addressOf(instruction: Instruction): number {
    return instruction.before ? this.indexed(instruction) : this.cells[instruction.rn];
  }

  load(instruction: Instruction): void {
    const value = this.read(this.index(instruction), instruction.width, instruction.signed);
    if (!this.bus.aborted) this.cells[instruction.rd] = value;
  }

  store(instruction: Instruction): void {
    const value = this.stored(instruction, instruction.rd);
    this.write(this.index(instruction), instruction.width, value);
  }

  swap(instruction: Instruction): void {
    const { cells, bus } = this;
    const address = cells[instruction.rn];
    const value = this.read(address, instruction.width, false);
    this.write(address, instruction.width, this.stored(instruction, instruction.rm));
    if (!bus.aborted) cells[instruction.rd] = value;
  }

  loadMultiple(instruction: Instruction): void {
    const { cells, bus } = this;
    const { rn, transferred } = instruction;
    const userBank = instruction.setsFlags && (transferred & (1 << PC)) === 0;
    let address = this.firstAddress(instruction);
    if (instruction.writesBack) cells[rn] += instruction.up ? instruction.span : -instruction.span;
    const base = cells[rn];
    for (let rest = transferred; rest !== 0; rest &= rest - 1, address = (address + 4) | 0) {
      const register = lowestBit(rest);
      const value = bus.read(address, Width.Word, rest !== transferred);
      if (bus.aborted) continue;
      if (userBank) this.registers.set(register, value, Mode.User);
      else cells[register] = value;
    }
    if (bus.aborted) cells[rn] = base;
  }

  /** The base is written back after the first word, so only there does it go out with its old value. */
  storeMultiple(instruction: Instruction): void {
    const { cells, bus } = this;
    const { rn, transferred } = instruction;
    let address = this.firstAddress(instruction);
    for (let rest = transferred; rest !== 0; rest &= rest - 1, address = (address + 4) | 0) {
      const register = lowestBit(rest);
      const userBank = instruction.setsFlags && register !== PC;
      const value = userBank ? this.registers.get(register, Mode.User) | 0 : this.stored(instruction, register);
      bus.write(address, Width.Word, value, rest !== transferred);
      if (rest === transferred && instruction.writesBack)
        cells[rn] += instruction.up ? instruction.span : -instruction.span;
    }
  }

  private firstAddress(instruction: Instruction): number {
    const address = (this.cells[instruction.rn] + instruction.firstOffset) | 0;
    if (address & 3) this.noteMisaligned(address, Width.Word, instruction.writesMemory);
    return address & ~3;
  }

  private noteMisaligned(address: number, width: Width, write: boolean): void {
    this.bus.reached |= AWKWARD;
    this.misaligned.emit({ address: address >>> 0, width, write });
  }

  private indexed(instruction: Instruction): number {
    const offset = this.alu.operand(instruction);
    return (this.cells[instruction.rn] + (instruction.up ? offset : -offset)) | 0;
  }

  /** Gives the address, and writes the base back. */
  private index(instruction: Instruction): number {
    const base = this.cells[instruction.rn];
    const indexed = this.indexed(instruction);
    if (instruction.writesBack) this.cells[instruction.rn] = indexed;
    return instruction.before ? indexed : base;
  }

  /** Data goes out a cycle late, when R15 is one more instruction ahead. */
  private stored(instruction: Instruction, register: number): number {
    return register === PC ? (this.cells[PC] + instruction.size) | 0 : this.cells[register];
  }

  private read(address: number, width: Width, signed: boolean): number {
    const misalignment = address & ((1 << width) - 1);
    const value = this.bus.read(address ^ misalignment, width, false);
    if (misalignment === 0) return !signed ? value : width === Width.Byte ? (value << 24) >> 24 : (value << 16) >> 16;
    this.noteMisaligned(address, width, false);
    // LDRSH at an odd address loads a signed byte; the others rotate the addressed byte to the bottom.
    return signed ? (value << 16) >> 24 : (value >>> (8 * misalignment)) | (value << (32 - 8 * misalignment));
  }

  private write(address: number, width: Width, value: number): void {
    const misalignment = address & ((1 << width) - 1);
    if (misalignment !== 0) this.noteMisaligned(address, width, true);
    this.bus.write(address ^ misalignment, width, value, false);
  }
}
