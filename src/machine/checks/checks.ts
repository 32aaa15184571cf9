import type { Image } from '../../formats/image';
import type { Machine } from '../machine';
import { checkAccesses } from './accesses';
import { checkBaudRates } from './baud-rates';
import { InterruptCheck } from './interrupts';
import { LostOutputCheck } from './lost-outputs';
import { PollingCheck } from './polling';
import { StackCheck } from './stacks';

/** Looks for the mistakes that no single block can see. Nothing that the firmware sees depends on it. */
export class Checks {
  readonly stacks: StackCheck;

  constructor(machine: Machine, images: readonly Image[]) {
    checkAccesses(machine);
    checkBaudRates(machine);
    this.stacks = new StackCheck(machine, images);
    const checks = [
      this.stacks,
      new InterruptCheck(machine),
      new LostOutputCheck(machine),
      new PollingCheck(machine, images),
    ];
    machine.wasReset.on(() => {
      for (const check of checks) {
        check.reset();
        check.afterReset();
      }
    });
  }
}
