import type { CachedInstruction } from '../cached-instruction';
import type { CodeCache } from '../code-cache';
import { isTableJump } from '../interpreter/interpreter';
import { registersWritten } from '../isa/dataflow';
import { Condition, LR, Op, Operand, PC } from '../isa/instruction';
import type { Bus } from '../memory/bus';
import { planAccess, type AccessPlan } from './access-plan';

const MAX_NODES = Number(process.env.MN ?? 1200);
const MAX_INLINED_SIZE = Number(process.env.MI ?? 24);
const MAX_INLINE_DEPTH = 3;
/** Linkers' veneers jump through this register. */
const IP = 12;

/** What a node does when its condition holds. */
export const enum Flow {
  Onward,
  /** To its one target. So does a call whose callee is inlined. */
  Jump,
  /** Runs the callee's own translation; its target is where that returns to. */
  Call,
  /** An indirect jump that should go to its one target, the instruction after an inlined call. */
  Return,
  /** An indirect jump that has gone to each of its targets before. */
  Table,
  /** Any other indirect jump. */
  Away,
  /** Left to the interpreter, condition and all. */
  Interpreted,
  /** An access that has never been made, so nothing says where it goes. */
  Untried,
}

/** An inlined call. */
interface Context {
  readonly callee: number;
  readonly returnKey: number;
  readonly depth: number;
  readonly caller: Context | undefined;
  readonly nodes: Map<number, Node>;
}

export class Edge {
  /** Undefined if it leaves the translation. */
  to: Node | undefined = undefined;
  /** It leads to code that has never run. */
  cold = false;
  /** The instruction whose breakpoint or waiting loop makes it leave. */
  stopsAt: CachedInstruction | undefined = undefined;
  backward = false;
  /** The budget is checked on the way. */
  guarded = false;

  constructor(readonly key: number) {}
}

/** One instruction, or both halves of Thumb's BL. */
export class Node {
  flow = Flow.Onward;
  access: AccessPlan | undefined = undefined;
  /** The second half of a Thumb BL. */
  low: CachedInstruction | undefined = undefined;
  /** The key that a direct call goes to. */
  callee: number | undefined = undefined;
  /** To the following instruction, if the condition fails or the flow is onward. */
  next: Edge | undefined = undefined;
  targets: Edge[] = [];
  edges: Edge[] = [];

  constructor(readonly instruction: CachedInstruction) {}

  get nextKey(): number {
    return (this.low ?? this.instruction).nextKey;
  }
}

/** The code that has run and that direct branches reach from an entry, with small callees inlined. */
export class Graph {
  readonly entry: Node;
  /** All that the translation depends on. */
  readonly instructions = new Set<CachedInstruction>();
  private readonly waiting: [Node, Context][] = [];

  constructor(
    private readonly bus: Bus,
    private readonly code: CodeCache,
    entry: CachedInstruction,
  ) {
    this.entry = this.add(entry, { callee: entry.key, returnKey: 0, depth: 0, caller: undefined, nodes: new Map() });
    for (const [node, context] of this.waiting) this.connect(node, context);
    const nodes = this.waiting.map(([node]) => node);
    for (const { instruction, low, edges } of keepToLoop(this.entry, nodes)) {
      this.instructions.add(instruction);
      if (low) this.instructions.add(low);
      for (const { stopsAt } of edges) if (stopsAt) this.instructions.add(stopsAt);
    }
  }

  private add(instruction: CachedInstruction, context: Context): Node {
    const node = new Node(instruction);
    context.nodes.set(instruction.key, node);
    this.waiting.push([node, context]);
    return node;
  }

  private connect(node: Node, context: Context): void {
    const { instruction } = node;
    node.low = this.secondHalf(instruction);
    node.callee = calleeOf(instruction, node.low);
    node.flow = this.flowOf(node, context);
    const jump = (key: number, within = context): Edge => this.edge(key, within, true);
    switch (node.flow) {
      case Flow.Jump:
        node.targets = [jump(instruction.immediate | (instruction.key & 1))];
        break;
      case Flow.Call: {
        const inlined = this.inline(node, context);
        if (inlined) node.flow = Flow.Jump;
        node.targets = [inlined ? jump(inlined.callee, inlined) : this.edge(node.nextKey, context, false)];
        break;
      }
      case Flow.Return:
        node.targets = [this.edge(context.returnKey, context.caller as Context, false)];
        break;
      case Flow.Table:
        node.targets = (instruction.targets ?? []).map((key) => jump(key));
    }
    if (node.flow === Flow.Onward || node.flow === Flow.Interpreted || instruction.condition !== Condition.Always) {
      const onlyJumps = instruction.jumps && instruction.condition === Condition.Always;
      if (!onlyJumps) node.next = this.edge(node.nextKey, context, false);
    }
    node.edges = node.next ? [...node.targets, node.next] : node.targets;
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
    if (instruction === undefined) edge.cold = true;
    else if (instruction.breakpoint || (jumps && instruction.pollingCredit > 0)) edge.stopsAt = instruction;
    else
      edge.to =
        context.nodes.get(key) ?? (this.waiting.length < MAX_NODES ? this.add(instruction, context) : undefined);
    return edge;
  }

  private secondHalf({ op, nextKey }: CachedInstruction): CachedInstruction | undefined {
    const low = op === Op.LinkHigh ? this.code.known(nextKey) : undefined;
    return low?.op === Op.LinkLow && !low.breakpoint ? low : undefined;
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
    if (this.waiting.length + 2 * MAX_INLINED_SIZE > MAX_NODES || !this.isSmallFunction(callee)) return undefined;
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
 * If the entry heads a loop, cuts off all but that loop, and gives the nodes that are left. What surrounds it gets
 * a translation of its own when it is hot, rather than a copy in that of each of its loops.
 */
function keepToLoop(entry: Node, nodes: readonly Node[]): Iterable<Node> {
  const latches = nodes.filter(({ instruction, targets }) => instruction.loops && targets.at(0)?.to === entry);
  if (latches.length === 0) return nodes;
  const sources = new Map<Node, Node[]>(nodes.map((node) => [node, []]));
  for (const node of nodes) for (const { to } of node.edges) if (to) sources.get(to)?.push(node);
  const body = new Set([entry, ...latches]);
  for (const node of body) if (node !== entry) for (const source of sources.get(node) ?? []) body.add(source);
  for (const node of body) for (const edge of node.edges) if (edge.to && !body.has(edge.to)) edge.to = undefined;
  return body;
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
