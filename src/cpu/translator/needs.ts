import { registersRead, registersWritten } from '../isa/dataflow';
import { Condition, isLogical, Op, Operand, PC, Shift } from '../isa/instruction';
import { MAX_MULTIPLIER_CYCLES } from '../isa/timing';
import { waitsIn } from './access-plan';
import { Flag } from './flags';
import { Flow, type Node } from './graph';
import type { Place } from './shape';

/** The most instructions between two checks of the budget. When one fails, the interpreter runs about this many. */
const MAX_UNGUARDED = 40;

/** What must be in hand on reaching a node. */
export class Needs {
  /** The budget must exceed this for every path to reach its next check in time. */
  cycles = 0;
  instructions = 0;
  /** The flags that may be read, or seen from outside, before they are set again. */
  flags = 0;
  /** The registers that may be read before they are written, or a call makes their locals stale. */
  registers = 0;
  /** Those of them that the enclosing loop reads, and so are worth keeping in locals across a join. */
  kept = 0;
}

/** Works out each node's needs, and which edges check the budget. */
export function findNeeds(places: ReadonlyMap<Node, Place>): Map<Node, Needs> {
  const needs = new Map([...places.keys()].map((node) => [node, new Needs()]));
  const of = (node: Node): Needs => needs.get(node) as Needs;
  const lastFirst = [...places.keys()].reverse();

  for (const node of lastFirst) {
    const own = of(node);
    const losesTrack = callsOut(node) || node.access?.kind === 'registers';
    for (const edge of node.edges) {
      if (edge.to === undefined) continue;
      const ahead = of(edge.to);
      edge.guarded = edge.backward || losesTrack || ahead.instructions >= MAX_UNGUARDED;
      if (edge.guarded) continue;
      own.cycles = Math.max(own.cycles, ahead.cycles);
      own.instructions = Math.max(own.instructions, ahead.instructions);
    }
    own.cycles += mostCycles(node);
    own.instructions++;
  }

  const effects = new Map(lastFirst.map((node) => [node, effectsOf(node)]));
  for (let changed = true; changed;) {
    changed = false;
    for (const [node, effect] of effects) {
      let flags = 0;
      let registers = 0;
      for (const { to, guarded } of node.edges) {
        flags |= to && !guarded ? of(to).flags : Flag.All;
        if (to) registers |= of(to).registers;
      }
      flags = effect.flagsRead | (flags & ~effect.flagsWritten);
      registers = effect.read | (registers & ~effect.written);
      const own = of(node);
      changed ||= flags !== own.flags || registers !== own.registers;
      own.flags = flags;
      own.registers = registers;
    }
  }

  for (const head of places.values()) {
    const read = head.body.reduce((mask, { node }) => mask | (effects.get(node) as Effects).read, 0);
    for (const { node, loop } of head.body) if (loop === head) of(node).kept = of(node).registers & read;
  }
  return needs;
}

function callsOut({ flow }: Node): boolean {
  return flow === Flow.Call || flow === Flow.Interpreted;
}

function mostCycles({ instruction, low, access }: Node): number {
  const multiplies = instruction.op === Op.Multiply || instruction.op === Op.MultiplyLong;
  const waits = access ? Math.max(...access.regions.map((region) => waitsIn(region, instruction))) : 0;
  return instruction.cycles + (low?.cycles ?? 0) + waits + (multiplies ? MAX_MULTIPLIER_CYCLES : 0);
}

interface Effects {
  readonly read: number;
  readonly written: number;
  readonly flagsRead: number;
  readonly flagsWritten: number;
}

function effectsOf(node: Node): Effects {
  const { instruction, flow, access } = node;
  if (flow === Flow.Interpreted) return { read: 0, written: -1, flagsRead: Flag.All, flagsWritten: 0 };
  const { op, operand, shift, amount, setsFlags } = instruction;
  const always = instruction.condition === Condition.Always;
  const written = flow === Flow.Call ? -1 : registersWritten(instruction);
  const mayLeave = (flow !== Flow.Onward && flow !== Flow.Jump) || (access !== undefined && access.kind !== 'constant');
  const usesCarry = (op >= Op.Adc && op <= Op.Rsc) || (operand === Operand.ShiftedByAmount && shift === Shift.Rrx);
  const shiftsCarry = operand === Operand.ShiftedByAmount || (operand === Operand.Immediate && amount !== 0);
  const logicalFlags = Flag.NegativeAndZero | (op <= Op.Mvn && shiftsCarry ? Flag.Carry : 0);
  return {
    read: (registersRead(instruction) | (always || flow !== Flow.Onward ? 0 : written)) & ~(1 << PC),
    written: always ? written : 0,
    flagsRead: mayLeave || !always ? Flag.All : usesCarry ? Flag.Carry : 0,
    flagsWritten: !setsFlags || !always ? 0 : op <= Op.Mvn && !isLogical(op) ? Flag.All : logicalFlags,
  };
}
