import type { Alarm } from '../../sim/alarm';
import { Component } from '../../sim/component';
import type { UartContext } from './context';
import { LINE_STATUS } from './fields';
import { dataOf, frameOf, stopPosition } from './format';
import { wholeTick, type LineSettings } from './line-settings';

/** The receive shift register: it finds a start bit and looks at the middle of each bit after it. */
export class Sampler extends Component {
  private readonly state = this.data('state', { level: true, pulse: false, startTime: 0, position: 0, frame: 0 });
  private readonly sample: Alarm;

  /** @param deliver Takes a character and its errors, as bits of LSR. */
  constructor(
    private readonly uart: UartContext,
    private readonly line: LineSettings,
    private readonly deliver: (character: number, errors: number) => void,
  ) {
    super(uart.sim, `${uart.name}.sampler`);
    this.sample = this.alarm('sample', uart.clock, () => this.takeSample());
  }

  get level(): boolean {
    return this.state.level;
  }

  set level(level: boolean) {
    this.state.level = level;
  }

  /** @param pulsed Whether the edge may be an IrDA pulse, which stands for a whole 0 bit however short it is. */
  fallingEdge(pulsed: boolean): void {
    if (!this.sample.pending) this.join(0, 0);
    this.state.pulse = pulsed;
  }

  /** Takes up a character at the beginning of bit `position`; `frame` has the bits before it. */
  join(position: number, frame: number): void {
    const startTime = this.uart.clock.ticks - position * this.line.bitTicks;
    Object.assign(this.state, { startTime, position, frame, pulse: false });
    this.schedule();
  }

  abandon(): void {
    this.sample.cancel();
  }

  private schedule(): void {
    this.sample.at(wholeTick(this.state.startTime + (this.state.position + 0.5) * this.line.bitTicks));
  }

  private takeSample(): void {
    const { state } = this;
    const high = state.level && !state.pulse;
    state.pulse = false;
    // A start bit that is over by its middle was noise.
    if (state.position === 0 && high) return;
    if (high) state.frame |= 1 << state.position;
    if (state.position >= stopPosition(this.line.format)) return this.finish(high);
    state.position++;
    this.schedule();
  }

  private finish(stopped: boolean): void {
    const { state } = this;
    const { format, bitTicks } = this.line;
    const { frame, position } = state;
    const character = dataOf(frame >> 1, format);
    let errors = stopped ? 0 : LINE_STATUS.FE.mask;
    if ((frame ^ frameOf(character, format)) & ((1 << position) - 1)) errors |= LINE_STATUS.PE.mask;
    if (frame === 0) errors |= LINE_STATUS.BI.mask;
    else if (!stopped) {
      // The missing stop bit is taken for the start bit of the next character.
      Object.assign(state, { startTime: state.startTime + position * bitTicks, position: 1, frame: 0 });
      this.schedule();
    }
    this.deliver(character, errors);
  }
}
