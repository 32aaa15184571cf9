import type { ResetCause } from '../../peripherals/system/chip-configuration';
import type { Machine } from '../machine';

/** What the chip's boot loader does between a reset and the user's code. */
export class BootRom {
  constructor(private readonly machine: Machine) {}

  start(_cause: ResetCause): void {
    this.machine.chip.system.finishBoot('flash');
  }
}
