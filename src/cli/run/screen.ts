import { duration } from '../../sim/notation';
import { tell } from '../printable';

const NEWLINE = 0x0a;
const ERASE_LINE = '\r\x1b[K';
const QUIET_MS = 2000;
const REFRESH_MS = 200;

/** Standard output and standard error, which may be one terminal. */
export class Screen {
  /** The reader of standard output has gone. */
  closed = false;
  private atLineStart = true;
  private showsProgress = false;
  private nextProgress = process.uptime() * 1000 + QUIET_MS;

  constructor() {
    process.stdout.on('error', () => (this.closed = true));
  }

  get congested(): boolean {
    return !this.closed && process.stdout.writableNeedDrain;
  }

  print(bytes: Uint8Array): void {
    if (this.closed) return;
    this.eraseProgress();
    process.stdout.write(bytes);
    this.atLineStart = bytes.at(-1) === NEWLINE;
  }

  tell(text: string): void {
    this.finishLine();
    tell(text);
  }

  /** Shows, on a terminal that has been quiet for a while, that the run goes on. */
  progress(seconds: number): void {
    const now = process.uptime() * 1000;
    if (now < this.nextProgress || !process.stderr.isTTY || !this.atLineStart) return;
    process.stderr.write(`${ERASE_LINE}${duration(seconds)} emulated. Ctrl-C ends the run.`);
    this.showsProgress = true;
    this.nextProgress = now + REFRESH_MS;
  }

  /** Leaves a terminal's cursor at the start of an empty line. */
  finishLine(): void {
    this.eraseProgress();
    if (!this.atLineStart && process.stdout.isTTY && process.stderr.isTTY) process.stderr.write('\n');
    this.atLineStart = true;
  }

  eraseProgress(): void {
    if (this.showsProgress) process.stderr.write(ERASE_LINE);
    this.showsProgress = false;
    this.nextProgress = process.uptime() * 1000 + QUIET_MS;
  }
}
