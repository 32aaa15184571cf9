import { bit, type Fields } from '../../sim/field';
import type { Line } from '../../sim/line';
import { frequency } from '../../sim/notation';
import { describeChoices, describeRouting } from '../../sim/pin-signal';
import { lastVisit, placeInCycle } from './count-sequence';
import { Counter, type CounterPorts } from './counter';
import { perChannel } from './counter-fields';

export interface PwmPorts extends CounterPorts {
  /** One line for both PWMs. PWM0 drives it, and while it is high both count. */
  readonly masterEnable: Line;
}

const MATCHES = [0, 1, 2, 3, 4, 5, 6];
const OUTPUTS = MATCHES.slice(1);
const PWM_MODE = 1 << 3;

const MODE = { PWMEN: bit(3, 'PWM mode: TC resets to 1, and new match values wait for their latch') };
const MASTER = { MD: bit(4, 'Makes both PWMs count, in step') };
const EDGES = { 0: 'Single edge', 1: 'Double edge' };
const OUTPUT_CONTROL: Fields = {
  ...perChannel(OUTPUTS.slice(1), (n) => ({ [`PWMSEL${n}`]: bit(n, `Edges of output ${n}`, { values: EDGES }) })),
  ...perChannel(OUTPUTS, (n) => ({ [`PWMENA${n}`]: bit(8 + n, `Output ${n} is on`) })),
};
const LATCHES = perChannel(MATCHES, (n) => ({ [`EM${n}L`]: bit(n, `MR${n} takes effect at the next match 0`) }));

/** One of the two pulse width modulators. Each output is a flip-flop that one match sets and another clears. */
export class Pwm extends Counter<PwmPorts> {
  readonly description = `Pulse width modulator ${this.ports.unit}`;

  readonly outputControl = this.register(0x4c, `PWM${this.ports.unit}PCR`, 'Outputs and their modes', OUTPUT_CONTROL, {
    ...this.replanning,
    onWrite: () => {
      this.plan();
      this.checkRouting();
    },
  });
  readonly latchEnable = this.register(0x50, `PWM${this.ports.unit}LER`, 'Releases new match values', LATCHES, {
    ...this.replanning,
    onWrite: () => {
      this.plan();
      this.checkLatch();
    },
  });
  private readonly pwm = this.data('pwm', {
    /** The match values in force in PWM mode; the registers are their shadows. */
    latched: MATCHES.map(() => 0),
    /** Bit n is the flip-flop of output n when the sequence began. */
    flipFlops: 0,
  });
  private readonly routes = OUTPUTS.map((n) => this.ports.pins.carry(`PWM${this.ports.unit}[${n}]`, this.output(n)));

  constructor(ports: PwmPorts) {
    super(ports, {
      prefix: `PWM${ports.unit}`,
      matchChannels: MATCHES,
      matchFlag: (n) => `PWMMR${n}I`,
      captureFlag: (n) => `PWMCAP${n}`,
      matchControl: 'PWMMR',
      captureInterrupt: 'INT',
      countMode: 'CM',
      moreControls: ports.unit === 0 ? { ...MODE, ...MASTER } : MODE,
      captureSignals: ports.unit === 0 ? ['PCAP0[0]'] : ['PCAP1[0]', 'PCAP1[1]'],
    });
    if (ports.unit === 0) return;
    ports.masterEnable.onChange(() => {
      this.settle();
      this.plan();
    });
  }

  /** The share of the time that output `channel` (1 to 6) is high. It changes nothing. */
  dutyCycle(channel: number): number {
    return this.outputDuty(channel);
  }

  summary(): string {
    const outputs = OUTPUTS.filter((n) => this.isOn(n)).map((n) => {
      const percent = Number((100 * this.dutyCycle(n)).toFixed(1));
      return `${describeRouting(this.routes[n - 1])} at ${percent}%`;
    });
    return [this.pace((seconds) => frequency(1 / seconds)), ...outputs].join(', ');
  }

  override afterReset(): void {
    this.driveMasterEnable();
    super.afterReset();
  }

  protected override get enabled(): boolean {
    return super.enabled || this.ports.masterEnable.level;
  }

  protected get resetValue(): number {
    return this.pwmMode ? 1 : 0;
  }

  protected matchValue(channel: number): number {
    return this.pwmMode ? this.pwm.latched[channel] : this.matches[channel].value;
  }

  protected override controlWritten(): void {
    if (this.pwmMode && this.heldInReset) this.latch();
    this.driveMasterEnable();
    this.plan();
    this.checkRouting();
  }

  protected override nextDueTick(): number {
    return Math.min(super.nextDueTick(), this.latchWaits ? this.count.nextDepartureTick(this.matchValue(0)) : Infinity);
  }

  protected settleOutputs(steps: number): void {
    const latches = this.latchWaits && lastVisit(this.count.sequence, this.matchValue(0), steps) >= 0;
    let flipFlops = 0;
    for (let n = 1; n < MATCHES.length; n++) {
      const level = latches ? this.levelOverLatch(n, this.flipFlopAfter(n, steps - 1)) : this.flipFlopAfter(n, steps);
      flipFlops |= Number(level) << n;
    }
    this.pwm.flipFlops = flipFlops;
    if (latches) this.latch();
    // Outside PWM mode the shadow registers are transparent.
    if (!this.pwmMode) for (let n = 0; n < MATCHES.length; n++) this.pwm.latched[n] = this.matches[n].value;
  }

