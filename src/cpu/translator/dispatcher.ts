import type { Arena } from '../memory/arena';
import { Cell, Table } from '../memory/layout';
import { Exit, setCell } from './convention';
import * as w from './wasm';
import { Opcode } from './wasm';

/** How many translations can exist at once. */
export const CAPACITY = 2048;

/** Calls that never return pile up on the host's stack. Past this depth it is unwound, which loses nothing. */
const MAX_DEPTH = 128;
/** An entry is a tag and a translation's number; these bits of a key choose it. */
const SLOT_BITS = 0x1fffe;
/** Makes a key's tag. The tag of an empty entry, 0, then belongs to no key. */
const TAG = 2;
const [KEY, RETURN_KEY, DEPTH, SLOT] = [0, 1, 2, 3];

type Dispatch = (key: number, returnKey: number, depth: number) => number;

/** Goes from one translation to the next without leaving WebAssembly. */
export class Dispatcher {
  readonly dispatch: Dispatch;
  private readonly functions: WebAssembly.Table;

  constructor(private readonly arena: Arena) {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(assembleDispatcher()), {
      host: { memory: arena.memory },
    });
    this.dispatch = exports.run as Dispatch;
    this.functions = exports.table as WebAssembly.Table;
  }

  install(number: number, translation: unknown): void {
    this.functions.set(number, translation);
  }

  /** Makes jumps to `key` go to a translation, in place of any other key's that had the same entry. */
  open(key: number, number: number): void {
    const index = indexOf(key);
    this.arena.words[index] = key ^ TAG;
    this.arena.words[index + 1] = number;
  }

  close(key: number): void {
    const index = indexOf(key);
    if (this.arena.words[index] === (key ^ TAG)) this.arena.words[index] = 0;
  }
}

function indexOf(key: number): number {
  return Table.Entries / 4 + (key & SLOT_BITS);
}

function assembleDispatcher(): Uint8Array {
  const key = w.get(KEY);
  const landed = [setCell(Cell.Pc, key), w.leave(w.int(Exit.Landed))];
  const next = [w.get(DEPTH), w.load(w.Load.Word, Table.Entries + 4, w.get(SLOT)), Opcode.CallIndirect, 1, 0];
  const body = [
    w.when(w.above(w.get(DEPTH), w.int(MAX_DEPTH)), landed),
    [Opcode.Loop, Opcode.Void],
    w.set(SLOT, w.shiftLeft(w.and(key, w.int(SLOT_BITS)), w.int(2))),
    w.when(w.differ(w.load(w.Load.Word, Table.Entries, w.get(SLOT)), w.xor(key, w.int(TAG))), landed),
    w.when(w.equal(w.tee(KEY, next), w.get(RETURN_KEY)), w.leave(key)),
    [w.differ(w.and(key, w.int(3)), w.int(Exit.Interpret & 3)), Opcode.BranchIf, 0],
    Opcode.End,
    key,
  ];
  return w.assemble({ imports: [], table: CAPACITY, parameters: 3, locals: 1, wideLocals: 0, body });
}
