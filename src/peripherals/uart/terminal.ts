import type { Alarm } from '../../sim/alarm';
import { Component } from '../../sim/component';
import type { UartContext } from './context';
import { wholeTick, type LineSettings } from './line-settings';

export interface TerminalLinks {
  readonly line: LineSettings;
  /** Whether a character would reach the receiver. */
  listening(): boolean;
  hasRoom(): boolean;
  deliver(byte: number): void;
}

/** Typed input. It always has the UART's own rate and format, and waits until it can be received. */
export class Terminal extends Component {
  private readonly queue = this.data('queue', { bytes: new Uint8Array(0), next: 0 }, { keptOverReset: true });
  private readonly arrival: Alarm;

  constructor(
    uart: UartContext,
    private readonly links: TerminalLinks,
  ) {
    super(uart.sim, `${uart.name}.terminal`);
    this.arrival = this.alarm('arrival', uart.clock, () => {
      if (this.ready) links.deliver(this.queue.bytes[this.queue.next++]);
    });
  }

  get waiting(): number {
    return this.queue.bytes.length - this.queue.next;
  }

  append(bytes: ArrayLike<number>): void {
    this.join(this.queue.bytes.subarray(this.queue.next), bytes);
  }

  putBack(bytes: ArrayLike<number>): void {
    this.join(bytes, this.queue.bytes.subarray(this.queue.next));
  }

  /** Starts the next character if it can be received, and takes it back if it no longer can. */
  update(): void {
    if (!this.ready) this.arrival.cancel();
    else if (!this.arrival.pending) this.arrival.after(wholeTick(this.links.line.characterTicks));
  }

  private get ready(): boolean {
    return this.waiting > 0 && this.links.listening() && this.links.hasRoom();
  }

  private join(first: ArrayLike<number>, second: ArrayLike<number>): void {
    const bytes = new Uint8Array(first.length + second.length);
    bytes.set(first);
    bytes.set(second, first.length);
    Object.assign(this.queue, { bytes, next: 0 });
  }
}
