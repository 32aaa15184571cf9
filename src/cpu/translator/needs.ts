import { registersRead, registersWritten } from '../isa/dataflow';
import { Condition, isLogical, Op, Operand, PC, Shift } from '../isa/instruction';
import { MAX_MULTIPLIER_CYCLES } from '../isa/timing';
import { waitsIn } from './access-plan';
import { Flag } from './flags';
import { Flow, type Node } from './node';
import { loopBody } from './shape';

/** The most instructions between two checks of the budget. When one fails, the interpreter runs about this many. */
const MAX_UNGUARDED = 28;
/** R0 to R14. The bits of `Flag` lie above them. */
const REGISTERS = (1 << PC) - 1;

/** Works out what must be in hand on reaching each node, and which edges check the budget. */
export function findNeeds(nodes: readonly Node[]): void {
  const lastFirst = nodes.toReversed();
  lastFirst.forEach(placeGuards);
  lastFirst.forEach(findEffects);
  for (let changed = true; changed;) {
    changed = false;
    for (let n = 0; n < lastFirst.length; n++) changed = updateLive(lastFirst[n]) || changed;
  }
  // Outer loops come first, so inner ones have the last word.
  for (const head of nodes.filter(({ latches }) => latches.length > 0)) {
    const body = [...loopBody(head)];
    const reads = body.reduce((mask, node) => mask | node.reads, 0);
    body.forEach((node) => (node.kept = node.live & reads & REGISTERS));
  }
}

function placeGuards(node: Node): void {
  const losesTrack = callsOut(node) || node.access?.kind === 'registers';
  for (let n = 0; n < node.edges.length; n++) {
    const edge = node.edges[n];
    const { to } = edge;
    if (to === undefined) continue;
    edge.guarded = edge.backward || losesTrack || to.instructionsAhead >= MAX_UNGUARDED;
    if (edge.guarded) continue;
    node.cyclesAhead = Math.max(node.cyclesAhead, to.cyclesAhead);
    node.instructionsAhead = Math.max(node.instructionsAhead, to.instructionsAhead);
  }
  node.cyclesAhead += mostCycles(node);
  node.instructionsAhead++;
}

/** Returns whether that changed anything. Wherever the code can leave, the flags can be seen. */
function updateLive(node: Node): boolean {
  let after = 0;
  for (let n = 0; n < node.edges.length; n++) {
    const { to, guarded } = node.edges[n];
    after |= to === undefined ? Flag.All : to.live | (guarded ? Flag.All : 0);
  }
  const before = node.live;
  node.live = node.reads | (after & ~node.overwrites);
  return node.live !== before;
}

function callsOut({ flow }: Node): boolean {
  return flow === Flow.Call || flow === Flow.Interpreted;
}

function mostCycles({ instruction, low, access }: Node): number {
  const multiplies = instruction.op === Op.Multiply || instruction.op === Op.MultiplyLong;
  const waits = access?.regions.reduce((most, region) => Math.max(most, waitsIn(region, instruction)), 0) ?? 0;
  return instruction.cycles + (low?.cycles ?? 0) + waits + (multiplies ? MAX_MULTIPLIER_CYCLES : 0);
}

function findEffects(node: Node): void {
  const { instruction, flow, access } = node;
  const { op, operand, shift, amount, setsFlags } = instruction;
  const always = instruction.condition === Condition.Always;
  const written = callsOut(node) ? REGISTERS : registersWritten(instruction) & REGISTERS;
  const read =
    flow === Flow.Interpreted ? 0 : registersRead(instruction) | (always || flow !== Flow.Onward ? 0 : written);

  const mayLeave =
    instruction.growsStack ||
    (flow !== Flow.Onward && flow !== Flow.Jump) ||
    (access !== undefined && access.kind !== 'constant');
  const usesCarry = (op >= Op.Adc && op <= Op.Rsc) || (operand === Operand.ShiftedByAmount && shift === Shift.Rrx);
  const shiftsCarry = operand === Operand.ShiftedByAmount || (operand === Operand.Immediate && amount !== 0);
  const logicalFlags = Flag.NegativeAndZero | (op <= Op.Mvn && shiftsCarry ? Flag.Carry : 0);
  const flagsSet = !setsFlags ? 0 : op <= Op.Mvn && !isLogical(op) ? Flag.All : logicalFlags;
  node.reads = (read & REGISTERS) | (mayLeave || !always ? Flag.All : usesCarry ? Flag.Carry : 0);
  node.overwrites = always ? written | flagsSet : 0;
}
