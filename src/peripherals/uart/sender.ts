import { Component } from '../../sim/component';
import type { Simulation } from '../../sim/simulation';
import { frameOf, stopPosition, type SerialFormat } from './format';

/** Characters from a sender with a baud rate of its own, or a break. */
export type Transmission =
  | { readonly bytes: Uint8Array; readonly baud: number; readonly format: SerialFormat }
  | { readonly breakSeconds: number };

/** A device at the other end of RXD that sends bit by bit, whether or not the UART is ready. */
export class Sender extends Component {
  private readonly state = this.data(
    'state',
    { queue: [] as Transmission[], index: 0, position: 0, time: 0, level: true },
    { keptOverReset: true },
  );
  private readonly edge = this.alarm('edge', this.sim.nanoseconds, () => this.advance(), { keptOverReset: true });

  /** @param changed Runs when `level` or `active` may have changed. */
  constructor(
    sim: Simulation,
    name: string,
    private readonly changed: () => void,
  ) {
    super(sim, name);
  }

  get active(): boolean {
    return this.state.queue.length > 0;
  }

  get level(): boolean {
    return this.state.level;
  }

  send(transmission: Transmission): void {
    if (this.state.queue.push(transmission) > 1) return;
    this.state.time = this.sim.nanoseconds.ticks;
    this.edge.at(this.state.time);
  }

  private advance(): void {
    const { state } = this;
    while (this.active && !this.nextLevel(state.queue[0])) {
      state.queue.shift();
      state.index = state.position = 0;
    }
    this.changed();
  }

  /** False when the transmission is over. */
  private nextLevel(transmission: Transmission): boolean {
    const { state } = this;
    if ('breakSeconds' in transmission) {
      // The line idles for a tenth of the break's length, so that what follows has a start bit to be found by.
      const over = state.position++ > 0;
      return state.position <= 2 && this.hold(over, transmission.breakSeconds / (over ? 10 : 1));
    }
    const { bytes, baud, format } = transmission;
    if (state.index >= bytes.length) return false;
    if (state.position < stopPosition(format)) {
      return this.hold(((frameOf(bytes[state.index], format) >> state.position++) & 1) === 1, 1 / baud);
    }
    state.index++;
    state.position = 0;
    return this.hold(true, format.stopBits / baud);
  }

  private hold(level: boolean, seconds: number): true {
    this.state.level = level;
    this.state.time += seconds * 1e9;
    this.edge.at(Math.round(this.state.time));
    return true;
  }
}
