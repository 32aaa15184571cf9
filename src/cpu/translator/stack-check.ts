import type { CachedInstruction } from '../cached-instruction';
import { Op, SP } from '../isa/instruction';
import { Status } from '../isa/status';
import { Cell, Table } from '../memory/layout';
import { resultOf } from './arithmetic';
import { cell, Local } from './convention';
import * as w from './wasm';
import type { Writer } from './writer';

/** Leaves an instruction to the interpreter if it would take SP out of its `StackBounds`. */
export function writeStackCheck(writer: Writer, instruction: CachedInstruction): void {
  const { op, key, span, immediate } = instruction;
  const pushed = w.int(op === Op.Store ? immediate : span);
  const after = op <= Op.Mvn ? resultOf(writer, instruction) : w.subtract(writer.read(instruction, SP), pushed);
  const index = w.shiftLeft(w.and(cell(Cell.Control), w.int(Status.Mode)), w.int(3));
  const lowest = w.load(w.Load.Word, Table.StackBounds, w.tee(Local.Offset, index));
  const range = w.load(w.Load.Word, Table.StackBounds + 4, w.get(Local.Offset));
  writer.emit(w.when(w.above(w.subtract(after, lowest), range), writer.toInterpreter(key)));
}
