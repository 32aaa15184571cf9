import type { StateStore } from '../sim/state';
import type { CodeCache } from './code-cache';
import type { Bus } from './memory/bus';

type Prefetched = { readonly key: number; readonly opcode: number | undefined };

/**
 * The two instructions that the ARM7 has fetched beyond the one it runs. They matter, and are kept, only when that
 * one overwrites them: the old ones still run.
 */
export class Pipeline {
  private readonly state: { stale: Prefetched[] };

  constructor(
    private readonly bus: Bus,
    private readonly code: CodeCache,
    store: StateStore,
  ) {
    this.state = store.track('cpu.pipeline', { stale: [] });
  }

  get isStale(): boolean {
    return this.state.stale.length > 0;
  }

  /** The instruction at `key` is about to write some bytes of the arena. */
  beforeWrite(key: number, offset: number, length: number): void {
    const size = key & 1 ? 2 : 4;
    const ahead = [(key + size) | 0, (key + 2 * size) | 0];
    const overwritten = (each: number): boolean => {
      const at = this.bus.offsetOf(each & ~1);
      return at !== undefined && at < offset + length && offset < at + size;
    };
    if (!ahead.some(overwritten)) return;
    const { stale } = this.state;
    this.state.stale = ahead.map(
      (each) => stale.find((old) => old.key === each) ?? { key: each, opcode: this.code.opcodeAt(each) },
    );
  }

  /** What was fetched for `key`, if that comes next. */
  next(key: number): Prefetched | undefined {
    if (this.state.stale.at(0)?.key !== key) this.flush();
    return this.state.stale.at(0);
  }

  advance(): void {
    this.state.stale.shift();
  }

  flush(): void {
    if (this.isStale) this.state.stale = [];
  }
}
