import { bits, type Fields } from '../../sim/field';
import type { Line } from '../../sim/line';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { Register } from '../../sim/register';
import {
  CAPTURES,
  dataBytes,
  ENABLES,
  IDENTIFIER,
  INTERRUPTS,
  MODE,
  RECEIVED_FORMAT,
  TIMING,
  TRANSMIT_FORMAT,
  type FrameWords,
} from './fields';

export interface CanRegisterPorts extends PeripheralPorts {
  readonly interrupt: Line;
}

const { RI, EI, BEI, WUI, ALI, DOI } = INTERRUPTS;
const FLAGS = 0x7ff;
const ERROR_CAPTURE = CAPTURES.ERRBIT.mask | CAPTURES.ERRDIR.mask | CAPTURES.ERRC.mask;

/** The side of a CAN controller that only software sees: its settings, its frame buffers and its interrupt flags. */
export abstract class CanRegisters<Ports extends CanRegisterPorts> extends Peripheral<Ports> {
  protected readonly inbox = this.data('inbox', {
    /** The first is in the registers. */
    frames: 0,
    second: undefined as FrameWords | undefined,
    overrun: false,
  });
  /** A capture stays as it is until ICR has been read. */
  private readonly captured = this.data('captured', { error: false, arbitration: false });

  readonly mode = this.register(0x00, `${this.name}MOD`, 'Operating mode', MODE, {
    reset: 1,
    onWrite: (_, previous): void => this.modeWritten(previous),
  });
  private readonly flags = this.register(
    0x0c,
    `${this.name}ICR`,
    'Interrupt flags and error captures; reading clears all flags but RI',
    { ...INTERRUPTS, ...CAPTURES },
    { access: 'read-only', rereadable: true, onRead: (): void => this.flagsRead() },
  );
  private readonly enables = this.register(0x10, `${this.name}IER`, 'Interrupt enables', ENABLES, {
    onWrite: (): void => this.updateInterrupt(),
  });
  protected readonly timing = this.setting(0x14, 'BTR', 'Bit timing', TIMING, 0x1c0000);
  protected readonly warningLimit = this.setting(
    0x18,
    'EWL',
    'Error warning limit',
    { EWL: bits(7, 0, 'ES is set while an error counter is at least this') },
    96,
  );
  private readonly receiveBuffer: readonly Register[] = [
    this.setting(0x20, 'RFS', 'Format of the received frame', RECEIVED_FORMAT),
    this.setting(0x24, 'RID', 'Identifier of the received frame', IDENTIFIER),
    this.setting(0x28, 'RDA', 'Received bytes 1 to 4', dataBytes(1)),
    this.setting(0x2c, 'RDB', 'Received bytes 5 to 8', dataBytes(5)),
  ];
  private readonly transmitBuffers: readonly (readonly Register[])[] = [0, 1, 2].map((buffer) => [
    this.transmitWord(buffer, 0x0, 'TFI', 'Format', TRANSMIT_FORMAT),
    this.transmitWord(buffer, 0x4, 'TID', 'Identifier', IDENTIFIER),
    this.transmitWord(buffer, 0x8, 'TDA', 'Bytes 1 to 4', dataBytes(1)),
    this.transmitWord(buffer, 0xc, 'TDB', 'Bytes 5 to 8', dataBytes(5)),
  ]);

  protected abstract modeWritten(previous: number): void;
  protected abstract isLocked(buffer: number): boolean;

  protected get interruptPending(): boolean {
    return (this.flags.value & this.enables.value & FLAGS) !== 0;
  }

  protected transmitWords(buffer: number): FrameWords {
    const [format, identifier, low, high] = this.transmitBuffers[buffer];
    return [format.value, identifier.value, low.value, high.value];
  }

  /** Sets those of the flags that are enabled. Only WUI needs no enable. */
  protected raise(flags: number): void {
    this.flags.value = (this.flags.value | (flags & (this.enables.value | WUI.mask))) >>> 0;
    this.updateInterrupt();
  }

  protected captureError(code: number): void {
    if (!this.captured.error) this.flags.value = ((this.flags.value & ~ERROR_CAPTURE) | code) >>> 0;
    this.captured.error = true;
    this.raise(BEI.mask);
  }

  protected captureArbitration(bit: number): void {
    if (!this.captured.arbitration) this.flags.set('ALCBIT', bit);
    this.captured.arbitration = true;
    this.raise(ALI.mask);
  }

  protected store(words: FrameWords): void {
    const { inbox } = this;
    if (inbox.frames === 2) return this.overrun();
    if (inbox.frames++ === 0) this.present(words);
    else inbox.second = words;
    this.updateInterrupt();
  }

  protected releaseReceiveBuffer(): void {
    const { inbox } = this;
    if (inbox.second) this.present(inbox.second);
    inbox.second = undefined;
    inbox.frames = Math.max(inbox.frames - 1, 0);
    this.updateInterrupt();
  }

  /** What entering reset mode does here. The flags that tell why it was entered stay. */
  protected dropReceived(): void {
    Object.assign(this.inbox, { frames: 0, second: undefined, overrun: false });
    this.flags.value = (this.flags.value & (~FLAGS | EI.mask | BEI.mask)) >>> 0;
    this.updateInterrupt();
  }

  protected reportNotInReset(what: string): void {
    this.sim.diagnostics.report(
      'can-not-in-reset',
      () => `${what} cannot change while ${this.name} is operating. Set RM (bit 0) in ${this.mode.name} first.`,
    );
  }

  protected updateInterrupt(): void {
    this.flags.set('RI', this.inbox.frames > 0 && (this.enables.value & RI.mask) !== 0);
    this.ports.interrupt.set(this.interruptPending);
  }

  private present(words: FrameWords): void {
    this.receiveBuffer.forEach((register, n) => (register.value = words[n]));
  }

  private overrun(): void {
    if (!this.inbox.overrun) this.raise(DOI.mask);
    this.inbox.overrun = true;
    const message = (): string =>
      `${this.name} lost a frame, since it holds two already. Read them sooner, and set RRB (bit 2) in ` +
      `${this.name}CMR after each.`;
    this.sim.diagnostics.report('can-overrun', message, this.name);
  }

  private flagsRead(): void {
    this.flags.value = (this.flags.value & ~FLAGS) >>> 0;
    this.captured.error = this.captured.arbitration = false;
    this.updateInterrupt();
  }

  /** A register that takes writes in reset mode only. */
  private setting<Name extends string>(
    offset: number,
    suffix: string,
    description: string,
    fields: Fields<Name>,
    reset = 0,
  ): Register<Name> {
    const register = this.register(offset, this.name + suffix, description, fields, {
      reset,
      onWrite: (_, previous): void => {
        if (this.mode.is('RM') || register.value === previous) return;
        register.value = previous;
        this.reportNotInReset(register.name);
      },
    });
    return register;
  }

  private transmitWord(buffer: number, offset: number, prefix: string, what: string, fields: Fields): Register {
    const n = buffer + 1;
    const description = `${what} of the frame in transmit buffer ${n}`;
    const register = this.register(0x20 + 0x10 * n + offset, `${this.name}${prefix}${n}`, description, fields, {
      onWrite: (_, previous): void => {
        if (!this.isLocked(buffer)) return;
        register.value = previous;
        const message = (): string =>
          `${register.name} written while the buffer's last frame is still unsent, so the write is lost. ` +
          `Wait for TBS${n} (bit ${2 + 8 * buffer}) in ${this.name}SR.`;
        this.sim.diagnostics.report('can-buffer-locked', message, this.name);
      },
    });
    return register;
  }
}
