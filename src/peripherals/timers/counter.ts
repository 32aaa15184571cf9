import type { Clock } from '../../sim/clock';
import { Emitter } from '../../sim/emitter';
import type { Line } from '../../sim/line';
import { duration, frequency } from '../../sim/notation';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { PinSignals } from '../../sim/pin-signal';
import type { Register } from '../../sim/register';
import type { Waveform, WaveformPins } from '../../sim/waveform';
import { Count, STOPPED_COUNT } from './count';
import { valueAt, WRAP } from './count-sequence';
import {
  CAPTURE_CHANNELS,
  CAPTURE_FALLING,
  CAPTURE_INTERRUPT,
  CAPTURE_RISING,
  captureControlFields,
  captureFlagBit,
  controlFields,
  COUNT_MODES,
  countControlFields,
  flagFields,
  MATCH_INTERRUPT,
  MATCH_RESET,
  MATCH_STOP,
  matchControlFields,
  matchFlagBit,
  type CounterNames,
} from './counter-fields';

export interface CounterPorts extends PeripheralPorts {
  /** 0 for TIMER0 or PWM0. */
  readonly unit: number;
  readonly clock: Clock;
  readonly interrupt: Line;
  readonly pins: PinSignals & WaveformPins;
}

const ENABLE = 1;
const RESET = 2;

/**
 * What a timer and a PWM share: prescaler, counter, matches and captures.
 *
 * Nothing is ticked. Every change goes `settle`, which brings the registers up to now, then the change, then `plan`.
 * Events are spent only on a flag that is still clear, a stop, and edges that someone expects.
 */
export abstract class Counter<Ports extends CounterPorts = CounterPorts> extends Peripheral<Ports> {
  readonly flags: Register;
  readonly control: Register;
  readonly counter: Register;
  readonly prescale: Register;
  readonly prescaleCounter: Register;
  readonly matchControl: Register;
  readonly matches: readonly Register[];
  readonly captureControl: Register;
  readonly captures: readonly Register[];
  readonly countControl: Register;

  protected readonly count = new Count(this.ports.clock, this.data('count', STOPPED_COUNT));
  /** For a register that changes what the counter does. */
  protected readonly replanning = { beforeWrite: (): void => this.settle(), onWrite: (): void => this.plan() };
  private readonly state = this.data('state', {
    /** A match has asked for a reset at the end of this step, which holds even if its register changes meanwhile. */
    resetDue: false,
    /** The outputs whose next edge is expected, a bit each. */
    expected: 0,
  });
  private readonly outputChanges: Emitter[] = [];
  private readonly due = this.alarm('due', this.ports.clock, () => this.advance());
  /** Being an event is all that it is for: a loop that polls TC must not skip over a fall. */
  private readonly fall = this.alarm('fall', this.ports.clock, () => {});

  constructor(
    ports: Ports,
    private readonly names: CounterNames,
  ) {
    super(ports);
    const { prefix } = names;
    const { replanning } = this;
    this.flags = this.register(0x00, `${prefix}IR`, 'Interrupt flags; writing 1 clears', flagFields(names), replanning);
    this.control = this.register(0x04, `${prefix}TCR`, 'Starts, stops and resets', controlFields(names), {
      ...replanning,
      onWrite: () => this.controlWritten(),
    });
    this.counter = this.word(0x08, `${prefix}TC`, 'The counter', {
      ...replanning,
      onWrite: () => this.counterWritten(),
      peek: () => this.count.value,
      drifts: 'up',
      onRead: () => this.expectFall(),
      rereadable: true,
    });
    this.prescale = this.word(0x0c, `${prefix}PR`, 'TC counts once in this many ticks plus one', replanning);
    this.prescaleCounter = this.word(0x10, `${prefix}PC`, 'Ticks since TC last counted', {
      ...replanning,
      peek: () => this.count.prescaler,
      drifts: 'freely',
    });
    this.matchControl = this.register(0x14, `${prefix}MCR`, 'What matches do', matchControlFields(names), replanning);
    this.matches = names.matchChannels.map((n) =>
      this.word(n < 4 ? 0x18 + 4 * n : 0x30 + 4 * n, `${prefix}MR${n}`, `The TC value of match ${n}`, {
        ...replanning,
        onWrite: (_, previous) => this.matchWritten(n, previous),
      }),
    );
    this.captureControl = this.register(0x28, `${prefix}CCR`, 'What captures do', captureControlFields(names));
    this.captures = CAPTURE_CHANNELS.map((n) =>
      this.word(0x2c + 4 * n, `${prefix}CR${n}`, `TC at the last capture ${n}`, { access: 'read-only' }),
    );
    this.countControl = this.register(0x70, `${prefix}CTCR`, 'Timer or counter', countControlFields(names), replanning);
    names.captureSignals.forEach((name, n) => ports.pins.signal(name).onChange((level) => this.inputEdge(n, level)));
  }

