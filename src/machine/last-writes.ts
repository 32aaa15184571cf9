import { Component } from '../sim/component';
import type { Register } from '../sim/register';
import type { Simulation } from '../sim/simulation';

/** Instructions are at even addresses, so these are free. */
const NEVER = 1;
const OUTSIDE = 3;

/** Which instruction last wrote each register, since reset. */
export class LastWrites extends Component {
  private readonly indices: ReadonlyMap<Register, number>;
  private readonly state: { writers: Int32Array };

  /** @param byDma Whether the access in progress is a DMA transfer. */
  constructor(
    sim: Simulation,
    registers: readonly Register[],
    private readonly byDma: () => boolean,
  ) {
    super(sim, 'lastWrites');
    this.indices = new Map(registers.map((register, index) => [register, index]));
    this.state = this.data('state', { writers: new Int32Array(registers.length).fill(NEVER) });
  }

  note(register: Register): void {
    const outside = this.sim.inputs.applying || this.byDma();
    this.state.writers[this.indices.get(register) as number] = outside ? OUTSIDE : this.sim.diagnostics.currentPc();
  }

  /** The instruction's address, or `outside` for a debugger or DMA. */
  of(register: Register): number | 'outside' | undefined {
    const writer = this.state.writers[this.indices.get(register) as number];
    return writer === NEVER ? undefined : writer === OUTSIDE ? 'outside' : writer >>> 0;
  }
}
