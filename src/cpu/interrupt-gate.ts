import type { Line } from '../sim/line';
import type { Scheduler } from '../sim/scheduler';
import type { Simulation } from '../sim/simulation';
import { Status } from './isa/status';
import { Cell } from './memory/layout';

/**
 * Decides when IRQ and FIQ get through. The ARM7 looks at the masks a step ahead of execution, so an MSR's change
 * counts only after the next instruction: that one always runs after an unmasking, and an interrupt that comes while
 * it is being masked is still taken.
 */
export class InterruptGate {
  private readonly scheduler: Scheduler;
  /** The masks that count for the instruction that begins on `cycle`. */
  private readonly lagging: { masks: number; cycle: number };

  constructor(
    sim: Simulation,
    private readonly cells: Int32Array,
    private readonly irq: Line,
    private readonly fiq: Line,
  ) {
    this.scheduler = sim.scheduler;
    this.lagging = sim.store.track('cpu.laggingMasks', { masks: 0, cycle: -1 });
    irq.onChange(() => this.check());
    fiq.onChange(() => this.check());
  }

  /** The interrupt that will be taken before the next instruction. */
  get pending(): 'fiq' | 'irq' | undefined {
    return this.through(this.lags ? this.lagging.masks : this.cells[Cell.Control]);
  }

  /** Whether an interrupt waits for just one more instruction. */
  get delayed(): boolean {
    return this.lags && this.pending === undefined && this.through(this.cells[Cell.Control]) !== undefined;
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

  reset(): void {
    this.lagging.cycle = -1;
  }

  private get lags(): boolean {
    return this.lagging.cycle === this.scheduler.now;
  }

  private through(masks: number): 'fiq' | 'irq' | undefined {
    if (this.fiq.level && !(masks & Status.FiqMasked)) return 'fiq';
    return this.irq.level && !(masks & Status.IrqMasked) ? 'irq' : undefined;
  }
}
