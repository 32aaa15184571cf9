import { SP } from '../../cpu/isa/instruction';
import type { Debuggee } from '../debuggee';
import type { MachineFrame } from './machine-frame';
import { Threads } from './threads';

const DEEPEST = 200;

/** A name for the call whose stack frame holds an address now. Undefined if none is known to. */
export function ownerOf(debuggee: Debuggee, address: number): string | undefined {
  for (const thread of new Threads(debuggee).all()) {
    let frame: MachineFrame | undefined = thread.top();
    for (let depth = 0; frame && !frame.guessed && depth < DEEPEST; depth++, frame = frame.outer) {
      const [sp = Infinity, base = 0] = [frame.register(SP), frame.cfa()];
      if (address >= sp && address < base) return `${debuggee.program.entryOf(frame.address)} ${base}`;
    }
  }
  return undefined;
}