  protected outputLevel(channel: number): boolean {
    return this.isOn(channel) && this.flipFlopAfter(channel, this.count.step);
  }

  protected outputDuty(channel: number): number {
    if (!this.isOn(channel) || !this.cycling) return Number(this.outputLevel(channel));
    const { sequence } = this.count;
    const set = placeInCycle(sequence, this.setValue(channel));
    const clear = placeInCycle(sequence, this.edgeValue(channel));
    if (set === Infinity) return clear === Infinity ? Number(this.outputLevel(channel)) : 0;
    if (clear === Infinity) return 1;
    if (set === clear) return Number(this.setWinsTie(channel));
    return ((clear - set + sequence.period) % sequence.period) / sequence.period;
  }

  protected nextEdgeTick(channel: number): number {
    if (!this.isOn(channel)) return Infinity;
    const level = this.outputLevel(channel);
    const set = this.setValue(channel);
    const clear = this.edgeValue(channel);
    if (set === clear && level === this.setWinsTie(channel)) return Infinity;
    return this.count.nextDepartureTick(level ? clear : set);
  }

  private get pwmMode(): boolean {
    return (this.control.value & PWM_MODE) !== 0;
  }

  private get latchWaits(): boolean {
    return this.pwmMode && this.latchEnable.value !== 0;
  }

  private isOn(channel: number): boolean {
    return ((this.outputControl.value >> (8 + channel)) & 1) !== 0;
  }

  private isDoubleEdged(channel: number): boolean {
    return ((this.outputControl.value >> channel) & 1) !== 0;
  }

  /** The TC value that ends with the edge of a match. The start of a cycle is the end of the one before. */
  private edgeValue(match: number): number {
    return this.matchValue(match) || this.matchValue(0);
  }

  private setValue(channel: number): number {
    return this.edgeValue(this.isDoubleEdged(channel) ? channel - 1 : 0);
  }

  /** Clearing wins, except that a single-edge pulse as long as the cycle runs into the next. */
  private setWinsTie(channel: number): boolean {
    return !this.isDoubleEdged(channel) && this.matchValue(channel) !== 0;
  }

  private flipFlopAfter(channel: number, steps: number): boolean {
    const set = lastVisit(this.count.sequence, this.setValue(channel), steps);
    const clear = lastVisit(this.count.sequence, this.edgeValue(channel), steps);
    if (set !== clear) return set > clear;
    return set < 0 ? ((this.pwm.flipFlops >> channel) & 1) !== 0 : this.setWinsTie(channel);
  }

  private nextValue(match: number): number {
    return (this.latchEnable.value >> match) & 1 ? this.matches[match].value : this.pwm.latched[match];
  }

  /** Where one cycle meets the next, the new match values decide; `level` is the flip-flop just before. */
  private levelOverLatch(channel: number, level: boolean): boolean {
    if (!this.isDoubleEdged(channel)) return this.nextValue(channel) !== 0;
    const rate = this.nextValue(0);
    if ((this.nextValue(channel) || rate) === rate) return false;
    if ((this.nextValue(channel - 1) || rate) === rate) return true;
    // An old edge at the very end of the cycle still happens, unless its partner was at the start.
    const { latched } = this.pwm;
    if (latched[channel] === 0 || latched[channel - 1] === 0) return level;
    return latched[channel] !== latched[0] && (level || latched[channel - 1] === latched[0]);
  }

  private latch(): void {
    for (let n = 0; n < MATCHES.length; n++) this.pwm.latched[n] = this.nextValue(n);
    this.latchEnable.value = 0;
  }

  private driveMasterEnable(): void {
    if (this.ports.unit === 0) this.ports.masterEnable.set(this.control.is('MD'));
  }

  /** Firmware often turns on more outputs than it uses, so one with a pin is enough. */
  private checkRouting(): void {
    if (!this.count.running) return;
    let unrouted = 0;
    for (let n = OUTPUTS.length; n >= 1; n--) {
      if (!this.isOn(n)) continue;
      if (this.routes[n - 1].routed) return;
      unrouted = n;
    }
    if (unrouted === 0) return;
    const route = this.routes[unrouted - 1];
    this.sim.diagnostics.report(
      'unrouted-pin',
      () => `${this.outputControl.name} turns ${route.name} on, but it has no pin. Select ${describeChoices(route)}.`,
      route.name,
    );
  }

  private checkLatch(): void {
    if (!this.latchWaits || !this.count.timed || this.matchValue(0) !== 0 || this.counter.value === 0) return;
    this.sim.diagnostics.report(
      'pwm-never-latched',
      () =>
        `${this.latchEnable.name} waits for a match 0, but the ${this.matches[0].name} in force is 0 and TC has ` +
        `passed it. Write ${this.matches[0].name} before setting PWMEN (bit 3) in ${this.control.name}.`,
    );
  }
}
