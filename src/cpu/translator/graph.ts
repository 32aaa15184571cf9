import { Outcome, type CachedInstruction } from '../cached-instruction';
import type { CodeCache } from '../code-cache';
import { isTableJump } from '../interpreter/interpreter';
import { registersWritten } from '../isa/dataflow';
import { Condition, LR, Op, Operand, PC } from '../isa/instruction';
import type { Bus } from '../memory/bus';
import { planAccess } from './access-plan';
import { Edge, Flow, Node } from './node';

const MAX_NODES = 1200;
const MAX_INLINED_SIZE = 24;
const MAX_INLINE_DEPTH = 3;
/** Linkers' veneers jump through this register. */
const IP = 12;

/** An inlined call. */
interface Context {
  readonly callee: number;
  readonly returnKey: number;
  readonly depth: number;
  readonly caller: Context | undefined;
  readonly nodes: Map<number, Node>;
}

/** The code that has run and that direct branches reach from an entry, with small callees inlined. */
export class Graph {
  readonly entry: Node;
  private readonly nodes: Node[] = [];
  private readonly contexts: Context[] = [];

  constructor(
    private readonly bus: Bus,
    private readonly code: CodeCache,
    entry: CachedInstruction,
    /** Where it ends early, since another translation takes over. */
    private readonly endsAt: (instruction: CachedInstruction) => boolean,
  ) {
    this.entry = this.add(entry, { callee: entry.key, returnKey: 0, depth: 0, caller: undefined, nodes: new Map() });
    for (let n = 0; n < this.nodes.length; n++) this.connect(this.nodes[n], this.contexts[n]);
    keepToLoop(this.entry, this.nodes);
  }

  private add(instruction: CachedInstruction, context: Context): Node {
    const node = new Node(instruction);
    context.nodes.set(instruction.key, node);
    this.nodes.push(node);
    this.contexts.push(context);
    return node;
  }

  private connect(node: Node, context: Context): void {
    const { instruction } = node;
    node.low = this.secondHalf(instruction);
    if (this.code.covering) node.unseen = Outcome.Both & ~instruction.outcomes;
    node.callee = calleeOf(instruction, node.low);
    node.flow = this.flowOf(node, context);
    const { edges, flow } = node;
    const inlined = flow === Flow.Call ? this.inline(node, context) : undefined;
    if (inlined) {
      node.flow = Flow.Jump;
      edges.push(this.edge(inlined.callee, inlined, true));
    } else if (flow === Flow.Call) edges.push(this.edge(node.nextKey, context, false));
    else if (flow === Flow.Jump) edges.push(this.edge(instruction.immediate | (instruction.key & 1), context, true));
    else if (flow === Flow.Return) edges.push(this.edge(context.returnKey, context.caller as Context, false));
    else if (flow === Flow.Table)
      for (const key of instruction.targets ?? []) edges.push(this.edge(key, context, true));

    const goesOn = flow === Flow.Onward || (flow === Flow.Interpreted && !instruction.jumps);
    if (goesOn || instruction.condition !== Condition.Always)
      edges.push((node.next = this.edge(node.nextKey, context, false)));
  }

  private flowOf(node: Node, context: Context): Flow {
    const { instruction } = node;
    if (node.callee !== undefined) return Flow.Call;
    if (!isTranslatable(instruction)) return Flow.Interpreted;
    if (instruction.op >= Op.Load && instruction.op <= Op.StoreMultiple) {
      if (instruction.reached === 0) return Flow.Untried;
      node.access = planAccess(this.bus, instruction);
      if (node.access === undefined) return Flow.Interpreted;
    }
    if (!instruction.jumps) return Flow.Onward;
    if (instruction.op === Op.Branch) return Flow.Jump;
    if (this.followsLinking(instruction)) return Flow.Call;
    if (isTableJump(instruction) && !instruction.writesBack && node.access?.kind !== 'registers') return Flow.Table;
    return context.caller ? Flow.Return : Flow.Away;
  }

