import { registersWritten } from '../../cpu/isa/dataflow';
import { Condition, Op, SP, type Instruction } from '../../cpu/isa/instruction';
import type { Debuggee } from '../debuggee';

const MOST_INSTRUCTIONS = 2000;

export interface Loop {
  readonly start: number;
  readonly thumb: boolean;
  readonly passes: (address: number) => boolean;
  readonly returningCalls: ReadonlySet<number>;
}

/**
 * Where breakpoints must go so that code cannot leave the addresses that pass. They also go on each instruction whose
 * sequel is unknown or that changes the stack pointer, which therefore is the same at all of them.
 */
export function exitsOf(debuggee: Debuggee, { start, thumb, passes, returningCalls }: Loop): number[] {
  const exits: number[] = [];
  const reached = new Set([start]);
  for (const address of reached) {
    const instruction = debuggee.instructionAt(address, thumb);
    const inside = instruction && reached.size < MOST_INSTRUCTIONS && passes(address);
    const next = inside ? sequelsOf(instruction, returningCalls) : undefined;
    if (next) for (const sequel of next) reached.add(sequel >>> 0);
    else exits.push(address);
  }
  return exits;
}

function sequelsOf(instruction: Instruction, returningCalls: ReadonlySet<number>): number[] | undefined {
  const { op, address, size, condition, immediate } = instruction;
  const next = address + size;
  if (returningCalls.has(address >>> 0)) return [next];
  if (op === Op.Branch) return condition === Condition.Always ? [immediate] : [immediate, next];
  if (op === Op.LinkHigh) return returningCalls.has(next >>> 0) ? [next + size] : undefined;
  const plain = op < Op.WriteStatus && !instruction.writesPc && !(registersWritten(instruction) & (1 << SP));
  return plain ? [next] : undefined;
}
