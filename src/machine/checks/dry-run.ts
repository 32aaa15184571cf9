import { Alu } from '../../cpu/interpreter/alu';
import { decode } from '../../cpu/isa/decode';
import { bitsIn, Instruction, LR, Op, PC, Width } from '../../cpu/isa/instruction';
import type { Bus } from '../../cpu/memory/bus';
import { Cell } from '../../cpu/memory/layout';
import { Registers } from '../../cpu/registers';
import { StateStore } from '../../sim/state';

const MAX_INSTRUCTIONS = 48;

/** A word that a loop reads and has not stored to itself. Both are unsigned. */
export interface LoopRead {
  readonly address: number;
  readonly pc: number;
}

interface Turn {
  readonly reads: LoopRead[];
  /** Digests of the instructions run, and of the results that they set the flags by. */
  path: number;
  results: number;
  closed: boolean;
}

const mix = (digest: number, value: number): number => Math.imul(digest ^ value, 0x01000193) ^ (value >>> 16);

/**
 * Runs a short loop on a copy of the registers, with every load a `peek` and every store kept to itself.
 *
 * `src/cpu/polling` also knows a waiting loop, but cannot serve here. It watches turns that really run, so it cannot ask
 * what the loop would do if a bit were different, and when it looks depends on the engine and the slice, while a
 * diagnostic must come on the same cycle in any run. This, in turn, counts no cycles, so nothing can be skipped by it.
 */
export class DryRun {
  private readonly cells = new Int32Array(Cell.Count);
  private readonly registers = new Registers(this.cells, new StateStore());
  private readonly alu = new Alu(this.cells);
  private readonly settled = new Int32Array(Cell.Count);
  /** By the address of a word. */
  private stored = new Map<number, number>();
  private settledStores = new Map<number, number>();
  private flipped = { address: 0, mask: 0 };

  constructor(
    private readonly bus: Bus,
    private readonly live: Registers,
  ) {}

  /** What the CPU reads if it is in a loop that changes nothing, and so will go on until one of those words changes. */
  waitingLoop(): LoopRead[] | undefined {
    const { cells, settled } = this;
    cells.set(this.live.cells.subarray(0, Cell.Count));
    this.stored = new Map();
    this.flipped = { address: 0, mask: 0 };
    // The first turn replaces what was read before the present.
    if (!this.turn().closed) return undefined;
    settled.set(cells);
    this.settledStores = new Map(this.stored);
    const { closed, reads } = this.turn();
    const sameRegisters = cells.every((value, index) => index === PC || value === settled[index]);
    const sameMemory = [...this.stored].every(([address, value]) => this.settledStores.get(address) === value);
    return closed && sameRegisters && sameMemory ? reads : undefined;
  }

  /** The bits of a word that the loop just found tests: those that would change its course or, if none alone, its flags. */
  testedBits(address: number): number {
    const [path, results] = this.outcome(address, 0);
    let turning = 0;
    let compared = 0;
    for (let mask = 1; mask !== 0; mask <<= 1) {
      const [otherPath, otherResults] = this.outcome(address, mask);
      if (otherPath !== path) turning |= mask;
      if (otherResults !== results) compared |= mask;
    }
    return (turning || compared) >>> 0;
  }

  /** Two turns, since the first may begin between the load and the test. */
  private outcome(address: number, mask: number): [number, number] {
    this.cells.set(this.settled);
    this.stored = new Map(this.settledStores);
    this.flipped = { address: address | 0, mask };
    const first = this.turn();
    const second = first.closed ? this.turn() : first;
    return [mix(first.path, second.path), mix(first.results, second.results)];
  }

  private turn(): Turn {
    const { cells, registers } = this;
    const start = cells[Cell.Pc];
    const turn: Turn = { reads: [], path: 0, results: 0, closed: false };
    for (let count = 0; count < MAX_INSTRUCTIONS && !turn.closed; count++) {
      const { pc, thumb } = registers;
      const opcode = this.bus.peek(pc | 0, thumb ? Width.Half : Width.Word);
      if (opcode === undefined) break;
      const instruction = decode(new Instruction(pc | 0, thumb, opcode));
      cells[PC] = instruction.pcValue;
      cells[Cell.Pc] += instruction.size;
      if (registers.passes(instruction.condition)) {
        turn.path = mix(turn.path, pc);
        if (!this.execute(instruction, turn)) break;
        if (instruction.setsFlags) turn.results = mix(turn.results, cells[Cell.Zero]);
      }
      turn.closed = cells[Cell.Pc] === start;
    }
    return turn;
  }

  /** Returns false for what a loop that only waits would not do. */
  private execute(instruction: Instruction, turn: Turn): boolean {
    const { cells } = this;
    const { op, immediate } = instruction;
    if (instruction.restoresStatus) return false;
    const next = cells[Cell.Pc];
    if (op <= Op.Mvn) this.alu.process(instruction);
    else if (op >= Op.Load && op <= Op.StoreMultiple) {
      if (!this.transfer(instruction, turn)) return false;
    } else if (op === Op.Branch || op === Op.BranchLink) cells[PC] = immediate;
    else if (op === Op.LinkHigh) cells[LR] = immediate;
    else if (op === Op.LinkLow) cells[PC] = cells[LR] + immediate;
    else if (op === Op.BranchExchange) cells[Cell.Pc] = cells[PC] = cells[instruction.rm];
    else return false;
    if (op === Op.BranchLink || op === Op.LinkLow) cells[LR] = next;
    if (instruction.writesPc) this.registers.pc = cells[PC];
    return true;
  }

  private transfer(instruction: Instruction, turn: Turn): boolean {
    const { cells } = this;
    const { op, rn, up } = instruction;
    const single = op === Op.Load || op === Op.Store;
    const base = cells[rn];
    const distance = single ? this.alu.operand(instruction) : instruction.span;
    const moved = (base + (up ? distance : -distance)) | 0;
    const first = single ? (instruction.before ? moved : base) : base + instruction.firstOffset;
    if (instruction.writesBack) cells[rn] = moved;
    const registers = single ? [instruction.rd] : bitsIn(instruction.transferred);
    return registers.every((register, n) => this.access(instruction, (first + 4 * n) | 0, register, turn));
  }

  private access(instruction: Instruction, address: number, register: number, turn: Turn): boolean {
    const { bus, cells, stored, flipped } = this;
    const { width, signed, writesMemory } = instruction;
    const word = address & ~3;
    const value = stored.get(word) ?? bus.peek(word, Width.Word);
    if (value === undefined || address & ((1 << width) - 1)) return false;
    const shift = 8 * (address & 3);
    const spare = 32 - (8 << width);
    if (writesMemory) {
      const lanes = (-1 >>> spare) << shift;
      stored.set(word, (value & ~lanes) | ((cells[register] << shift) & lanes));
      return bus.regionAt(word).writable;
    }
    if (!stored.has(word)) turn.reads.push({ address: word >>> 0, pc: instruction.address >>> 0 });
    const atTop = ((word === flipped.address ? value ^ flipped.mask : value) >> shift) << spare;
    cells[register] = signed ? atTop >> spare : atTop >>> spare;
    return true;
  }
}
