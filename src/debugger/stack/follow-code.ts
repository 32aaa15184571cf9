/** Unwinds code that has no frame information, by following it in thought until it returns. It needs no symbols. */
import { registersWritten } from '../../cpu/isa/dataflow';
import { bitsIn, Condition, LR, Op, Operand, PC, SP, Width, type Instruction } from '../../cpu/isa/instruction';
import type { Debuggee } from '../debuggee';
import { callBefore } from './call-sites';
import type { MachineFrame, Slot } from './machine-frame';

const MOST_INSTRUCTIONS = 4000;
const LONGEST_EPILOGUE = 4;
const CHANGED_BY_CALLS = [0, 1, 2, 3, 12, LR];

/** Where a function returns to, with bit 0 set for Thumb, and where the caller's registers are. */
export interface Return {
  readonly address: number;
  readonly slots: readonly Slot[];
  readonly guessed?: boolean;
}

/** A value and where it is now, before any of the imagined instructions has run. */
type Known = { readonly value: number | undefined; readonly slot: Slot };

const UNKNOWN: Known = { value: undefined, slot: undefined };

function constant(value: number | undefined): Known {
  return value === undefined ? UNKNOWN : { value: value >>> 0, slot: { value: value >>> 0 } };
}

/** One way through the code. Conditions are not evaluated: any way to a return will do. */
class Path {
  constructor(
    private readonly debuggee: Debuggee,
    public address: number,
    public thumb: boolean,
    readonly registers: Known[],
    private readonly stored = new Map<number, Known>(),
  ) {}

  fork(address: number): Path {
    return new Path(this.debuggee, address, this.thumb, [...this.registers], new Map(this.stored));
  }

  /** Gives what it leaves in R15, which matters only if it writes that. */
  execute(instruction: Instruction): number | undefined {
    const { registers } = this;
    const { op, rd, rm, immediate } = instruction;
    registers[PC] = constant(instruction.pcValue);
    if (op === Op.Branch) return immediate >>> 0;
    if (op === Op.BranchExchange) return registers[rm].value;
    if (op === Op.LoadMultiple || op === Op.StoreMultiple) this.transferMany(instruction);
    else if (op === Op.Load || op === Op.Store) this.transfer(instruction);
    else if (op === Op.Mov) registers[rd] = this.operand(instruction);
    else if (op === Op.Add || op === Op.Sub) registers[rd] = constant(this.offsetBase(instruction, op === Op.Add));
    else for (const register of bitsIn(registersWritten(instruction))) registers[register] = UNKNOWN;
    return registers[PC].value;
  }

  private operand({ operand, immediate, rm }: Instruction): Known {
    if (operand === Operand.Immediate) return constant(immediate);
    return operand === Operand.Register ? this.registers[rm] : UNKNOWN;
  }

  private offsetBase(instruction: Instruction, up: boolean): number | undefined {
    const [base, offset] = [this.registers[instruction.rn].value, this.operand(instruction).value];
    return base === undefined || offset === undefined ? undefined : (base + (up ? offset : -offset)) >>> 0;
  }

  private transfer(instruction: Instruction): void {
    const { op, rd, rn, before, writesBack, width } = instruction;
    const moved = this.offsetBase(instruction, instruction.up);
    const address = before ? moved : this.registers[rn].value;
    if (writesBack) this.registers[rn] = constant(moved);
    this.move(op === Op.Load, rd, width === Width.Word ? address : undefined);
  }

  private transferMany({ op, rn, up, span, firstOffset, transferred, writesBack }: Instruction): void {
    const base = this.registers[rn].value;
    if (writesBack) this.registers[rn] = constant(base === undefined ? undefined : base + (up ? span : -span));
    bitsIn(transferred).forEach((register, n) => {
      this.move(op === Op.LoadMultiple, register, base === undefined ? undefined : (base + firstOffset + 4 * n) >>> 0);
    });
  }

  private move(load: boolean, register: number, address: number | undefined): void {
    if (!load) {
      if (address !== undefined) this.stored.set(address, this.registers[register]);
    } else if (address === undefined) this.registers[register] = UNKNOWN;
    else {
      const inMemory = { value: this.debuggee.machine.probe.peekWord(address), slot: { address } };
      this.registers[register] = this.stored.get(address) ?? inMemory;
    }
  }
}

/** Whether the frame is a few instructions from its return, where many compilers' frame information is out of date. */
export function inEpilogue(debuggee: Debuggee, { pc, thumb, state }: MachineFrame): boolean {
  for (let n = 0; n < LONGEST_EPILOGUE && !state.calling; n++) {
    const instruction = debuggee.instructionAt(pc + n * (thumb ? 2 : 4), thumb);
    if (instruction?.condition !== Condition.Always) return false;
    const { op, rd, rn } = instruction;
    if (op === Op.BranchExchange || (op === Op.LoadMultiple && instruction.writesPc)) return true;
    if (!(op === Op.LoadMultiple || (op === Op.Load && rn === SP) || (op <= Op.Mvn && rd === SP))) return false;
  }
  return false;
}

/** Gives `exception` if it finds only a return from one, and undefined if the code never returns. */
export function followToReturn(debuggee: Debuggee, frame: MachineFrame): Return | 'exception' | undefined {
  let otherwise: 'exception' | undefined;
  const registers = frame.state.slots.map((slot, n) => ({ value: frame.register(n), slot }));
  if (frame.state.calling) registers[LR] = UNKNOWN;
  const paths = [new Path(debuggee, frame.pc, frame.thumb, registers)];
  const visited = new Set<string>();
  for (let path = paths.pop(); path && visited.size < MOST_INSTRUCTIONS; path = paths.pop()) {
    const key = `${path.address} ${path.registers[SP].value}`;
    const instruction = debuggee.instructionAt(path.address, path.thumb);
    if (visited.has(key) || !instruction) continue;
    visited.add(key);
    const { op, condition, size } = instruction;
    const next = path.address + size;
    if (condition !== Condition.Always) paths.push(path.fork(next));
    if (instruction.restoresStatus) otherwise = 'exception';
    if (instruction.restoresStatus || op >= Op.Undefined) continue;

    const linked = path.registers[LR].value === next && path.registers[LR].slot !== registers[LR].slot;
    const target = path.execute(instruction);
    if (!instruction.writesPc) path.address = next;
    else if (op === Op.BranchLink || op === Op.LinkLow || linked) {
      // What follows a call that never returns may be a literal pool.
      if (isData(debuggee, next)) continue;
      for (const register of CHANGED_BY_CALLS) path.registers[register] = UNKNOWN;
      path.address = next;
    } else if (target === undefined) continue;
    else {
      // Only BX changes the state.
      const address = op === Op.BranchExchange ? target : ((target & ~1) | Number(path.thumb)) >>> 0;
      const isReturn = op !== Op.Branch && (callBefore(debuggee, address)?.kind ?? 'jump') !== 'jump';
      const slots = path.registers.map(({ slot }) => slot);
      if (isReturn) return { address, slots: slots.with(SP, constant(path.registers[SP].value).slot) };
      path.address = (address & ~1) >>> 0;
      path.thumb = (address & 1) !== 0;
    }
    paths.push(path);
  }
  return otherwise;
}

function isData({ program }: Debuggee, address: number): boolean {
  return program.ask((image) => image.symbols.contentAt(address)) === 'data';
}
