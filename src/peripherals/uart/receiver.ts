import type { Alarm } from '../../sim/alarm';
import { Component } from '../../sim/component';
import { Emitter } from '../../sim/emitter';
import { bits, fieldValue } from '../../sim/field';
import type { Fifo } from '../../sim/fifo';
import type { Register } from '../../sim/register';
import type { UartContext } from './context';
import { FIFO_CONTROL, LINE_STATUS } from './fields';
import { frameLength } from './format';
import { SAMPLES_PER_BIT, wholeTick, type LineSettings } from './line-settings';

/** A word of the FIFO is the character, with its error bits of LSR in the byte above. */
const ERROR_SHIFT = 8;
const TRIGGER_LEVELS = [1, 4, 8, 14];

export interface ReceiverLinks {
  readonly line: LineSettings;
  readonly fifo: Fifo;
  readonly fifoControl: Register<keyof typeof FIFO_CONTROL>;
}

/** The receive FIFO, with the errors of its characters and the character time-out. */
export class Receiver extends Component {
  readonly arrived = new Emitter<{ readonly character: number; readonly faulty: boolean }>();
  private readonly state = this.data('state', { overrun: false, errorInFifo: false, timedOut: false, everRead: false });
  private readonly buffer: Register;
  private readonly timeout: Alarm;

  constructor(
    private readonly uart: UartContext,
    private readonly links: ReceiverLinks,
  ) {
    super(uart.sim, `${uart.name}.receiver`);
    const { fifo, line } = links;
    this.buffer = uart.register(
      0x00,
      'RBR',
      'Reading takes the oldest received character',
      { RBR: bits(7, 0, 'The character') },
      {
        access: 'read-only',
        when: () => !line.latchOpen,
        peek: (): number => (fifo.empty ? this.buffer.value : fifo.peek() & 0xff),
        onRead: () => this.take(),
      },
    );
    this.timeout = this.alarm('timeout', uart.clock, () => {
      this.state.timedOut = true;
      uart.changed();
    });
  }

  /** The receiver's bits of LSR. */
  get status(): number {
    const { fifo } = this.links;
    return (
      (fifo.empty ? 0 : LINE_STATUS.RDR.mask | (fifo.peek() >> ERROR_SHIFT)) |
      (this.state.overrun ? LINE_STATUS.OE.mask : 0) |
      (this.state.errorInFifo ? LINE_STATUS.RXFE.mask : 0)
    );
  }

  get hasError(): boolean {
    return this.state.overrun || this.links.fifo.peek() >> ERROR_SHIFT !== 0;
  }

  get hasRoom(): boolean {
    return this.fifoEnabled ? !this.links.fifo.full : this.links.fifo.empty;
  }

  get triggered(): boolean {
    return this.links.fifo.length >= TRIGGER_LEVELS[this.trigger];
  }

  /** Whether the FIFO is down to the trigger level below the chosen one, where auto-RTS asks for more. */
  get drained(): boolean {
    return this.links.fifo.length <= (this.trigger === 0 ? 0 : TRIGGER_LEVELS[this.trigger - 1]);
  }

  get timedOut(): boolean {
    return this.state.timedOut;
  }

  /** Whether firmware has taken a character since reset. */
  get everRead(): boolean {
    return this.state.everRead;
  }

  /** @param errors As bits of LSR. */
  accept(character: number, errors = 0): void {
    if (this.arrived.heard) this.arrived.emit({ character, faulty: errors !== 0 || !this.hasRoom });
    if (this.hasRoom) {
      this.links.fifo.push(character | (errors << ERROR_SHIFT));
      if (errors !== 0 && this.fifoEnabled) this.state.errorInFifo = true;
    } else {
      this.state.overrun = true;
      this.reportOverrun();
    }
    this.restartTimeout();
    this.uart.changed();
  }

  statusRead(): void {
    const { state } = this;
    if (!state.errorInFifo && !this.hasError) return;
    const { fifo } = this.links;
    fifo.replaceOldest(fifo.peek() & 0xff);
    state.overrun = false;
    state.errorInFifo = fifo.save().some((word) => word >> ERROR_SHIFT !== 0);
    this.uart.changed();
  }

  flush(): void {
    this.links.fifo.clear();
    this.state.errorInFifo = false;
  }

  restartTimeout(): void {
    const { fifo, line } = this.links;
    this.state.timedOut = false;
    if (fifo.empty || this.triggered) return this.timeout.cancel();
    // The manual's formula gives its own 3.5 to 4.5 characters only if "word length" counts the whole frame.
    const missing = TRIGGER_LEVELS[this.trigger] - fifo.length;
    const samples = (frameLength(line.format) * 7 - 2) * 8 + missing * 8 + 1;
    this.timeout.after(wholeTick((samples * line.bitTicks) / SAMPLES_PER_BIT));
  }

  private get fifoEnabled(): boolean {
    return (this.links.fifoControl.value & FIFO_CONTROL.FCRFE.mask) !== 0;
  }

  private get trigger(): number {
    return this.fifoEnabled ? fieldValue(FIFO_CONTROL.RTLS, this.links.fifoControl.value) : 0;
  }

  private take(): void {
    if (this.links.fifo.empty) return;
    this.buffer.value = this.links.fifo.shift() & 0xff;
    this.state.everRead = true;
    this.restartTimeout();
    this.uart.changed();
  }

  private reportOverrun(): void {
    const { name, prefix } = this.uart;
    this.sim.diagnostics.report(
      'uart-overrun',
      () =>
        `${name} lost a received character because it had no room for it. Read ${prefix}RBR sooner` +
        (this.fifoEnabled ? ', or from its interrupt.' : `, or turn the FIFO on with bit 0 of ${prefix}FCR.`),
      name,
    );
  }
}
