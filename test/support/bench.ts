import { DividedClock } from '../../src/sim/clock';
import { Line } from '../../src/sim/line';
import type { Peripheral } from '../../src/sim/peripheral';
import type { PinSignal, PinSignals } from '../../src/sim/pin-signal';
import { ALL_LANES } from '../../src/sim/register';
import { RegisterMap } from '../../src/sim/register-map';
import { Simulation } from '../../src/sim/simulation';

/** A signal with a pin of its own that the test can drive, watch and unroute. */
export class BenchSignal implements PinSignal {
  readonly choices = ['P9.9 (PINSEL9 bits 1:0 = 01)'];
  private readonly state;
  private readonly listeners = [];
  private readonly routingListeners = [];

  constructor(
    sim: Simulation,
    readonly name: string,
    private readonly idle: boolean,
  ) {
    this.state = sim.store.track(`bench.${name}`, { routed: true, outside: idle, driven: undefined });
  }

  get routed() {
    return this.state.routed;
  }
  get pins() {
    return this.routed ? ['P9.9'] : [];
  }
  get level() {
    return this.routed ? (this.state.driven ?? this.state.outside) : this.idle;
  }
  drive(driven) {
    this.change({ driven });
  }
  driveVolts(volts) {
    this.drive(volts > 1.4);
  }
  onChange(listener) {
    this.listeners.push(listener);
  }
  onRouting(listener) {
    this.routingListeners.push(listener);
  }

  /** Drives the pin from outside the chip. */
  apply(outside: boolean) {
    this.change({ outside });
  }

  route(routed: boolean) {
    this.change({ routed });
    for (const listener of this.routingListeners) listener();
  }

  private change(changes) {
    const before = this.level;
    Object.assign(this.state, changes);
    if (this.level !== before) for (const listener of this.listeners) listener(this.level);
  }
}

/** One or a few peripherals with no CPU, driven by register name. */
export class Bench implements PinSignals {
  readonly sim = new Simulation();
  readonly registers = new RegisterMap(this.sim.diagnostics);
  readonly clock: DividedClock;
  readonly interrupt = new Line(this.sim, 'interrupt');
  private readonly signals = new Map<string, BenchSignal>();

  constructor({ cpuHz = 72e6, pclkDivisor = 4 } = {}) {
    this.sim.scheduler.setCpuHz(cpuHz);
    this.clock = new DividedClock(this.sim, 'pclk', pclkDivisor);
  }

  /** The ports that most blocks take. */
  ports(name: string, base: number) {
    return { sim: this.sim, name, base, clock: this.clock, interrupt: this.interrupt, pins: this };
  }

  add<T extends Peripheral<any>>(peripheral: T): T {
    this.registers.add(peripheral);
    peripheral.afterReset();
    return peripheral;
  }

  signal(name: string, idle = true): BenchSignal {
    if (!this.signals.has(name)) this.signals.set(name, new BenchSignal(this.sim, name, idle));
    return this.signals.get(name);
  }

  /** Bus writes, in the order given. */
  write(values: Record<string, number>): this {
    for (const [name, value] of Object.entries(values)) {
      this.registers.write(this.register(name).address, value, ALL_LANES);
      this.sim.scheduler.fireDueEvents();
    }
    return this;
  }

  /** A bus read, with its effects. */
  read(name: string): number {
    const value = this.registers.read(this.register(name).address);
    this.sim.scheduler.fireDueEvents();
    return value;
  }

  peek(name: string): number {
    return this.register(name).peek();
  }

  runCycles(cycles: number): this {
    this.sim.scheduler.advanceTo(this.sim.scheduler.now + cycles);
    return this;
  }

  runPclk(ticks: number): this {
    this.sim.scheduler.advanceTo(this.clock.cycleOf(this.clock.ticks + ticks));
    return this;
  }

  runSeconds(seconds: number): this {
    return this.runCycles(Math.round(seconds * this.sim.scheduler.cpuHz));
  }

  sample(name: string, { everyPclk, times }: { everyPclk: number; times: number }): number[] {
    return Array.from({ length: times }, () => this.runPclk(everyPclk).peek(name));
  }

  get diagnostics(): string[] {
    return this.sim.diagnostics.all.map(({ id }) => id);
  }

  private register(name: string) {
    const register = this.registers.named(name);
    if (!register) throw new Error(`No register is named ${name}`);
    return register;
  }
}
