import type { StateStore } from '../sim/state';
import { Condition, PC, SP } from './isa/instruction';
import { Mode, Status } from './isa/status';
import { Cell } from './memory/layout';

/** A bank has room for R8 to R14, and keeps SPSR where R15 would be. */
const BANK_SIZE = 8;
const SPSR = 15;
const USER_BANK = 0;
const FIQ_BANK = 1;
/** By mode bits. The values that name no mode get the user bank. */
const BANKS = new Uint8Array(32);
[Mode.Fiq, Mode.Irq, Mode.Supervisor, Mode.Abort, Mode.Undefined].forEach((mode, n) => (BANKS[mode] = n + 1));
/** The ARM7TDMI has no 26-bit modes, so this mode bit is always set. */
const MODE_32_BIT = 0x10;
const RESET_STATUS = Mode.Supervisor | Status.IrqMasked | Status.FiqMasked;

function slotOf(bank: number, register: number): number {
  return (register < SP && bank !== FIQ_BANK ? USER_BANK : bank) * BANK_SIZE + register - 8;
}

/** The 31 registers and 6 status registers. Values come out unsigned. */
export class Registers {
  /** The registers of the modes that are not in use. */
  private readonly banked = new Int32Array(6 * BANK_SIZE);

  constructor(
    readonly cells: Int32Array,
    store: StateStore,
  ) {
    this.reset();
    store.add('cpu.registers', {
      save: () => ({ inUse: cells.slice(0, PC), banked: this.banked.slice(), pc: this.pc, cpsr: this.cpsr }),
      restore: (data) => {
        const saved = data as { inUse: Int32Array; banked: Int32Array; pc: number; cpsr: number };
        this.cpsr = saved.cpsr;
        this.pc = saved.pc;
        cells.set(saved.inUse);
        this.banked.set(saved.banked);
      },
    });
  }

  /** The address of the instruction that runs now or next. */
  get pc(): number {
    return (this.cells[Cell.Pc] & ~1) >>> 0;
  }

  set pc(address: number) {
    this.cells[Cell.Pc] = this.thumb ? address | 1 : address & ~3;
  }

  get thumb(): boolean {
    return (this.cells[Cell.Pc] & 1) !== 0;
  }

  get mode(): Mode {
    return this.cells[Cell.Control] & Status.Mode;
  }

  get cpsr(): number {
    const { cells } = this;
    const signs = (cells[Cell.Negative] & (1 << 31)) | ((cells[Cell.Overflow] >>> 31) << 28);
    const flags = signs | (cells[Cell.Zero] === 0 ? 1 << 30 : 0) | (cells[Cell.Carry] << 29);
    return (flags | cells[Cell.Control] | (this.thumb ? Status.Thumb : 0)) >>> 0;
  }

  set cpsr(value: number) {
    const key = this.cells[Cell.Pc];
    this.setFlags(value);
    this.setControl(value);
    this.cells[Cell.Pc] = value & Status.Thumb ? key | 1 : key & ~3;
  }

  get hasSpsr(): boolean {
    return BANKS[this.mode] !== USER_BANK;
  }

  /** A register as `mode` sees it. R15 is `pc`. */
  get(register: number, mode = this.mode): number {
    if (register === PC) return this.pc;
    const slot = this.parkedSlot(register, mode);
    return (slot < 0 ? this.cells[register] : this.banked[slot]) >>> 0;
  }

  set(register: number, value: number, mode = this.mode): void {
    const slot = register === PC ? -1 : this.parkedSlot(register, mode);
    if (register === PC) this.pc = value;
    else if (slot < 0) this.cells[register] = value;
    else this.banked[slot] = value;
  }

  /** User and System mode have none, and read CPSR. */
  getSpsr(mode = this.mode): number {
    return BANKS[mode] === USER_BANK ? this.cpsr : this.banked[slotOf(BANKS[mode], SPSR)] >>> 0;
  }

  setSpsr(value: number, mode = this.mode): void {
    if (BANKS[mode] !== USER_BANK) this.banked[slotOf(BANKS[mode], SPSR)] = value & (Status.Flags | Status.Control);
  }

  /** Takes N, Z, C and V from a status word. */
  setFlags(status: number): void {
    const { cells } = this;
    cells[Cell.Negative] = status;
    cells[Cell.Zero] = ~status & (1 << 30);
    cells[Cell.Carry] = (status >> 29) & 1;
    cells[Cell.Overflow] = status << 3;
  }

  /** Takes the mode and the interrupt masks from a status word, and swaps banks. */
  setControl(status: number): void {
    const { cells, banked } = this;
    const from = BANKS[this.mode];
    cells[Cell.Control] = (status & Status.Control & ~Status.Thumb) | MODE_32_BIT;
    const to = BANKS[this.mode];
    if (from === to) return;
    for (let register = from === FIQ_BANK || to === FIQ_BANK ? 8 : SP; register < PC; register++) {
      banked[slotOf(from, register)] = cells[register];
      cells[register] = banked[slotOf(to, register)];
    }
  }

  passes(condition: Condition): boolean {
    const { cells } = this;
    let holds: boolean;
    switch (condition & ~1) {
      case Condition.Eq:
        holds = cells[Cell.Zero] === 0;
        break;
      case Condition.Cs:
        holds = cells[Cell.Carry] !== 0;
        break;
      case Condition.Mi:
        holds = cells[Cell.Negative] < 0;
        break;
      case Condition.Vs:
        holds = cells[Cell.Overflow] < 0;
        break;
      case Condition.Hi:
        holds = cells[Cell.Carry] !== 0 && cells[Cell.Zero] !== 0;
        break;
      case Condition.Ge:
        holds = (cells[Cell.Negative] ^ cells[Cell.Overflow]) >= 0;
        break;
      case Condition.Gt:
        holds = (cells[Cell.Negative] ^ cells[Cell.Overflow]) >= 0 && cells[Cell.Zero] !== 0;
        break;
      default:
        holds = true;
    }
    return holds === ((condition & 1) === 0);
  }

  /** The architecture leaves all but PC and CPSR undefined; here they are 0. */
  reset(): void {
    this.cpsr = RESET_STATUS;
    this.pc = 0;
    this.cells.fill(0, 0, PC);
    this.banked.fill(0);
  }

  /** Where `mode` keeps a register, or -1 if it is the one in use. */
  private parkedSlot(register: number, mode: Mode): number {
    if (register < 8) return -1;
    const slot = slotOf(BANKS[mode], register);
    return slot === slotOf(BANKS[this.mode], register) ? -1 : slot;
  }
}
