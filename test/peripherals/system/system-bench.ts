import { SystemControl } from '../../../src/peripherals/system/system-control';
import { Line } from '../../../src/sim/line';
import { Bench } from '../../support/bench';

/** System control on its own, reset as the machine would. */
export class SystemBench extends Bench {
  readonly irq = new Line(this.sim, 'irq');
  readonly fiq = new Line(this.sim, 'fiq');
  readonly requests: Record<string, Line> = {};
  readonly resets: string[] = [];
  readonly changes = { vectors: 0, flashTiming: 0 };
  readonly system: SystemControl;

  constructor({ crystalHz = 12e6, rtcHz = 32768 } = {}) {
    super({ cpuHz: 4e6 });
    this.system = new SystemControl({
      sim: this.sim,
      base: 0xe01fc000,
      crystalHz,
      rtcHz,
      pins: this,
      irq: this.irq,
      fiq: this.fiq,
      interrupt: (source) => (this.requests[source] = new Line(this.sim, source)),
      requestReset: (cause) => this.reset(cause),
      onVectorsChange: () => this.changes.vectors++,
      onFlashTimingChange: () => this.changes.flashTiming++,
    });
    for (const peripheral of this.system.peripherals) this.add(peripheral);
  }

  get cpuHz() {
    return this.sim.scheduler.cpuHz;
  }

  get stopped() {
    return this.system.cpuStopped.level;
  }

  reset(cause) {
    this.resets.push(cause);
    this.system.noteReset(cause);
    for (const component of this.system.components) component.reset();
    for (const component of this.system.components) component.afterReset();
    return this;
  }

  /** Lets emulated time pass, whatever the CPU clock does meanwhile. */
  wait(microseconds: number) {
    const { scheduler, nanoseconds } = this.sim;
    const end = nanoseconds.ticks + microseconds * 1000;
    while (nanoseconds.ticks < end) scheduler.advanceTo(Math.min(scheduler.nextEventCycle, nanoseconds.cycleOf(end)));
    return this;
  }

  feed(values = {}) {
    return this.write(values).write({ PLLFEED: 0xaa }).write({ PLLFEED: 0x55 });
  }

  useCrystal() {
    return this.write({ SCS: 0x20 }).wait(5000).write({ CLKSRCSEL: 1 });
  }

  /** The manual's set-up sequence; by default to 72 MHz from 12 MHz. */
  startPll(PLLCFG = 11, CCLKCFG = 3) {
    this.feed({ PLLCFG }).feed({ PLLCON: 1 }).write({ CCLKCFG, USBCLKCFG: 5 });
    return this.wait(20_000).feed({ PLLCON: 3 });
  }
}
