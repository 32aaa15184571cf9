import { LR, PC, SP } from '../../cpu/isa/instruction';
import { Status } from '../../cpu/isa/status';
import type { ElfSymbol } from '../../formats/elf-symbols';
import type { Debuggee } from '../debuggee';
import type { Kernel, Task } from './kernel';
import { MachineFrame, type Slot } from './machine-frame';

const MOST_TASKS = 255;
const STATE = 1;
const PRIORITY = 2;
/** The offsets of `full_ctx`, `tsk_stack` and `ptask`, by the size of a control block. Later versions have the larger. */
const LAYOUTS: Record<number, Layout | undefined> = {
  48: { isFull: 33, stackPointer: 36, entry: 44 },
  56: { isFull: 38, stackPointer: 44, entry: 52 },
};
/** What is on the stack of a task that an interrupt has switched out, and of one that has called the kernel to wait. */
const FULL_CONTEXT = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, LR, 'status', PC];
const REDUCED_CONTEXT = [4, 5, 6, 7, 8, 9, 10, 11, 'status', PC];
const STATES = [
  'deleted',
  'ready',
  // Marked as running, while the kernel is about to give it the CPU.
  'ready',
  'delayed',
  'waiting for its interval',
  'waiting for any event',
  'waiting for all events',
  'waiting for a semaphore',
  'waiting for a mailbox',
  'waiting for a mutex',
];

interface Layout {
  readonly isFull: number;
  readonly stackPointer: number;
  readonly entry: number;
}

/** Reads the task table of Keil's RTX for ARM7 (RL-ARM). The kernel comes as a library, so only symbols are used. */
export class Rtx implements Kernel {
  private constructor(
    private readonly debuggee: Debuggee,
    private readonly symbols: Record<'running' | 'table' | 'idle', ElfSymbol>,
    private readonly layout: Layout,
  ) {}

  static find(debuggee: Debuggee): Rtx | undefined {
    const [running, table, idle] = ['os_runtask', 'os_active_TCB', 'os_idle_TCB'].map((name) =>
      debuggee.program.symbolNamed(name),
    );
    const layout = idle && LAYOUTS[idle.size];
    return running && table && layout && new Rtx(debuggee, { running, table, idle }, layout);
  }

  tasks(): Task[] {
    const { running, table, idle } = this.symbols;
    const current = this.word(running.address);
    const length = Math.min(table.size >> 2, MOST_TASKS);
    const listed = Array.from({ length }, (_, n) => this.word(table.address + 4 * n));
    const blocks = [...listed.filter((block) => block !== 0), idle.address];
    if (!blocks.includes(current)) return [];
    return [...new Set([current, ...blocks])].map((block) => ({
      block,
      // A task has no name but its function's.
      name: this.debuggee.program.nameAt((this.word(block + this.layout.entry) & ~1) >>> 0),
      priority: this.byte(block + PRIORITY),
      state: block === current ? 'running' : (STATES.at(this.byte(block + STATE)) ?? 'damaged'),
      savedFrame: () => this.savedFrame(block),
    }));
  }

  private savedFrame(block: number): MachineFrame {
    const top = this.word(block + this.layout.stackPointer);
    const context = this.byte(block + this.layout.isFull) === 0 ? REDUCED_CONTEXT : FULL_CONTEXT;
    const addressOf = (saved: number | 'status'): number => top + 4 * context.indexOf(saved);
    const slots = Array.from({ length: PC }, (_, n): Slot =>
      context.includes(n) ? { address: addressOf(n) } : undefined,
    );
    const status = this.word(addressOf('status'));
    return new MachineFrame(this.debuggee, {
      pc: (this.word(addressOf(PC)) & ~1) >>> 0,
      thumb: (status & Status.Thumb) !== 0,
      mode: status & Status.Mode,
      slots: slots.with(SP, { value: top + 4 * context.length }),
      exceptions: [],
    });
  }

  private byte(address: number): number {
    return this.debuggee.target.peek(address, 1).at(0) ?? 0;
  }

  private word(address: number): number {
    return this.debuggee.machine.probe.peekWord(address) ?? 0;
  }
}