  override afterReset(): void {
    this.state.expected = -1;
    this.plan();
  }

  /** The value that match `channel` compares with. */
  protected abstract matchValue(channel: number): number;
  /** The value that a reset gives TC. */
  protected abstract get resetValue(): number;
  /** Stores the outputs as they are now, before the sequence is replaced. `steps` of it are over. */
  protected abstract settleOutputs(steps: number): void;
  protected abstract outputLevel(channel: number): boolean;
  protected abstract outputDuty(channel: number): number;
  protected abstract nextEdgeTick(channel: number): number;

  protected get enabled(): boolean {
    return (this.control.value & ENABLE) !== 0;
  }

  protected get heldInReset(): boolean {
    return (this.control.value & RESET) !== 0;
  }

  /** Whether the outputs go on changing by themselves. */
  protected get cycling(): boolean {
    return this.count.running && this.ports.clock.hz > 0;
  }

  /** The next tick on which the block must act whether or not anyone looks. */
  protected nextDueTick(): number {
    let tick = Infinity;
    for (let n = 0; n < this.matches.length; n++) {
      const actions = this.actionsOf(n);
      const flagged = (this.flags.value >> matchFlagBit(n)) & 1;
      if (actions & MATCH_STOP || (actions & MATCH_INTERRUPT && !flagged)) {
        tick = Math.min(tick, this.count.nextMatchTick(this.matchValue(n)));
      }
    }
    return tick;
  }

  protected controlWritten(): void {
    this.plan();
  }

  /** TC already has the value that `channel` has just been given. */
  protected matchAtOnce(channel: number): void {
    if (this.act(channel) & MATCH_STOP) this.control.value &= ~ENABLE;
  }

  /** @param cycles How many of the counter's cycles make a period of the output. */
  protected output(channel: number, cycles = 1): Waveform {
    const changed = (this.outputChanges[channel] = new Emitter());
    const level = (): boolean => this.outputLevel(channel);
    const duty = (): number => this.outputDuty(channel);
    const hz = (): number => {
      const repeats = this.count.timed && duty() > 0 && duty() < 1;
      return repeats ? this.ports.clock.hz / ((this.prescale.value + 1) * this.count.sequence.period * cycles) : 0;
    };
    return {
      get hz() {
        return hz();
      },
      get level() {
        return level();
      },
      get duty() {
        return duty();
      },
      expectEdge: () => this.expectEdge(channel),
      onChange: (listener) => void changed.on(listener),
    };
  }

  protected expectEdge(channel: number): void {
    if ((this.state.expected >> channel) & 1) return;
    this.state.expected |= 1 << channel;
    const tick = this.nextEdgeTick(channel);
    if (tick - this.ports.clock.ticks < this.due.ticksLeft) this.due.at(tick);
  }

  protected settle(): void {
    const { count, state } = this;
    let stopValue = -1;
    for (let n = 0; n < this.matches.length; n++) {
      if (this.actionsOf(n) === 0 || count.matchesOf(this.matchValue(n)) === 0) continue;
      if (this.act(n) & MATCH_STOP) stopValue = this.matchValue(n);
    }
    let step = count.step;
    if (stopValue >= 0) this.control.value &= ~ENABLE;
    if (stopValue >= 0 && !this.enabled) {
      // The counter stops on the match value, or beyond its reset if the match also has one.
      step = count.unmatchedStep - (this.resetsAt(stopValue) ? 0 : 1);
      this.prescaleCounter.value = 0;
      state.resetDue = false;
    } else {
      this.prescaleCounter.value = count.prescaler;
      state.resetDue = (step === 0 && state.resetDue) || (step < count.unmatchedStep && this.resetsAt(count.value));
    }
    this.counter.value = valueAt(count.sequence, step);
    this.settleOutputs(step);
  }

