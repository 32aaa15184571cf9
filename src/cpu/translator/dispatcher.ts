import type { Arena } from '../memory/arena';
import { Cell, Table } from '../memory/layout';
import { Exit, setCell } from './convention';
import * as w from './wasm';
import { Opcode, type Wasm } from './wasm';

/** How many translations can exist at once. */
export const CAPACITY = 2048;

/** Calls that never return pile up on the host's stack. Past this depth it is unwound, which loses nothing. */
const MAX_DEPTH = 128;
/** An entry is a tag and a translation's number; these bits of a key choose it. */
const SLOT_BITS = 0x1fffe;
/** Makes a key's tag. The tag of an empty entry, 0, then belongs to no key and no `Exit`. */
const TAG = 10;
const [KEY, RETURN_KEY, DEPTH, SLOT] = [0, 1, 2, 3];

type Dispatch = (key: number, returnKey: number, depth: number) => number;

/** Goes from one translation to the next without leaving WebAssembly. */
export class Dispatcher {
  readonly dispatch: Dispatch;
  private readonly functions: WebAssembly.Table;

  /** @param resume Takes a key that has no entry, or `Exit.Interpret`, and gives what a translation would. */
  constructor(
    private readonly arena: Arena,
    resume: (key: number, returnKey: number) => number,
  ) {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(assembleDispatcher()), {
      host: { memory: arena.memory, resume },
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
  const isKey = (value: Wasm): Wasm => w.equal(key, value);
  const resume = w.set(KEY, w.call(0, key, w.get(RETURN_KEY)));
  const translation = [w.get(DEPTH), w.load(w.Load.Word, Table.Entries + 4, w.get(SLOT)), Opcode.CallIndirect, 1, 0];
  const body = [
    w.when(w.above(w.get(DEPTH), w.int(MAX_DEPTH)), setCell(Cell.Pc, key), w.leave(w.int(Exit.Unwind))),
    [Opcode.Loop, Opcode.Void],
    w.set(SLOT, w.shiftLeft(w.and(key, w.int(SLOT_BITS)), w.int(2))),
    w.equal(w.load(w.Load.Word, Table.Entries, w.get(SLOT)), w.xor(key, w.int(TAG))),
    [Opcode.If, Opcode.Void, w.set(KEY, translation), Opcode.Else, resume, Opcode.End],
    w.when(isKey(w.get(RETURN_KEY)), w.leave(key)),
    [w.differ(key, w.int(Exit.Unwind)), Opcode.BranchIf, 0],
    Opcode.End,
    key,
  ];
  const imports = [{ name: 'resume', parameters: 2 }];
  return w.assemble({ imports, table: CAPACITY, parameters: 3, locals: 1, wideLocals: 0, body });
}
