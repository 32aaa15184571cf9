import type { Clock } from '../../sim/clock';
import type { Line } from '../../sim/line';
import { duration, frequency } from '../../sim/notation';
import { SUPPLY_VOLTS, type Pad, type Pads } from '../../sim/pad';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { Register } from '../../sim/register';
import type { Waveform } from '../../sim/waveform';
import {
  CHANNELS,
  CONTROL,
  FIRST_TRIGGER,
  FULL_CLOCKS,
  GLOBAL_RESULT,
  INTERRUPT_ENABLE,
  RESULT,
  START_NOW,
  STATUS,
  TRIGGERS,
} from './fields';

export interface AdcPorts extends PeripheralPorts {
  readonly clock: Clock;
  readonly interrupt: Line;
  readonly pins: Pads;
  /** The four match outputs of each of timers 0 and 1. */
  readonly matchOutputs: readonly [readonly Waveform[], readonly Waveform[]];
}

/** By channel. The converter sees these pads whatever PINSEL says. */
const INPUT_PINS = ['P0.23', 'P0.24', 'P0.25', 'P0.26', 'P1.30', 'P1.31', 'P0.12', 'P0.13'];
const MAX_CLOCK_HZ = 4.5e6;
/** Set-up code may read a result before it powers the converter up, to clear the flags. */
const SET_UP_NS = 20e6;
const STEPS = 1024;
const DONE = RESULT.DONE.mask | 0;
const OVERRUN = RESULT.OVERRUN.mask;
const FLAGS = DONE | OVERRUN;

/** The 10-bit A/D converter with its eight inputs. */
export class Adc extends Peripheral<AdcPorts> {
  readonly description = 'A/D converter';

  private readonly inputs = INPUT_PINS.map((name) => this.padNamed(name));
  /** The signals that can start a conversion, in the order of `TRIGGERS`. */
  private readonly triggers: readonly (Pad | Waveform | undefined)[] = [
    this.padNamed(TRIGGERS[0]),
    this.padNamed(TRIGGERS[1]),
    this.ports.matchOutputs[0][1],
    this.ports.matchOutputs[0][3],
    this.ports.matchOutputs[1][0],
    this.ports.matchOutputs[1][1],
  ];
  private readonly state = this.data('state', {
    /** The conversion in progress. The input is sampled at its start. */
    channel: 0,
    sample: 0,
    doneTick: 0,
    inBurst: false,
    /** A burst that nobody reads has set every flag that it can, and goes on without events. */
    coasting: false,
    triggerLevel: false,
    everPowered: false,
    setUpOver: false,
  });
  private readonly setUp = this.alarm('setUp', this.sim.nanoseconds, () => (this.state.setUpOver = true));
  private readonly conversion = this.alarm('conversion', this.ports.clock, () => this.finish());

  readonly control = this.register(0x00, 'AD0CR', 'Channels, clock and start', CONTROL, {
    reset: 1,
    beforeWrite: () => this.stopCoasting(),
    onWrite: () => this.controlWritten(),
  });
  readonly latest = this.register(0x04, 'AD0GDR', 'The latest result of any channel', GLOBAL_RESULT, {
    peek: (): number => (this.state.coasting ? this.coastedLatest() : this.latest.value),
    onRead: (): void => this.resultRead(this.latest),
    rereadable: true,
  });
  readonly interruptEnable = this.register(0x0c, 'AD0INTEN', 'Which DONE flags interrupt', INTERRUPT_ENABLE, {
    reset: 0x100,
    onWrite: () => this.updateInterrupt(),
  });
  readonly results: readonly Register[] = CHANNELS.map((n) =>
    this.register(0x10 + 4 * n, `AD0DR${n}`, `The latest result of channel ${n}`, RESULT, {
      access: 'read-only',
      peek: () => (this.state.coasting && this.isSelected(n) ? FLAGS | this.measure(n) : this.results[n].value),
      onRead: () => this.resultRead(this.results[n]),
      rereadable: true,
    }),
  );
  readonly status = this.register(0x30, 'AD0STAT', 'The flags of all channels', STATUS, {
    access: 'read-only',
    peek: () => this.channelsWith(DONE) | (this.channelsWith(OVERRUN) << 8) | (Number(this.requesting) << 16),
  });

  constructor(ports: AdcPorts) {
    super(ports);
    for (const trigger of this.triggers) trigger?.onChange(() => trigger === this.trigger && this.triggerChanged());
  }