  protected plan(): void {
    const { count, state } = this;
    if (this.heldInReset) {
      this.counter.value = this.resetValue;
      this.prescaleCounter.value = 0;
      state.resetDue = false;
    }
    const external = (this.countControl.value & 3) !== 0;
    count.rebase(this.enabled && !this.heldInReset, external, this.prescaleCounter.value, this.prescale.value);
    this.planSequence();
    this.due.at(this.nextDueTick());
    this.fall.cancel();
    const expected = state.expected;
    state.expected = 0;
    this.ports.interrupt.set(this.flags.value !== 0);
    for (let n = 0; expected !== 0 && n < this.outputChanges.length; n++) {
      if ((expected >> n) & 1) this.outputChanges[n]?.emit();
    }
  }

  /** "stopped", "counts at 1 MHz" or, where a match resets the counter, what `cycle` makes of its seconds. */
  protected pace(cycle: (seconds: number) => string): string {
    if (this.heldInReset) return 'held in reset';
    if (!this.count.running) return 'stopped';
    if (!this.count.timed) {
      const input = this.names.captureSignals.at(this.countControl.get('CIS')) ?? 'a reserved input';
      return `counts ${COUNT_MODES[this.countControl.value & 3].toLowerCase()} of ${input}`;
    }
    const hz = this.ports.clock.hz / (this.prescale.value + 1);
    if (hz === 0) return 'has no clock';
    const stop = this.names.matchChannels.find((n) => this.actionsOf(n) & MATCH_STOP);
    if (stop !== undefined) return `stops after ${duration(this.matchValue(stop) / hz)}`;
    const { period } = this.count.sequence;
    return period < WRAP ? cycle(period / hz) : `counts at ${frequency(hz)}`;
  }

  private advance(): void {
    this.settle();
    this.plan();
  }

  private actionsOf(channel: number): number {
    return (this.matchControl.value >> (3 * channel)) & 7;
  }

  /** Raises the flag of a match if it has one, and gives its actions. */
  private act(channel: number): number {
    const actions = this.actionsOf(channel);
    if (actions & MATCH_INTERRUPT) this.flags.value |= 1 << matchFlagBit(channel);
    return actions;
  }

  private resetsAt(value: number): boolean {
    for (let n = 0; n < this.matches.length; n++) {
      if (this.actionsOf(n) & MATCH_RESET && this.matchValue(n) === value) return true;
    }
    return false;
  }

  private planSequence(): void {
    const { sequence } = this.count;
    const first = this.counter.value;
    const restart = this.resetValue;
    let lead = this.state.resetDue ? 1 : Infinity;
    let period = WRAP;
    for (let n = 0; n < this.matches.length; n++) {
      if (!(this.actionsOf(n) & MATCH_RESET)) continue;
      lead = Math.min(lead, ((this.matchValue(n) - first) >>> 0) + 1);
      period = Math.min(period, ((this.matchValue(n) - restart) >>> 0) + 1);
    }
    sequence.first = first;
    sequence.lead = lead === Infinity ? WRAP - first : lead;
    sequence.restart = lead === Infinity ? 0 : restart;
    sequence.period = period;
  }

  private counterWritten(): void {
    this.state.resetDue = false;
    this.plan();
  }

  private matchWritten(channel: number, previous: number): void {
    const { value } = this.matches[channel];
    const isNewMatch = value !== previous && value === this.counter.value && value === this.matchValue(channel);
    // The comparison is continuous, so a match need not wait for the start of a step.
    if (isNewMatch && this.count.running && this.count.step < this.count.unmatchedStep) this.matchAtOnce(channel);
    this.plan();
  }

  private expectFall(): void {
    if (!this.fall.pending && this.count.timed) this.fall.at(this.count.nextFallTick());
  }

  private inputEdge(channel: number, level: boolean): void {
    if (this.ports.clock.hz === 0) return;
    const edge = level ? CAPTURE_RISING : CAPTURE_FALLING;
    const counted = this.countControl.value & edge && this.countControl.value >> 2 === channel;
    const capture = this.captureControl.value >> (3 * channel);
    if (!counted && !(capture & edge)) return;
    if (counted) this.count.countEdge();
    this.settle();
    if (capture & edge) {
      this.captures[channel].value = this.counter.value;
      if (capture & CAPTURE_INTERRUPT) this.flags.value |= 1 << captureFlagBit(channel);
    }
    this.plan();
  }
}
