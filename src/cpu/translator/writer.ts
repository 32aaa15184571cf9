import { bitsIn, PC, type Instruction } from '../isa/instruction';
import { Cell } from '../memory/layout';
import { cell, Exit, Local, METER_OFFSET, METER_SHIFT, setCell } from './convention';
import { Flag, IN_CELLS, saveFlags, type Flags } from './flags';
import * as w from './wasm';
import type { Wasm } from './wasm';

const METER = w.get(Local.Meter);
const ONE_CYCLE = 2 ** METER_SHIFT;
const SHIFT = w.wide.int(METER_SHIFT);
const REGISTERS = Array.from({ length: PC }, (_, n) => w.get(Local.FirstRegister + n));
const SAVES = REGISTERS.map((local, n) => setCell(n, local));

/** Where the CPU's state is at some point in a translation. Work is put off until paths join or leave. */
export interface Known {
  /** The registers that their locals hold. */
  loaded: number;
  /** Those of them whose cells are out of date. */
  unsaved: number;
  flags: Flags;
  /** Spent, but not yet on the meter. */
  cycles: number;
  instructions: number;
}

export function settled(loaded = 0): Known {
  return { loaded, unsaved: 0, flags: IN_CELLS, cycles: 0, instructions: 0 };
}

/** Collects a translation's code, and keeps track of where each piece of state is. */
export class Writer {
  readonly code: Wasm[] = [];
  known = settled();

  /** @param number What the translation reports itself as when it is surprised. */
  constructor(private readonly number: number) {}

  emit(...code: Wasm[]): void {
    this.code.push(code);
  }

  /** Writes code that does not come back, and so has no bearing on what follows it. */
  aside(write: () => void): void {
    const known = { ...this.known };
    write();
    this.known = known;
  }

  load(registers: number): void {
    for (const register of bitsIn(registers & ~this.known.loaded & ~(1 << PC))) {
      this.emit(w.set(Local.FirstRegister + register, cell(register)));
      this.known.loaded |= 1 << register;
    }
  }

  /** A register that is loaded, as `instruction` reads it. */
  read(instruction: Instruction, register: number): Wasm {
    return register === PC ? w.int(instruction.pcValue) : REGISTERS[register];
  }

  /** A value for R15 goes to `Target`. */
  write(register: number, value: Wasm): void {
    this.emit(w.set(Local.FirstRegister + register, value));
    if (register === PC) return;
    this.known.loaded |= 1 << register;
    this.known.unsaved |= 1 << register;
  }

  charge(cycles: number, instructions = 0): void {
    this.known.cycles += cycles;
    this.known.instructions += instructions;
  }

  /** Gives back cycles that are not known until the code runs; fewer than 0 charge some. */
  refundNow(cycles: Wasm): void {
    this.emit(w.set(Local.Meter, w.wide.add(METER, w.wide.shiftLeft(w.wide.signExtend(cycles), SHIFT))));
  }

  updateMeter(): void {
    const { known } = this;
    if (known.cycles !== 0 || known.instructions !== 0) this.emit(w.set(Local.Meter, this.meter()));
    known.cycles = known.instructions = 0;
  }

  /** Brings the meter and the cells up to date, but for flags that nothing will look at. */
  settle(flags: number = Flag.All): void {
    this.updateMeter();
    this.emit(this.saves(flags));
    this.known = settled(this.known.loaded);
  }

  /** Leaves for the interpreter at `key` unless more than `cycles` are left. */
  guard(key: number, cycles: number): void {
    this.updateMeter();
    this.emit(w.when(w.wide.less(METER, w.wide.int((cycles + 1) * ONE_CYCLE)), this.toInterpreter(key)));
  }

  /** Code that leaves for another translation, or gives an `Exit`. */
  exit(result: Wasm): Wasm {
    return [this.saves(Flag.All), w.store(w.Store.Wide, METER_OFFSET, this.meter()), w.leave(result)];
  }

  /** Code that leaves for the interpreter, because of something that a new translation might provide for. */
  surprise(key: number): Wasm {
    return [setCell(Cell.Surprised, w.int(this.number)), this.toInterpreter(key)];
  }

  saveMeter(): void {
    this.emit(w.store(w.Store.Wide, METER_OFFSET, METER));
  }

  loadMeter(): void {
    this.emit(w.set(Local.Meter, w.load(w.Load.Wide, METER_OFFSET)));
  }

  /** Runs a call out of translated code, during which the clock is right and the slice may be cut short. */
  onTheClock(key: number, call: Wasm): void {
    const { cycles } = this.known;
    const budget = w.subtract(w.wide.low(w.wide.shiftRightSigned(METER, SHIFT)), w.int(cycles));
    const left = w.wide.shiftLeft(w.wide.signExtend(w.add(cell(Cell.Budget), w.int(cycles))), SHIFT);
    this.emit(setCell(Cell.Budget, budget), setCell(Cell.Pc, w.int(key)), call);
    this.emit(w.set(Local.Meter, w.wide.or(w.wide.and(METER, w.wide.int(ONE_CYCLE - 1)), left)));
  }

  toInterpreter(key: number): Wasm {
    return [setCell(Cell.Pc, w.int(key)), this.exit(w.int(Exit.Interpret))];
  }

  private meter(): Wasm {
    const { cycles, instructions } = this.known;
    return cycles === 0 && instructions === 0
      ? METER
      : w.wide.add(METER, w.wide.int(instructions - cycles * ONE_CYCLE));
  }

  private saves(flags: number): Wasm {
    return [bitsIn(this.known.unsaved).map((register) => SAVES[register]), saveFlags(this.known.flags, flags)];
  }
}