  /** Whether no conversion is under way, and no edge would start one. */
  get idle(): boolean {
    return !this.conversion.pending && !this.state.coasting && this.trigger === undefined;
  }

  summary(): string {
    if (!this.control.is('PDN')) return 'powered down';
    const selected = CHANNELS.filter((n) => this.isSelected(n)).slice(0, this.bursting ? undefined : 1);
    const inputs = selected.map((n) => `AD0[${n}] on ${INPUT_PINS[n]}`).join(', ');
    const start = this.control.get('START');
    const edge = this.control.is('EDGE') ? 'falling' : 'rising';
    const trigger = this.trigger ? `on a ${edge} edge of ${TRIGGERS[start - FIRST_TRIGGER]}` : 'started by software';
    const { hz } = this.ports.clock;
    const time = hz === 0 ? 'no clock' : `${duration(this.conversionTicks / hz)} a conversion`;
    return `${inputs}, ${this.bursting ? 'burst' : trigger}, ${time}`;
  }

  override afterReset(): void {
    this.updateInterrupt();
  }

  private get bursting(): boolean {
    return this.control.is('BURST') && !this.control.is('START');
  }

  private get trigger(): Pad | Waveform | undefined {
    const start = this.control.get('START');
    return start < FIRST_TRIGGER || this.control.is('BURST') ? undefined : this.triggers[start - FIRST_TRIGGER];
  }

  private get droppedBits(): number {
    return this.bursting ? this.control.get('CLKS') : 0;
  }

  private get conversionTicks(): number {
    return (FULL_CLOCKS - this.droppedBits) * (this.control.get('CLKDIV') + 1);
  }

  /** No channel at all means channel 0. */
  private get selection(): number {
    return this.control.get('SEL') || 1;
  }

  private get requesting(): boolean {
    const done = this.channelsWith(DONE) | ((this.latest.value >>> 31) << 8);
    return (done & this.interruptEnable.value) !== 0;
  }

  private padNamed(name: string): Pad | undefined {
    return this.ports.pins.hasPin(name) ? this.ports.pins.pad(name, this.name) : undefined;
  }

  private isSelected(channel: number): boolean {
    return ((this.selection >> channel) & 1) !== 0;
  }

  private channelsWith(flag: number): number {
    let channels = 0;
    for (let n = 0; n < CHANNELS.length; n++) if (this.results[n].value & flag) channels |= 1 << n;
    return channels;
  }

  /** The channel that a scan reaches `conversions` after `channel`. */
  private channelAfter(channel: number, conversions: number): number {
    let selected = 0;
    for (let rest = this.selection; rest !== 0; rest &= rest - 1) selected++;
    for (let left = conversions && ((conversions - 1) % selected) + 1; left > 0;) {
      channel = (channel + 1) & 7;
      if (this.isSelected(channel)) left--;
    }
    return channel;
  }

  /** The V_VREF field, in place. */
  private measure(channel: number): number {
    const share = (this.inputs[channel]?.volts ?? 0) / SUPPLY_VOLTS;
    // The nudge keeps a voltage that is exactly on a step, such as the DAC's, from rounding down.
    const code = Math.max(0, Math.min(STEPS - 1, Math.floor(share * STEPS + 1e-9)));
    return (code & (-1 << this.droppedBits)) << RESULT.V_VREF.lsb;
  }

  private controlWritten(): void {
    const { control, conversion } = this;
    const startsNow = !control.is('BURST') && control.get('START') === START_NOW;
    // A start in mid-conversion sets DONE, with the sample that it cuts short. Drivers that leave START set read that.
    if (startsNow && conversion.pending) this.storeLatest();
    else this.latest.set('DONE', false);
    this.checkControl();
    this.state.everPowered ||= control.is('PDN');
    if (!control.is('PDN')) conversion.cancel();
    else if (startsNow || this.bursting) this.begin(this.channelAfter(7, 1));
    this.followTrigger();
    this.updateInterrupt();
  }

  /** Notes the level of the trigger, and asks to hear of its next edge. */
  private followTrigger(): void {
    const trigger = this.trigger;
    if (trigger === undefined) return;
    this.state.triggerLevel = trigger.level;
    if ('expectEdge' in trigger) trigger.expectEdge();
  }

