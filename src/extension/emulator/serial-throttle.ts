const INTERVAL_MS = 25;
/** A terminal keeps up with this much in each interval, which is over 3 Mbaud. */
const MOST_AT_ONCE = 8192;
/** Older text than this is left out, so that the terminal is never far behind. */
const MOST_WAITING = 512 * 1024;

/** Turns a UART's bytes into terminal text, no faster than an editor can show it. */
export class SerialThrottle {
  private readonly decoder = new TextDecoder();
  private waiting = '';
  private leftOut = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly show: (text: string) => void) {}

  write(bytes: Uint8Array): void {
    this.waiting += this.decoder.decode(bytes, { stream: true });
    if (this.waiting.length > MOST_WAITING) {
      this.leftOut += this.waiting.length - MOST_WAITING / 2;
      this.waiting = this.waiting.slice(-MOST_WAITING / 2);
    }
    if (this.timer === undefined) this.tick();
  }

  /** Shows all that is waiting. */
  close(): void {
    clearTimeout(this.timer);
    if (this.waiting !== '') this.release(this.waiting.length);
  }

  private tick(): void {
    this.timer = undefined;
    if (this.waiting === '') return;
    this.release(MOST_AT_ONCE);
    this.timer = setTimeout(() => this.tick(), INTERVAL_MS);
  }

  private release(length: number): void {
    const gap = this.leftOut > 0 ? `\n\x1b[7m ${this.leftOut} characters came too fast to show \x1b[0m\n` : '';
    // A bare line feed would step down without going back to the margin.
    this.show((gap + this.waiting.slice(0, length)).replace(/\r?\n/g, '\r\n'));
    this.waiting = this.waiting.slice(length);
    this.leftOut = 0;
  }
}
