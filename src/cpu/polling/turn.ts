import type { CachedInstruction } from '../cached-instruction';
import type { CodeCache } from '../code-cache';
import type { Interpreter } from '../interpreter/interpreter';
import { addressRegisters } from '../isa/dataflow';
import { bitsIn, Op, PC, SP, Width, type Instruction } from '../isa/instruction';
import type { Bus } from '../memory/bus';
import { Cell } from '../memory/layout';
import type { Registers } from '../registers';
import { Slope, Taint } from './taint';

const MAX_INSTRUCTIONS = 160;

/** A read of a register that rises by itself. */
export interface RisingRead {
  readonly address: number;
  /** Unsigned. */
  readonly value: number;
}

/** Runs one turn of a loop for real, in the interpreter, and notes all that it reads and changes. */
export class Turn {
  readonly taint: Taint;
  instructions = 0;
  /** A digest of the instructions run and the registers read. */
  path = 0;
  risingReads: RisingRead[] = [];
  /** The target of the outermost branch backwards. */
  head: number | undefined;
  private headStack = 0;
  private readonly startRegisters = new Int32Array(PC);
  private startStatus = 0;
  /** What the words that it stored to held before, by address. */
  private readonly overwritten = new Map<number, number | undefined>();
  private readonly cells: Int32Array;

  constructor(
    private readonly registers: Registers,
    private readonly bus: Bus,
    private readonly code: CodeCache,
    private readonly interpreter: Interpreter,
  ) {
    this.cells = registers.cells;
    this.taint = new Taint(this.cells);
  }

  /** Returns whether it came back to where it began, with no effect beyond registers and memory. */
  run(): boolean {
    const { cells, registers } = this;
    const start = cells[Cell.Pc];
    const { mode } = registers;
    this.begin();
    while (this.instructions++ < MAX_INSTRUCTIONS && cells[Cell.Budget] > 0) {
      const instruction = this.code.at(cells[Cell.Pc]);
      if (instruction.breakpoint) return false;
      if (registers.passes(instruction.condition) && !this.follow(instruction)) return false;
      this.mix(instruction.key);
      if (this.interpreter.execute(instruction)) this.noteJump(instruction);
      if (registers.mode !== mode) return false;
      if (cells[Cell.Pc] === start) return true;
    }
    return false;
  }

  /** Whether it left all as it found it, but for values that the next turn derives afresh. */
  get changedNothing(): boolean {
    const { taint, cells } = this;
    const derived = (slope: Slope | undefined): boolean =>
      !taint.opaque && (slope === Slope.Up || slope === Slope.Down);
    if (this.registers.cpsr !== this.startStatus) return false;
    for (let register = 0; register < PC; register++) {
      if (cells[register] !== this.startRegisters[register] && !derived(taint.registers[register])) return false;
    }
    for (const [address, value] of this.overwritten) {
      if (this.bus.peek(address, Width.Word) !== value && !derived(taint.memory.get(address))) return false;
    }
    return true;
  }

  private begin(): void {
    this.instructions = this.path = this.headStack = 0;
    this.head = undefined;
    this.risingReads = [];
    if (this.overwritten.size > 0) this.overwritten.clear();
    for (let register = 0; register < PC; register++) this.startRegisters[register] = this.cells[register];
    this.startStatus = this.registers.cpsr;
    this.taint.beginTurn();
  }

  private mix(value: number): void {
    this.path = Math.imul(this.path ^ value, 0x01000193);
  }

  private noteJump({ loops }: CachedInstruction): void {
    const stack = this.cells[SP] >>> 0;
    const target = this.cells[Cell.Pc];
    if (!loops || stack < this.headStack) return;
    this.head = target;
    this.headStack = stack;
  }

  /** Returns whether an instruction that is about to run may be part of a loop that only waits. */
  private follow(instruction: Instruction): boolean {
    const { op } = instruction;
    if (op >= Op.SoftwareInterrupt || op === Op.Swap || instruction.usesSpsr || instruction.restoresStatus)
      return false;
    if (op < Op.Load || op > Op.StoreMultiple) {
      this.taint.compute(instruction);
      return true;
    }
    this.taint.use(addressRegisters(instruction));
    this.cells[PC] = instruction.pcValue;
    if (op === Op.Load || op === Op.Store) {
      return this.access(instruction, this.interpreter.transfers.addressOf(instruction), instruction.rd);
    }
    const first = (this.cells[instruction.rn] + instruction.firstOffset) & ~3;
    return (
      !instruction.setsFlags &&
      bitsIn(instruction.transferred).every((register, n) => this.access(instruction, (first + 4 * n) | 0, register))
    );
  }

  private access(instruction: Instruction, address: number, register: number): boolean {
    const { taint, bus } = this;
    const word = address & ~3;
    const whole = instruction.width === Width.Word && word === address;
    const { bank, target, writable, onAccess } = bus.regionAt(word);
    if (onAccess) return false;
    if (instruction.writesMemory) {
      if (!writable) return false;
      if (!this.overwritten.has(word)) this.overwritten.set(word, bus.peek(word, Width.Word));
      if (!whole && (taint.memory.has(word) || taint.registers[register] !== Slope.Flat)) taint.giveUp();
      taint.store(word, register);
      return true;
    }
    let slope = taint.memory.get(word) ?? Slope.Flat;
    if (bank === undefined) {
      const polling = target?.polling(word);
      if (target === undefined || polling === 'never') return false;
      this.mix(word);
      if (polling === 'rising') {
        this.risingReads.push({ address: word, value: target.peek(word) >>> 0 });
        slope = Slope.Up;
      }
    }
    if (slope !== Slope.Flat && (!whole || register === PC)) taint.giveUp();
    taint.set(register, slope);
    return true;
  }
}
