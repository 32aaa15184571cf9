import { lowestBit } from '../sim/bits';
import { Component } from '../sim/component';

/** One channel's history since reset. Times are in CPU cycles. */
export interface ChannelTiming {
  readonly count: number;
  /** From the request reaching the VIC, enabled, to the start of its service. */
  readonly lastLatency: number;
  readonly worstLatency: number;
  /** In service, in all and in the longest turn, without the interrupts that were nested in it. */
  readonly spent: number;
  readonly longest: number;
}

const perChannel = (): number[] => new Array<number>(32).fill(0);

/** The VIC's stopwatch, which the chip does not have. Nothing that the firmware sees depends on it. */
export class VicTiming extends Component {
  private readonly state = this.data('state', {
    resetAt: 0,
    active: 0,
    /** When the innermost service last began or went on. */
    since: 0,
    requestedAt: perChannel(),
    requests: perChannel(),
    count: perChannel(),
    lastLatency: perChannel(),
    worstLatency: perChannel(),
    turn: perChannel(),
    spent: perChannel(),
    longest: perChannel(),
  });

  /** Cycles since reset. */
  get elapsed(): number {
    return this.sim.scheduler.now - this.state.resetAt;
  }

  of(channel: number): ChannelTiming {
    const { count, lastLatency, worstLatency, spent, longest } = this.state;
    return {
      count: count[channel],
      lastLatency: lastLatency[channel],
      worstLatency: worstLatency[channel],
      spent: spent[channel],
      longest: longest[channel],
    };
  }

  /** How often a channel's enabled request has risen. */
  requestsOf(channel: number): number {
    return this.state.requests[channel];
  }

  override afterReset(): void {
    this.state.resetAt = this.sim.scheduler.now;
  }

  /** @param active The enabled requests, one bit a channel. */
  noteRequests(active: number): void {
    const { state } = this;
    for (let rising = active & ~state.active; rising !== 0; rising &= rising - 1) {
      const channel = lowestBit(rising);
      state.requestedAt[channel] = this.sim.scheduler.now;
      state.requests[channel]++;
    }
    state.active = active;
  }

  noteTaken(channel: number): void {
    const { state } = this;
    const latency = Math.max(this.sim.scheduler.now - state.requestedAt[channel], 0);
    state.count[channel]++;
    state.lastLatency[channel] = latency;
    state.worstLatency[channel] = Math.max(state.worstLatency[channel], latency);
    state.requestedAt[channel] = this.sim.scheduler.now;
  }

  /** Call it whenever the innermost service changes, with the channel that had it, or -1. */
  noteSwitch(from: number, ended: boolean): void {
    const { state } = this;
    const { now } = this.sim.scheduler;
    if (from >= 0) state.turn[from] += now - state.since;
    state.since = now;
    if (from < 0 || !ended) return;
    state.spent[from] += state.turn[from];
    state.longest[from] = Math.max(state.longest[from], state.turn[from]);
    state.turn[from] = 0;
  }
}
