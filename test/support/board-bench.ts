import { buildBoard } from '../../src/machine/board';
import type { BoardDescription } from '../../src/machine/boards/description';
import { Machine, type MachineOptions } from '../../src/machine/machine';
import type { Line } from '../../src/sim/line';
import { I2cMaster, type I2cResult } from './i2c-master';

export const SPI_PINS = { sck: 'P0.15', miso: 'P0.17', mosi: 'P0.18', select: 'P0.16' };

/** A whole machine whose CPU is held, so that a test can act in its place. */
export class BoardBench {
  readonly machine: Machine;
  readonly held: Line;
  private readonly master: I2cMaster;

  constructor(description: BoardDescription, options: MachineOptions = {}) {
    this.machine = new Machine({ board: buildBoard('test', description), ...options });
    this.held = this.machine.hold('test');
    this.held.set(true);
    this.master = new I2cMaster(this.machine.sim, 'test master', this.machine.chip.i2cBuses[0]);
    this.write({ SCS: 1, MEMMAP: 1 });
  }

  /** A bench with one device, named `it`. */
  static with(device: object, options?: MachineOptions) {
    return new BoardBench({ devices: { it: device as any } }, options);
  }

  write(values: Record<string, number>) {
    for (const [name, value] of Object.entries(values)) this.store(this.machine.registers.named(name).address, value);
    return this;
  }

  read(name: string) {
    return this.load(this.machine.registers.named(name).address);
  }

  /** Undefined for an abort. */
  load(address: number, bytes: 1 | 2 | 4 = 4) {
    const { bus } = this.machine;
    return bus.asDma(() => bus.read(address | 0, bytes >> 1, false) >>> 0);
  }

  /** False for an abort. */
  store(address: number, value: number, bytes: 1 | 2 | 4 = 4) {
    const { bus } = this.machine;
    return bus.asDma(() => (bus.write(address | 0, bytes >> 1, value | 0, false), true)) ?? false;
  }

  run(seconds: number) {
    this.machine.runFor(seconds);
    return this;
  }

  /** Makes a pin a GPIO output at that level or, with undefined, an input. */
  output(pin: string, level: boolean | number | undefined) {
    const [port, bit] = pin.slice(1).split('.').map(Number);
    const others = this.read(`FIO${port}DIR`) & ~(1 << bit);
    if (level === undefined) return this.write({ [`FIO${port}DIR`]: others });
    return this.write({ [`FIO${port}${level ? 'SET' : 'CLR'}`]: 1 << bit, [`FIO${port}DIR`]: others | (1 << bit) });
  }

  pin(name: string) {
    return this.machine.chip.pins.describe().find((pin) => pin.name === name);
  }

  shows(device = 'it'): any[] {
    return [...this.machine.devices.list().find(({ name }) => name === device).indicators];
  }

  set(control: string, value: number) {
    this.machine.devices.setControl('it', control, value);
    return this;
  }

  get remarks() {
    return this.machine.sim.diagnostics.all.filter(({ id }) => id !== 'boot-isp');
  }

  i2c(address: number, write: number[], read = 0): I2cResult {
    let result;
    const stop = this.master.finished.on((finished) => (result = finished));
    this.master.transfer({ address, write, read, hz: 400e3 });
    while (!result) this.run(25e-6);
    stop();
    return result;
  }

  /** Sends frames through the SPI block to the device on `SPI_PINS`, within one selection. */
  spi(frames: number[], bits = 8) {
    this.write({ PINSEL0: 3 << 30, PINSEL1: 0x3c, S0SPCCR: 8, S0SPCR: 0x24 | ((bits & 15) << 8) });
    this.output(SPI_PINS.select, 0);
    const replies = frames.map((frame) => {
      this.write({ S0SPDR: frame });
      while (!(this.read('S0SPSR') & 0x80)) this.run(10e-6);
      return this.read('S0SPDR');
    });
    this.output(SPI_PINS.select, 1);
    return replies;
  }
}
