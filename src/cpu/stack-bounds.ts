import { Emitter } from '../sim/emitter';
import type { StateStore } from '../sim/state';
import { Op, Operand, SP, type Instruction } from './isa/instruction';
import { Mode, Status } from './isa/status';
import type { Arena } from './memory/arena';
import { Cell, Table } from './memory/layout';

/** SP before and after an instruction that has taken it out of bounds. Both are unsigned. */
export interface StackMove {
  readonly from: number;
  readonly to: number;
}

/** Whether an instruction makes room on the stack: a push, or SP less something. Thumb adds a negative register. */
export function growsStack({
  op,
  rd,
  rn,
  operand,
  up,
  writesBack,
  writesMemory,
  thumb,
  setsFlags,
}: Instruction): boolean {
  if (rn !== SP || setsFlags) return false;
  if (writesMemory) return writesBack && !up && operand === Operand.Immediate;
  return rd === SP && (op === Op.Sub || (op === Op.Add && thumb && operand === Operand.Register));
}

/** For each mode, the values of SP that are of no interest. Either engine reports growth beyond them, at little cost. */
export class StackBounds {
  /** Fires during the instruction, once SP has its new value. */
  readonly left = new Emitter<StackMove>();
  /** By mode bits: the lowest value, and how far above it the highest lies. */
  private readonly bounds: Uint32Array;
  private readonly cells: Int32Array;

  constructor(arena: Arena, store: StateStore) {
    this.cells = arena.cells;
    const bounds = (this.bounds = new Uint32Array(arena.memory.buffer, Table.StackBounds, 2 * (Status.Mode + 1)));
    for (let mode = 0; mode <= Status.Mode; mode++) bounds[2 * mode + 1] = 0xffffffff;
    store.add('cpu.stackBounds', { save: () => bounds.slice(), restore: (data) => bounds.set(data as Uint32Array) });
  }

  /** User and System mode share a stack, and so their bounds. At first there are none. */
  set(mode: Mode, lowest: number, highest: number): void {
    for (const each of mode === Mode.User || mode === Mode.System ? [Mode.User, Mode.System] : [mode]) {
      this.bounds[2 * each] = lowest;
      this.bounds[2 * each + 1] = highest - lowest;
    }
  }

  /** The stack has grown, and SP was `from`. */
  check(from: number): void {
    const at = 2 * (this.cells[Cell.Control] & Status.Mode);
    const to = this.cells[SP] >>> 0;
    if ((to - this.bounds[at]) >>> 0 > this.bounds[at + 1]) this.left.emit({ from: from >>> 0, to });
  }
}