  /** A breakpoint is the interpreter's business, and so is a loop that only waits. */
  private edge(key: number, context: Context, jumps: boolean): Edge {
    const edge = new Edge(key);
    const instruction = this.code.known(key);
    if (instruction?.breakpoint || (jumps && instruction && instruction.pollingCredit > 0)) edge.stopsAt = instruction;
    else if (instruction === undefined || instruction.outcomes === 0) edge.cold = true;
    else if (!this.endsAt(instruction))
      edge.to = context.nodes.get(key) ?? (this.nodes.length < MAX_NODES ? this.add(instruction, context) : undefined);
    return edge;
  }

  private secondHalf({ op, nextKey }: CachedInstruction): CachedInstruction | undefined {
    const low = op === Op.LinkHigh ? this.code.known(nextKey) : undefined;
    return low?.op === Op.LinkLow && low.outcomes !== 0 && !low.breakpoint ? low : undefined;
  }

  /** ARMv4T has no BLX, so a call through a pointer is `mov lr, pc` and a jump. */
  private followsLinking({ thumb, key }: CachedInstruction): boolean {
    const before = thumb ? undefined : this.code.known((key - 4) | 0);
    return before?.op === Op.Mov && before.rd === LR && before.operand === Operand.Register && before.rm === PC;
  }

  private inline({ callee, nextKey }: Node, caller: Context): Context | undefined {
    if (callee === undefined || caller.depth === MAX_INLINE_DEPTH) return undefined;
    for (let outer: Context | undefined = caller; outer; outer = outer.caller)
      if (outer.callee === callee) return undefined;
    if (this.nodes.length + 2 * MAX_INLINED_SIZE > MAX_NODES || !this.isSmallFunction(callee)) return undefined;
    return { callee, returnKey: nextKey, depth: caller.depth + 1, caller, nodes: new Map() };
  }

  /** Whether little has run in it and in what it calls, and it is more than a step on the way to another function. */
  private isSmallFunction(entry: number): boolean {
    const keys = new Set([entry]);
    for (const key of keys) {
      const instruction = this.code.known(key);
      if (instruction === undefined) continue;
      const { op, rm, jumps, condition, immediate, nextKey } = instruction;
      if (keys.size > MAX_INLINED_SIZE) return false;
      if (op === Op.BranchExchange && rm !== LR && (key === entry || rm === IP || rm === PC)) return false;
      const callee = calleeOf(instruction, this.secondHalf(instruction));
      if (callee === entry) return false;
      if (callee !== undefined) keys.add(callee);
      if (op === Op.Branch) keys.add(immediate | (key & 1));
      if (!jumps || condition !== Condition.Always || op === Op.BranchLink || op === Op.LinkLow) keys.add(nextKey);
    }
    return this.code.known(entry) !== undefined;
  }
}

/**
 * If the entry heads a loop, cuts off all but that loop. What surrounds it gets
 * a translation of its own when it is hot, rather than a copy in that of each of its loops.
 */
function keepToLoop(entry: Node, nodes: readonly Node[]): void {
  const latches = nodes.filter(({ instruction, edges }) => instruction.loops && edges[0].to === entry);
  if (latches.length === 0) return;
  const sources = new Map<Node, Node[]>(nodes.map((node) => [node, []]));
  for (const node of nodes) for (const { to } of node.edges) if (to) sources.get(to)?.push(node);
  const body = new Set([entry, ...latches]);
  for (const node of body) if (node !== entry) for (const source of sources.get(node) ?? []) body.add(source);
  for (const node of body) for (const edge of node.edges) if (edge.to && !body.has(edge.to)) edge.to = undefined;
}

function calleeOf({ op, immediate }: CachedInstruction, low: CachedInstruction | undefined): number | undefined {
  if (low) return (immediate + low.immediate) | 1;
  return op === Op.BranchLink ? immediate : undefined;
}

/** The rest are rare, or change modes. */
function isTranslatable(instruction: CachedInstruction): boolean {
  const { op, operand, rs, list, setsFlags, jumps } = instruction;
  if (op === Op.Swap || op >= Op.LinkLow || instruction.restoresStatus) return false;
  if (op === Op.LoadMultiple || op === Op.StoreMultiple) return list !== 0 && !setsFlags;
  if (operand === Operand.ShiftedByRegister && rs === PC) return false;
  return jumps || (registersWritten(instruction) & (1 << PC)) === 0;
}
