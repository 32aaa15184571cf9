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
    /** The channels that the running FIQ handler serves. */
    fast: 0,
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

  /** The channels that the running FIQ handler serves, one bit each. */
  get inFiq(): number {
    return this.state.fast;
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
    this.charge(from);
    if (from >= 0 && ended) this.endTurn(from);
  }

  /** An FIQ handler begins to serve `channels` or, with 0, returns. `below` is the innermost IRQ in service, or -1. */
  noteFiq(channels: number, below: number): void {
    this.charge(below);
    for (let rest = this.state.fast; rest !== 0; rest &= rest - 1) this.endTurn(lowestBit(rest));
    this.state.fast = channels;
  }

  /** Gives the time since the last switch to an IRQ's channel or, during an FIQ, in equal parts to its channels. */
  private charge(channel: number): void {
    const { state } = this;
    const cycles = this.sim.scheduler.now - state.since;
    state.since += cycles;
    let sharers = 0;
    for (let rest = state.fast; rest !== 0; rest &= rest - 1) sharers++;
    for (let rest = state.fast; rest !== 0; rest &= rest - 1) state.turn[lowestBit(rest)] += cycles / sharers;
    if (sharers === 0 && channel >= 0) state.turn[channel] += cycles;
  }

  private endTurn(channel: number): void {
    const { turn, spent, longest } = this.state;
    spent[channel] += turn[channel];
    longest[channel] = Math.max(longest[channel], turn[channel]);
    turn[channel] = 0;
  }
}
