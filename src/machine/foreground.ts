import type { Cpu } from '../cpu/cpu';
import type { TakenException } from '../cpu/exceptions';
import { Component } from '../sim/component';
import type { Simulation } from '../sim/simulation';

const isInterrupt = ({ kind }: TakenException): boolean => kind === 'irq' || kind === 'fiq';

/** Keeps all code outside interrupt handlers from running, as RealMonitor does at a stop. A reset lets it go. */
export class Foreground extends Component {
  readonly setHalted = this.input('halt', (halted: boolean) => {
    this.state.halted = halted;
  });
  private readonly state = this.data('state', { halted: false });

  constructor(
    sim: Simulation,
    private readonly cpu: Cpu,
  ) {
    super(sim, 'foreground');
    cpu.exceptions.left.on(() => this.state.halted && sim.scheduler.endSlice());
  }

  get halted(): boolean {
    return this.state.halted;
  }

  /** Whether the CPU is in an interrupt handler, or in what that has called. */
  get interrupted(): boolean {
    return this.cpu.exceptions.active.some(isInterrupt);
  }

  /** Whether the CPU has nothing that it may run. */
  get level(): boolean {
    return this.state.halted && !this.interrupted && this.cpu.pendingInterrupt === undefined;
  }
}
