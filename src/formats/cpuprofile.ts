import { pathToFileURL } from 'node:url';

/** A function, or a heading such as `(idle)`. Profiles tell them apart by identity. */
export interface Routine {
  readonly name: string;
  readonly source?: { readonly file: string; readonly line: number };
}

/** One path of calls from the root. */
interface CallNode {
  readonly id: number;
  readonly routine: Routine;
  readonly children: Map<Routine, CallNode>;
  hitCount: number;
}

/** Samples of a call stack, which it writes as the `.cpuprofile` of Chrome's DevTools protocol. */
export class CpuProfile {
  private readonly nodes: CallNode[] = [];
  private readonly root = this.addNode({ name: '(root)' });
  private readonly samples: number[] = [];
  /** In nanoseconds. */
  private readonly durations: number[] = [];

  get sampleCount(): number {
    return this.samples.length;
  }

  /** @param stack Outermost first. */
  add(stack: readonly Routine[], nanoseconds: number): void {
    let node = this.root;
    for (const routine of stack) {
      const child = node.children.get(routine) ?? this.addNode(routine);
      node.children.set(routine, child);
      node = child;
    }
    node.hitCount++;
    this.samples.push(node.id);
    this.durations.push(nanoseconds);
  }

  /** The format counts microseconds, and gives each sample the time since the one before began. */
  format(): string {
    const nodes = this.nodes.map(({ id, routine: { name, source }, hitCount, children }) => ({
      id,
      callFrame: {
        functionName: name,
        scriptId: '0',
        url: source ? pathToFileURL(source.file).href : '',
        lineNumber: source ? source.line - 1 : -1,
        columnNumber: source ? 0 : -1,
      },
      hitCount,
      children: [...children.values()].map((child) => child.id),
    }));
    const { samples, durations } = this;
    const timeDeltas = samples.map((_, index) => (index === 0 ? 0 : durations[index - 1] / 1000));
    const endTime = durations.reduce((sum, duration) => sum + duration, 0) / 1000;
    return JSON.stringify({ nodes, startTime: 0, endTime, samples, timeDeltas });
  }

  private addNode(routine: Routine): CallNode {
    const node = { id: this.nodes.length + 1, routine, children: new Map(), hitCount: 0 };
    this.nodes.push(node);
    return node;
  }
}
