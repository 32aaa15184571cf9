import { FastGpio, LegacyGpio } from '../../src/peripherals/gpio/gpio';
import { GpioInterrupts } from '../../src/peripherals/gpio/gpio-interrupts';
import type { Pinout } from '../../src/peripherals/pins/multiplexer';
import { PinConnect } from '../../src/peripherals/pins/pin-connect';
import { pinsOfPackage } from '../../src/peripherals/pins/pin-table';
import { Line } from '../../src/sim/line';
import type { Pad } from '../../src/sim/pad';
import { Bench } from './bench';

/** A bench with the real pins and GPIO of an LPC2478. */
export class PinBench extends Bench {
  readonly pins: PinConnect;
  readonly fastGpio = new Line(this.sim, 'fastGpio');
  readonly gpioInterrupt = new Line(this.sim, 'gpioInterrupt');
  readonly wakeUp = { port0: new Line(this.sim, 'wake0'), port2: new Line(this.sim, 'wake2') };
  private readonly pads = new Map<string, Pad>();

  constructor(pinout: Partial<Pinout> = {}) {
    super();
    const { sim, fastGpio, wakeUp } = this;
    const part = { present: pinsOfPackage('lqfp208'), hasLcd: true, ...pinout };
    this.pins = this.add(new PinConnect({ sim, name: 'PINCONNECT', base: 0xe002c000, ...part }));
    const pads = this.pins.portPads;
    this.add(new LegacyGpio({ sim, name: 'GPIO', base: 0xe0028000, pads, fastGpio }));
    this.add(new FastGpio({ sim, name: 'FIO', base: 0x3fffc000, pads, fastGpio }));
    this.add(
      new GpioInterrupts({ sim, name: 'GPIOINT', base: 0xe0028080, pads, interrupt: this.gpioInterrupt, wakeUp }),
    );
  }

  /** The ports that most blocks take, with the real pins. */
  wiring(name: string, base: number) {
    return { ...this.ports(name, base), pins: this.pins };
  }

  pad(name: string): Pad {
    if (!this.pads.has(name)) this.pads.set(name, this.pins.pad(name, 'test'));
    return this.pads.get(name);
  }

  /** A list that grows by `[PCLK tick, level]` at each edge of the pin. */
  record(name: string): [number, boolean][] {
    const edges = [];
    this.pad(name).onChange((level) => edges.push([this.clock.ticks, level]));
    return edges;
  }

  summaryOf(name: string): string {
    return this.registers.peripherals.find((each) => each.name === name).summary();
  }

  /** Whether time can pass with no event at all. */
  get idle(): boolean {
    return this.sim.scheduler.nextEventCycle === Infinity;
  }

  resetChip(): this {
    for (const peripheral of this.registers.peripherals) peripheral.reset();
    for (const peripheral of this.registers.peripherals) peripheral.afterReset();
    return this;
  }
}