  private triggerChanged(): void {
    const { state, control } = this;
    const before = state.triggerLevel;
    this.followTrigger();
    if (state.triggerLevel === before || state.triggerLevel === control.is('EDGE')) return;
    if (control.is('PDN') && this.ports.clock.hz > 0 && !this.conversion.pending) this.begin(this.channelAfter(7, 1));
  }

  private begin(channel: number, doneTick = this.ports.clock.ticks + this.conversionTicks): void {
    const { state } = this;
    state.channel = channel;
    state.sample = this.measure(channel);
    state.doneTick = doneTick;
    state.inBurst = this.bursting;
    this.conversion.at(doneTick);
  }

  private finish(): void {
    const { state } = this;
    this.store(this.results[state.channel], state.sample);
    this.storeLatest();
    if (this.bursting) {
      state.coasting = this.latest.is('OVERRUN') && (this.selection & ~this.channelsWith(OVERRUN)) === 0;
      if (!state.coasting) this.begin(this.channelAfter(state.channel, 1));
    }
    this.updateInterrupt();
  }

  private storeLatest(): void {
    this.store(this.latest, this.state.sample | (this.state.channel << GLOBAL_RESULT.CHN.lsb));
  }

  private store(register: Register, result: number): void {
    const overrun = this.state.inBurst && register.value & DONE ? OVERRUN : 0;
    register.value = ((register.value & OVERRUN) | overrun | DONE | result) >>> 0;
  }

  private resultRead(register: Register): void {
    if (!this.state.everPowered) this.checkEmptyRead(register);
    if ((register.value & FLAGS) === 0) return;
    this.stopCoasting();
    register.value &= ~FLAGS;
    this.updateInterrupt();
  }

  private get coastedConversions(): number {
    return Math.floor((this.ports.clock.ticks - this.state.doneTick) / this.conversionTicks);
  }

  private coastedLatest(): number {
    const channel = this.channelAfter(this.state.channel, this.coastedConversions);
    return FLAGS | (channel << GLOBAL_RESULT.CHN.lsb) | this.measure(channel);
  }

  /** Picks the scan up where it would be had every conversion been an event. */
  private stopCoasting(): void {
    const { state } = this;
    if (!state.coasting) return;
    this.latest.value = this.latest.peek();
    for (let n = 0; n < CHANNELS.length; n++) this.results[n].value = this.results[n].peek();
    const next = this.coastedConversions + 1;
    state.coasting = false;
    this.begin(this.channelAfter(state.channel, next), state.doneTick + next * this.conversionTicks);
  }

  private updateInterrupt(): void {
    this.ports.interrupt.set(this.requesting);
  }

  private checkControl(): void {
    const { control } = this;
    if (!control.is('START') && !control.is('BURST')) return;
    if (control.is('START') && control.is('BURST')) {
      this.reportNoStart('AD0CR has both BURST and START set, so no conversion starts. Clear START (bits 26:24).');
    } else if (!control.is('PDN')) {
      if (control.get('START') !== START_NOW) return;
      this.reportNoStart('AD0CR starts a conversion while the converter is powered down. Set PDN (bit 21) too.');
    } else if (this.ports.clock.hz > MAX_CLOCK_HZ * (control.get('CLKDIV') + 1)) {
      this.reportFastClock();
    }
  }

  private checkEmptyRead({ name }: Register): void {
    if (this.state.setUpOver) {
      const message = (): string =>
        `${name} is read, but holds no result, because the converter has never been powered up. ` +
        'Set PDN (bit 21) in AD0CR, then start a conversion with START (bits 26:24).';
      this.sim.diagnostics.reportOnce('adc-powered-down', message, this.name);
    } else if (!this.setUp.pending && !this.sim.inputs.applying) this.setUp.after(SET_UP_NS);
  }

  private reportNoStart(message: string): void {
    this.sim.diagnostics.report('adc-no-start', message);
  }

  private reportFastClock(): void {
    const { hz } = this.ports.clock;
    this.sim.diagnostics.report(
      'adc-clock-too-fast',
      () =>
        `AD0CR clocks the converter at ${frequency(hz / (this.control.get('CLKDIV') + 1))}; above ` +
        `${frequency(MAX_CLOCK_HZ)} a real chip loses accuracy. ` +
        `Set CLKDIV (bits 15:8) to ${Math.ceil(hz / MAX_CLOCK_HZ) - 1} or more.`,
      // Firmware sets AD0CR a field at a time, in many places, and it is all one mistake.
      this.name,
    );
  }
}
