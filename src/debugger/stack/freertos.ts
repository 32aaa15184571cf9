import { PC } from '../../cpu/isa/instruction';
import { MODE_NAMES, Status } from '../../cpu/isa/status';
import { underlyingType, type Type } from '../../dwarf/types';
import { hex } from '../../sim/notation';
import type { Debuggee } from '../debuggee';
import type { Kernel, Task } from './kernel';
import { MachineFrame } from './machine-frame';

const MOST_TASKS = 256;
const LONGEST_NAME = 32;
/** The layout with the default configuration, for a program that has symbols but no types. */
const DEFAULT_OFFSETS = { uxPriority: 44, pcTaskName: 52, xListEnd: 8, pxNext: 4, pvOwner: 12 };
const DEFAULT_LIST_SIZE = 20;
const DEFAULT_NAME_SIZE = 16;

const LISTS = {
  pxReadyTasksLists: 'ready',
  xPendingReadyList: 'ready',
  xDelayedTaskList1: 'blocked',
  xDelayedTaskList2: 'blocked',
  // A task that waits with no time-out is on this list too.
  xSuspendedTaskList: 'waiting',
  xTasksWaitingTermination: 'deleted',
} as const;

/** Reads FreeRTOS's lists. They may be half built or overwritten, so nothing in them is trusted. */
export class FreeRtos implements Kernel {
  private readonly offsets = { ...DEFAULT_OFFSETS };
  private readonly lists: { address: number; state: Task['state'] }[];
  private readonly started: number | undefined;
  private nameSize = DEFAULT_NAME_SIZE;

  private constructor(
    private readonly debuggee: Debuggee,
    private readonly current: number,
  ) {
    const block = this.variable('pxCurrentTCB')?.type;
    const ready = this.variable('pxReadyTasksLists')?.type;
    this.learnLayout(block);
    this.learnLayout(ready);
    const readyType = ready && underlyingType(ready);
    const listSize = (readyType?.kind === 'array' && readyType.element.size) || DEFAULT_LIST_SIZE;
    this.started = this.variable('xSchedulerRunning')?.address;
    this.lists = Object.entries(LISTS).flatMap(([name, state]) => {
      const list = this.variable(name);
      const length = list ? Math.min(MOST_TASKS, Math.max(1, Math.floor(list.size / listSize))) : 0;
      return Array.from({ length }, (_, n) => ({ address: (list?.address ?? 0) + n * listSize, state })).reverse();
    });
  }

  static find(debuggee: Debuggee): FreeRtos | undefined {
    const current = debuggee.program.symbolNamed('pxCurrentTCB');
    return current && new FreeRtos(debuggee, current.address);
  }

  tasks(): Task[] {
    const current = this.word(this.current);
    if (current === 0 || (this.started !== undefined && this.word(this.started) !== 1)) return [];
    const states = new Map<number, Task['state']>([[current, 'running']]);
    for (const { address, state } of this.lists) {
      for (const block of this.ownersIn(address)) if (!states.has(block)) states.set(block, state);
    }
    return [...states].map(([block, state]) => ({
      block,
      state,
      name: this.nameOf(block),
      priority: this.word(block + this.offsets.uxPriority),
      savedFrame: () => this.savedFrame(block),
    }));
  }

  private ownersIn(list: number): number[] {
    const { xListEnd, pxNext, pvOwner } = this.offsets;
    const items = new Set<number>();
    const end = list + xListEnd;
    let item = this.word(end + pxNext);
    for (; item !== end && item !== 0 && !items.has(item) && items.size < MOST_TASKS; item = this.word(item + pxNext)) {
      items.add(item);
    }
    return [...items].map((each) => this.word(each + pvOwner)).filter((block) => this.word(block) !== 0 && block !== 0);
  }

  private nameOf(block: number): string {
    const bytes = this.debuggee.target.peek(block + this.offsets.pcTaskName, this.nameSize);
    return /^[ -~]+/.exec(String.fromCharCode(...bytes))?.[0] ?? `Task ${hex(block)}`;
  }

  /** The ARM7 ports push a return address as for an IRQ, R0 to R14, the status, and most of them a nesting count. */
  private savedFrame(block: number): MachineFrame {
    const top = this.word(block);
    const statusAt = MODE_NAMES[this.word(top) & Status.Mode] === undefined ? top + 4 : top;
    const status = this.word(statusAt);
    const slots = Array.from({ length: PC }, (_, n) => ({ address: statusAt + 4 + 4 * n }));
    const pc = ((this.word(statusAt + 4 + 4 * PC) - 4) & ~1) >>> 0;
    const thumb = (status & Status.Thumb) !== 0;
    return new MachineFrame(this.debuggee, { pc, thumb, mode: status & Status.Mode, slots, exceptions: [] });
  }

  /** Takes the offsets from the control block's and the lists' types, which vary with the version and configuration. */
  private learnLayout(type: Type | undefined, seen = new Set<Type>()): void {
    const plain = type && underlyingType(type);
    if (!plain || seen.has(plain)) return;
    seen.add(plain);
    if (plain.kind === 'pointer') this.learnLayout(plain.target, seen);
    if (plain.kind === 'array') this.learnLayout(plain.element, seen);
    if (plain.kind !== 'struct') return;
    for (const { name = '', offset, type: member } of plain.members) {
      if (Object.hasOwn(this.offsets, name)) this.offsets[name as keyof typeof DEFAULT_OFFSETS] = offset;
      if (name === 'pcTaskName') this.nameSize = Math.min(member.size, LONGEST_NAME);
      if (name === 'pxIndex') this.learnLayout(member, seen);
    }
  }

  private variable(name: string): { address: number; size: number; type?: Type } | undefined {
    const { program } = this.debuggee;
    const variable = program.ask((image) => image.findVariable(name));
    if (variable?.address === undefined) return program.symbolNamed(name);
    return { address: variable.address, size: variable.type.size, type: variable.type };
  }

  private word(address: number): number {
    return this.debuggee.machine.probe.peekWord(address) ?? 0;
  }
}
