import type { Alarm } from '../../sim/alarm';
import type { Clock } from '../../sim/clock';
import { Component } from '../../sim/component';
import type { Fifo } from '../../sim/fifo';
import type { Simulation } from '../../sim/simulation';
import type { FrameFormat } from './fields';

export interface FrameSettings {
  readonly format: FrameFormat;
  /** All the clocks of a frame. */
  readonly wireBits: number;
  readonly bitTicks: number;
  /** Whether SSEL goes high between frames that follow each other. */
  readonly pulsesSelect: boolean;
}

export interface FramerLinks {
  readonly clock: Clock;
  readonly fifo: Fifo;
  readonly settings: FrameSettings;
  /** The last bit of `word` has been clocked. */
  exchange(word: number): void;
  changed(): void;
}

/**
 * `sync` is TI's pulse before a first frame, and `lastBit` the bit that its pulse for a following frame overlaps.
 * `hold` is the clock for which SSEL stays low after a frame, and `gap` the least time for which it is then high.
 */
type Phase = 'idle' | 'sync' | 'data' | 'lastBit' | 'hold' | 'gap';

/** The timing of a master's frames and of the SSEL signal around them. */
export class Framer extends Component {
  private readonly state = this.data('state', { phase: 'idle' as Phase, word: 0, announced: false });
  private readonly phaseEnd: Alarm;

  constructor(
    sim: Simulation,
    name: string,
    private readonly links: FramerLinks,
  ) {
    super(sim, name);
    this.phaseEnd = this.alarm('phaseEnd', links.clock, () => {
      this.advance();
      links.changed();
    });
  }

  get busy(): boolean {
    return this.state.phase !== 'idle';
  }

  get selectLevel(): boolean {
    const { phase, announced } = this.state;
    if (this.links.settings.format === 'TI') return phase === 'sync' || (phase === 'lastBit' && announced);
    return phase === 'idle' || phase === 'gap';
  }

  /** Starts a frame, if it is idle and has one to send. */
  resume(): void {
    if (this.busy || this.links.fifo.empty) return;
    this.state.word = this.links.fifo.shift();
    if (this.links.settings.format === 'TI') this.enter('sync', 1);
    else this.enterData();
  }

  private advance(): void {
    const { state } = this;
    const { fifo, settings } = this.links;
    if (state.phase === 'sync') this.enterData();
    else if (state.phase === 'data' && settings.format === 'TI') {
      state.announced = !fifo.empty;
      this.enter('lastBit', 1);
    } else if (state.phase === 'data' || state.phase === 'lastBit') this.endFrame();
    else if (state.phase === 'hold' && !fifo.empty) this.enter('gap', 0.5);
    else state.phase = 'idle';
  }

  private endFrame(): void {
    const { state } = this;
    const { fifo, settings } = this.links;
    const ti = state.phase === 'lastBit';
    this.links.exchange(state.word);
    if (ti ? state.announced : !fifo.empty && !settings.pulsesSelect) {
      state.word = fifo.shift();
      this.enterData();
    } else if (ti) state.phase = 'idle';
    else this.enter('hold', 1);
  }

  private enterData(): void {
    const { format, wireBits } = this.links.settings;
    this.enter('data', format === 'TI' ? wireBits - 1 : wireBits);
  }

  private enter(phase: Phase, bitTimes: number): void {
    this.state.phase = phase;
    this.phaseEnd.after(bitTimes * this.links.settings.bitTicks);
  }
}
