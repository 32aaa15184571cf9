import { Component } from '../sim/component';
import type { Register } from '../sim/register';
import type { Simulation } from '../sim/simulation';

/** Instructions are at even addresses, so these are free. */
const NEVER = 1;
const OUTSIDE = 3;

/** Which instruction last wrote each register, since reset. */
export class LastWrites extends Component {
  /** @param byDma Whether the access in progress is a DMA transfer. */
  constructor(
    sim: Simulation,
    registers: readonly Register[],
    private readonly byDma: () => boolean,
  ) {
    super(sim, 'lastWrites');
    const forget = (): void => registers.forEach((register) => (register.writer = NEVER));
    forget();
    this.onReset(forget);
    sim.store.add(this.name, {
      save: () => new Int32Array(registers.map(({ writer }) => writer)),
      restore: (writers) => registers.forEach((register, n) => (register.writer = (writers as Int32Array)[n])),
    });
  }

  note(register: Register): void {
    const outside = this.sim.inputs.applying || this.byDma();
    register.writer = outside ? OUTSIDE : this.sim.diagnostics.currentPc() | 0;
  }

  /** The instruction's address, or `outside` for a debugger or DMA. */
  of({ writer }: Register): number | 'outside' | undefined {
    return writer === NEVER ? undefined : writer === OUTSIDE ? 'outside' : writer >>> 0;
  }
}
