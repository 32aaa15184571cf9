import { bits } from '../../sim/field';
import { frequency } from '../../sim/notation';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import { everyWidth, NO_WAITS, uniformWaits, type WaitStates } from '../../sim/wait-states';

const MODES = ['Off', 'Partly on', 'Fully on', 'Reserved'];

function cyclesNeeded(cpuHz: number): number {
  if (cpuHz < 20e6) return 1;
  if (cpuHz <= 40e6) return 2;
  return cpuHz <= 60e6 ? 3 : 4;
}

export interface MamPorts extends PeripheralPorts {
  /** `waitStates` has a new answer. */
  readonly onChange: () => void;
}

/** The memory accelerator module, which hides the flash's access time behind three 128-bit buffers. */
export class Mam extends Peripheral<MamPorts> {
  readonly description = 'Flash accelerator';

  readonly control = this.register(
    0x000,
    'MAMCR',
    'How much the accelerator does',
    { MAM_mode_control: bits(1, 0, 'Mode', { values: MODES }) },
    {
      onWrite: (_, previous) => {
        if (this.control.value !== previous) this.ports.onChange();
      },
    },
  );
  readonly timing = this.register(
    0x004,
    'MAMTIM',
    'Length of a flash access',
    { MAM_fetch_cycle_timing: bits(2, 0, 'CPU cycles, 1 to 7') },
    {
      reset: 7,
      onWrite: (_, previous) => {
        this.checkTiming();
        if (this.timing.value !== previous) this.ports.onChange();
      },
    },
  );

  constructor(ports: MamPorts) {
    super(ports);
    this.sim.scheduler.onCpuHzChange(() => this.checkTiming());
  }

  /**
   * The buffers' contents are not tracked, so that the cost of an instruction does not depend on the path to it.
   * Partly on, the prefetch buffer serves straight-line code. Fully on, the branch trail buffer also serves loops, and
   * the data buffer all but the first word of an LDM.
   */
  waitStates(): WaitStates {
    const waits = Math.max(this.timing.value - 1, 0);
    if (this.control.value === 0) return uniformWaits(waits);
    if (this.control.value === 1) return { ...uniformWaits(waits), fetch: NO_WAITS.fetch };
    const access = everyWidth(waits);
    return { ...NO_WAITS, jump: access, read: access, write: access };
  }

  summary(): string {
    return `${MODES[this.control.value].toLowerCase()}, ${this.timing.value}-cycle flash access`;
  }

  override afterReset(): void {
    this.ports.onChange();
  }

  private checkTiming(): void {
    const { cpuHz } = this.sim.scheduler;
    const needed = cyclesNeeded(cpuHz);
    if (this.timing.value >= needed) return;
    this.sim.diagnostics.report(
      'mam-too-fast',
      () =>
        `MAMTIM is ${this.timing.value}, too short a flash access at ${frequency(cpuHz)}, ` +
        `so a real chip may misread its flash. Set MAMTIM to ${needed} or more.`,
    );
  }
}
