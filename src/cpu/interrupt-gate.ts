import type { Line } from '../sim/line';
import type { Scheduler } from '../sim/scheduler';
import type { Simulation } from '../sim/simulation';
import { Status } from './isa/status';
import { Cell } from './memory/layout';

/** The most that ARM gives for a request to pass the synchroniser. */
const SYNCHRONISER_CYCLES = 4;
const LONG_AGO = -1e6;

/**
 * Decides when IRQ and FIQ get through. The ARM7 looks at the masks a step ahead of execution, so an MSR's change
 * counts only after the next instruction: that one always runs after an unmasking, and an interrupt that comes while
 * it is being masked is still taken.
 *
 * A store reaches a register on its last cycle, and a request that it causes must then pass the synchroniser, so the
 * next instructions still run. Any other request would only be shifted in time, and is not held up.
 */
export class InterruptGate {
  private readonly scheduler: Scheduler;
  /** The masks that count for the instruction that begins on `cycle`. */
  private readonly lagging: { masks: number; cycle: number };
  /** The last store to a register ended on `stored` plus a fetch. No interrupt is taken before `opens`. */
  private readonly synchroniser: { stored: number; opens: number };

  constructor(
    sim: Simulation,
    private readonly cells: Int32Array,
    private readonly irq: Line,
    private readonly fiq: Line,
    private readonly fetchCycles: () => number,
  ) {
    this.scheduler = sim.scheduler;
    this.lagging = sim.store.track('cpu.laggingMasks', { masks: 0, cycle: -1 });
    this.synchroniser = sim.store.track('cpu.synchroniser', { stored: LONG_AGO, opens: 0 });
    for (const line of [irq, fiq]) line.onChange((level) => this.requestChanged(level));
  }

  /** The interrupt that will be taken before the next instruction. */
  get pending(): 'fiq' | 'irq' | undefined {
    if (this.synchronising) return undefined;
    return this.through(this.lags ? this.lagging.masks : this.cells[Cell.Control]);
  }

  /** Whether an interrupt waits for at least one more instruction, and not for its mask. */
  get delayed(): boolean {
    if (!this.lags && !this.synchronising) return false;
    return this.pending === undefined && this.through(this.cells[Cell.Control]) !== undefined;
  }

  /** Ends the slice if the present masks let an interrupt through. */
  check(): void {
    if (this.through(this.cells[Cell.Control])) this.scheduler.endSlice();
  }

  /** An MSR that takes `cycles` has just replaced the masks `previous`. */
  masksWritten(previous: number, cycles: number): void {
    this.lagging.masks = previous;
    this.lagging.cycle = this.scheduler.now + cycles;
    this.check();
  }

  /** The instruction in progress stores to a register with so many wait states. */
  registerWritten(waits: number): void {
    this.synchroniser.stored = this.scheduler.now + 1 + waits;
  }

  reset(): void {
    this.lagging.cycle = -1;
  }

  private get lags(): boolean {
    return this.lagging.cycle === this.scheduler.now;
  }

  private get synchronising(): boolean {
    return this.scheduler.now < this.synchroniser.opens;
  }

  private requestChanged(level: boolean): void {
    if (level) this.synchroniser.opens = this.synchroniser.stored + this.fetchCycles() + SYNCHRONISER_CYCLES;
    this.check();
  }

  private through(masks: number): 'fiq' | 'irq' | undefined {
    if (this.fiq.level && !(masks & Status.FiqMasked)) return 'fiq';
    return this.irq.level && !(masks & Status.IrqMasked) ? 'irq' : undefined;
  }
}
