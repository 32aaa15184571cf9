import type { CachedInstruction } from '../cached-instruction';
import type { AccessPlan } from './access-plan';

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

/** One instruction, or both halves of Thumb's BL. Each pass fills in its group of fields. */
export class Node {
  // From `Graph`.
  flow = Flow.Onward;
  access: AccessPlan | undefined = undefined;
  /** The set of `Outcome`s that the interpreter must see happen, for coverage. */
  unseen = 0;
  /** The second half of a Thumb BL. */
  low: CachedInstruction | undefined = undefined;
  /** The key that a direct call goes to. */
  callee: number | undefined = undefined;
  /** To the following instruction, if the condition fails or the flow is onward. */
  next: Edge | undefined = undefined;
  /** The targets, then `next`. */
  readonly edges: Edge[] = [];

  // From `findShape`.
  /** Its rank in reverse postorder: every edge that is not backward leads to a higher one. */
  order = -1;
  /** The sources of the edges that lead to it and are not backward. */
  readonly sources: Node[] = [];
  /** The sources of the backward ones, if it heads a loop. */
  readonly latches: Node[] = [];
  dominator: Node | undefined = undefined;
  /** The nodes that it is the nearest dominator of and at which paths join, in order. */
  readonly joins: Node[] = [];

  // From `findNeeds`.
  /** The budget must exceed this for every path to reach its next check in time. */
  cyclesAhead = 0;
  instructionsAhead = 0;
  reads = 0;
  overwrites = 0;
  /** The registers and flags that may be read, or seen from outside, before they are written or a call intervenes. */
  live = 0;
  /** The live registers that the enclosing loop reads, which are worth keeping in locals across a join. */
  kept = 0;

  // From `FlowWriter`.
  /** The registers that are in locals on all of the paths to it that have been written. */
  loaded = -1;

  constructor(readonly instruction: CachedInstruction) {}

  get nextKey(): number {
    return (this.low ?? this.instruction).nextKey;
  }
}
