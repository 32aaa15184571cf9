import { bit, bits } from '../../sim/field';
import { duration } from '../../sim/notation';
import { describeRouting } from '../../sim/pin-signal';
import type { Waveform } from '../../sim/waveform';
import { placeInCycle } from './count-sequence';
import { Counter, type CounterPorts } from './counter';
import { perChannel } from './counter-fields';

const CHANNELS = [0, 1, 2, 3];

const NOTHING = 0;
const CLEAR = 1;
const SET = 2;
const TOGGLE = 3;
const OUTPUT_ACTIONS = { [NOTHING]: 'Nothing', [CLEAR]: 'Clear', [SET]: 'Set', [TOGGLE]: 'Toggle' };

const EXTERNAL_MATCH = {
  ...perChannel(CHANNELS, (n) => ({ [`EM${n}`]: bit(n, `Level of match output ${n}`) })),
  ...perChannel(CHANNELS, (n) => ({
    [`EMC${n}`]: bits(5 + 2 * n, 4 + 2 * n, `What match ${n} does to its output`, { values: OUTPUT_ACTIONS }),
  })),
};

/** One of timers 0 to 3. */
export class Timer extends Counter {
  readonly description = `Timer ${this.ports.unit}`;

  readonly externalMatch = this.register(0x3c, `T${this.ports.unit}EMR`, 'Match outputs', EXTERNAL_MATCH, {
    ...this.replanning,
    peek: (): number => this.externalMatchNow(),
    onRead: () => this.expectEdges(),
    rereadable: true,
  });
  /** MATn[0] to MATn[3], whether or not they have pins. The ADC can be started by some. */
  readonly matchOutputs: readonly Waveform[] = CHANNELS.map((n) => this.output(n, 2));
  private readonly routes = this.matchOutputs.map((output, n) =>
    this.ports.pins.carry(`MAT${this.ports.unit}[${n}]`, output),
  );

  constructor(ports: CounterPorts) {
    super(ports, {
      prefix: `T${ports.unit}`,
      matchChannels: CHANNELS,
      matchFlag: (n) => `MR${n}INT`,
      captureFlag: (n) => `CR${n}INT`,
      matchControl: 'MR',
      captureInterrupt: 'I',
      countMode: 'CTM',
      moreControls: {},
      captureSignals: [`CAP${ports.unit}[0]`, `CAP${ports.unit}[1]`],
    });
  }

  summary(): string {
    const outputs = this.routes.filter(({ routed }) => routed).map(describeRouting);
    return [this.pace((seconds) => `matches every ${duration(seconds)}`), ...outputs].join(', ');
  }

  protected get resetValue(): number {
    return 0;
  }

  protected matchValue(channel: number): number {
    return this.matches[channel].value;
  }

  protected settleOutputs(): void {
    this.externalMatch.value = this.externalMatchNow();
  }

  protected override matchAtOnce(channel: number): void {
    super.matchAtOnce(channel);
    this.externalMatch.set(`EM${channel}`, this.levelAfter(channel, 1));
  }

  protected outputLevel(channel: number): boolean {
    return this.levelAfter(channel, this.count.matchesOf(this.matchValue(channel)));
  }

  protected outputDuty(channel: number): number {
    const recurs = this.cycling && placeInCycle(this.count.sequence, this.matchValue(channel)) !== Infinity;
    return recurs && this.outputAction(channel) === TOGGLE ? 0.5 : Number(this.outputLevel(channel));
  }

  protected nextEdgeTick(channel: number): number {
    const action = this.outputAction(channel);
    if (action === NOTHING || action === (this.outputLevel(channel) ? SET : CLEAR)) return Infinity;
    return this.count.nextMatchTick(this.matchValue(channel));
  }

  private outputAction(channel: number): number {
    return (this.externalMatch.value >> (4 + 2 * channel)) & 3;
  }

  private levelAfter(channel: number, matches: number): boolean {
    const stored = ((this.externalMatch.value >> channel) & 1) !== 0;
    const action = this.outputAction(channel);
    if (action === NOTHING || matches === 0) return stored;
    return action === TOGGLE ? stored !== (matches % 2 === 1) : action === SET;
  }

  private externalMatchNow(): number {
    let value = this.externalMatch.value;
    for (let n = 0; n < CHANNELS.length; n++) {
      if (this.outputAction(n) !== NOTHING) value = (value & ~(1 << n)) | (Number(this.outputLevel(n)) << n);
    }
    return value;
  }

  private expectEdges(): void {
    for (let n = 0; n < CHANNELS.length; n++) this.expectEdge(n);
  }
}
