import { Emitter } from '../sim/emitter';
import type { StateStore } from '../sim/state';
import { LR, PC } from './isa/instruction';
import { Mode, Status } from './isa/status';
import type { Registers } from './registers';

export type ExceptionKind = 'undefined' | 'swi' | 'prefetchAbort' | 'dataAbort' | 'irq' | 'fiq';

interface Entry {
  readonly vector: number;
  readonly mode: Mode;
  /** What is added to the instruction's address to make LR, in ARM and in Thumb state. */
  readonly link: readonly [number, number];
}

export const EXCEPTIONS: Readonly<Record<ExceptionKind, Entry>> = {
  undefined: { vector: 0x04, mode: Mode.Undefined, link: [4, 2] },
  swi: { vector: 0x08, mode: Mode.Supervisor, link: [4, 2] },
  prefetchAbort: { vector: 0x0c, mode: Mode.Abort, link: [4, 4] },
  dataAbort: { vector: 0x10, mode: Mode.Abort, link: [8, 8] },
  irq: { vector: 0x18, mode: Mode.Irq, link: [4, 4] },
  fiq: { vector: 0x1c, mode: Mode.Fiq, link: [4, 4] },
};

/** An exception that has been entered. Numbers are unsigned. */
export type TakenException = {
  readonly kind: ExceptionKind;
  /** R0 to R15 of the code that it left. R15 is the instruction that caused it or, for an interrupt, was next. */
  readonly registers: readonly number[];
  readonly cpsr: number;
  readonly cycle: number;
  /** An abort's address, an SWI's number, an undefined opcode, or the channel of an IRQ (-1 if none). */
  readonly detail: number;
  /** Whether a data abort came from a write. */
  readonly write: boolean;
};

/** Copying an array that holds large numbers already is quicker than growing one. */
const BLANK_REGISTERS = Array.from({ length: PC + 1 }, () => 2 ** 32);

/** Handlers that never return leave their entry behind, so the oldest make way. */
const MAX_NESTING = 24;

/** Enters exceptions, and remembers those that have not returned, for the debugger's call stack. */
export class Exceptions {
  readonly taken = new Emitter<TakenException>();
  /** Fires during a return from an exception, before CPSR is restored. */
  readonly left = new Emitter();
  private readonly state: { active: TakenException[] };

  constructor(
    private readonly registers: Registers,
    store: StateStore,
    private readonly now: () => number,
  ) {
    this.state = store.track('cpu.exceptions', { active: [] });
  }

  /** Outermost first. */
  get active(): readonly TakenException[] {
    return this.state.active;
  }

  /** Leaves the instruction at PC for the vector. */
  enter(kind: ExceptionKind, detail: number, write = false): void {
    const { registers } = this;
    const { vector, mode, link } = EXCEPTIONS[kind];
    const { cpsr, pc, thumb } = registers;
    const values = BLANK_REGISTERS.slice();
    for (let register = 0; register < PC; register++) values[register] = registers.cells[register] >>> 0;
    values[PC] = pc;
    const exception = { kind, registers: values, cpsr, cycle: this.now(), detail, write };

    const masks = Status.IrqMasked | (kind === 'fiq' ? Status.FiqMasked : 0);
    registers.cpsr = (cpsr & ~(Status.Mode | Status.Thumb)) | masks | mode;
    registers.setSpsr(cpsr);
    registers.cells[LR] = pc + link[thumb ? 1 : 0];
    registers.pc = vector;
    if (this.state.active.push(exception) > MAX_NESTING) this.state.active.shift();
    this.taken.emit(exception);
  }

  /** Notes a return from the present mode. Anything entered since that mode's exception has ended too. */
  leave(): void {
    const { active } = this.state;
    let index = active.length - 1;
    while (index >= 0 && EXCEPTIONS[active[index].kind].mode !== this.registers.mode) index--;
    while (index >= 0 && active.length > index) active.pop();
    this.left.emit();
  }

  reset(): void {
    this.state.active = [];
  }
}
