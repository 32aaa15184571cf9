import type { Alarm } from '../../sim/alarm';
import { Component } from '../../sim/component';
import { bit, bits } from '../../sim/field';
import type { Fifo } from '../../sim/fifo';
import type { Register } from '../../sim/register';
import type { UartContext } from './context';
import { LINE_STATUS } from './fields';
import { dataOf } from './format';
import { SAMPLES_PER_BIT, wholeTick, type LineSettings } from './line-settings';

export interface TransmitterLinks {
  readonly line: LineSettings;
  readonly fifo: Fifo;
  /** False while auto-CTS holds characters back. */
  clearToSend(): boolean;
  queued(): void;
  started(character: number): void;
  finished(character: number): void;
}

/** The transmit FIFO, the shift register behind it and the THRE interrupt. */
export class Transmitter extends Component {
  private readonly state = this.data('state', {
    /** The character in the shift register, or -1. */
    shifting: -1,
    /** When it ends. The fraction is kept, so that a long text does not drift. */
    endTime: 0,
    heldTwo: false,
    interrupting: false,
  });
  private readonly enable: Register<'TXEN'>;
  private readonly shift: Alarm;
  private readonly interruptDelay: Alarm;

  constructor(
    private readonly uart: UartContext,
    private readonly links: TransmitterLinks,
  ) {
    super(uart.sim, `${uart.name}.transmitter`);
    uart.register(
      0x00,
      'THR',
      'Writing queues a character to send',
      { THR: bits(7, 0, 'The character') },
      {
        access: 'write-only',
        when: () => !links.line.latchOpen,
        onWrite: (written, _, lanes) => {
          if (lanes & 0xff) this.queue(written & 0xff);
        },
      },
    );
    this.enable = uart.register(
      0x30,
      'TER',
      'Transmit enable',
      { TXEN: bit(7, 'While 0, characters stay in the FIFO') },
      {
        reset: 0x80,
        onWrite: () => uart.changed(),
      },
    );
    this.shift = this.alarm('shift', uart.clock, () => this.nextCharacter());
    this.interruptDelay = this.alarm('interruptDelay', uart.clock, () => {
      this.state.interrupting = true;
      uart.changed();
    });
  }

  /** The transmitter's bits of LSR. */
  get status(): number {
    if (!this.links.fifo.empty) return 0;
    return LINE_STATUS.THRE.mask | (this.state.shifting < 0 ? LINE_STATUS.TEMT.mask : 0);
  }

  get interrupting(): boolean {
    return this.state.interrupting;
  }

  get permitted(): boolean {
    return this.enable.value !== 0 && this.links.clearToSend();
  }

  acknowledge(): void {
    this.state.interrupting = false;
  }

  /** As on a 16550, enabling the interrupt with nothing to send raises it. */
  interruptEnabled(): void {
    if (this.links.fifo.empty && !this.interruptDelay.pending) this.state.interrupting = true;
  }

  flush(): void {
    if (this.links.fifo.empty) return;
    this.links.fifo.clear();
    this.state.heldTwo = false;
    this.state.interrupting = true;
  }

  /** An idle shift register takes its character on the next pulse of the baud clock. */
  resume(): void {
    if (this.shift.pending || this.state.shifting >= 0 || this.links.fifo.empty || !this.permitted) return;
    this.state.endTime = this.uart.clock.ticks + Math.ceil(this.links.line.bitTicks / SAMPLES_PER_BIT);
    this.shift.at(this.state.endTime);
  }

  private queue(character: number): void {
    const { fifo } = this.links;
    if (!fifo.push(character)) this.reportOverflow();
    if (fifo.length >= 2) this.state.heldTwo = true;
    this.state.interrupting = false;
    this.interruptDelay.cancel();
    this.links.queued();
    this.uart.changed();
  }

  private nextCharacter(): void {
    const { state, links } = this;
    const finished = state.shifting;
    state.shifting = -1;
    if (!links.fifo.empty && this.permitted) this.load();
    if (finished >= 0) links.finished(finished);
    if (state.shifting >= 0) links.started(state.shifting);
    this.uart.changed();
  }

  private load(): void {
    const { state } = this;
    const { fifo, line } = this.links;
    state.shifting = dataOf(fifo.shift(), line.format);
    state.endTime += line.characterTicks;
    this.shift.at(wholeTick(state.endTime));
    if (!fifo.empty) return;
    // After a lone character the interrupt waits for the stop bit, which gives firmware time to fill the FIFO.
    if (state.heldTwo) state.interrupting = true;
    else this.interruptDelay.at(wholeTick(state.endTime - line.bitTicks));
    state.heldTwo = false;
  }

  private reportOverflow(): void {
    const { prefix } = this.uart;
    this.sim.diagnostics.report(
      'uart-transmit-overflow',
      () =>
        `${prefix}THR written while the transmit FIFO is full, so the character is lost. ` +
        `Wait for THRE (bit 5) in ${prefix}LSR, then write at most 16.`,
    );
  }
}
