import { existsSync, readFileSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Machine } from '../../machine/machine';
import { kindOfInput } from './streams';

const CTRL_C = 0x03;
const PROCESS_STATUS = '/proc/self/stat';
/** How much is handed over at a time, and how far the firmware may be behind before it gets no more. */
const BLOCK = 1 << 14;
/** How long a pipe may be silent before it counts as live: at the start, and once it has given something. */
const FIRST_PATIENCE_MS = 1;
const PATIENCE_MS = 250;

/**
 * Standard input, for the console UART, for a USB serial port once that is open, or for semihosting once the firmware
 * has read from that. The run feeds it at fixed emulated times and waits for whole blocks, so the same input gives the
 * same run however it was cut up.
 */
export class Input {
  private buffered: Uint8Array = new Uint8Array(0);
  private ended = false;
  private endIsTold = false;
  /** A person or a program is typing as the run goes, so there is no waiting for it. */
  private live = isatty(0) && !isInBackground();
  private patience: number;
  private wake: (() => void) | undefined;

  constructor(
    private readonly machine: Machine,
    /** The serial ports that lead to a TCP port instead, such as `usb`. */
    private readonly served: readonly string[],
    interrupt: () => void,
  ) {
    const kind = kindOfInput();
    this.patience = kind === 'pipe' ? FIRST_PATIENCE_MS : PATIENCE_MS;
    this.ended = !this.live && kind === undefined;
    if (this.ended) return;
    const { stdin } = process;
    if (this.live) stdin.setRawMode(true);
    stdin.on('data', (bytes: Buffer) => {
      if (stdin.isTTY && bytes.includes(CTRL_C)) return interrupt();
      this.buffered = Buffer.concat([this.buffered, bytes]);
      this.patience = PATIENCE_MS;
      if (this.buffered.length >= BLOCK && !stdin.isTTY) stdin.pause();
      this.wake?.();
    });
    for (const event of ['end', 'error']) {
      stdin.on(event, () => {
        this.ended = true;
        this.wake?.();
      });
    }
  }

  /** Whether the firmware stands still until someone types. */
  get awaited(): boolean {
    return this.live && !this.ended && this.machine.semihosting.waitsForTyping;
  }

  /** Whether it is known what `feed` should hand over. */
  get settled(): boolean {
    return this.live || this.ended || this.buffered.length >= BLOCK;
  }

  /** Whether `feed` has something to hand over, or will have without anyone typing. */
  get hasMore(): boolean {
    return this.buffered.length > 0 || (this.ended ? !this.endIsTold : !this.live);
  }

  async settle(): Promise<void> {
    while (!this.settled) {
      this.live = await new Promise<boolean>((resolve) => {
        // A timer fires before the event loop polls, and an immediate after.
        const timer = setTimeout(() => setImmediate(resolve, true), this.patience);
        this.wake = () => {
          clearTimeout(timer);
          resolve(false);
        };
      });
    }
  }

  feed(): void {
    const { semihosting, chip, board, devices, debugChannel } = this.machine;
    const usb = this.served.includes('usb') ? undefined : devices.usbSerial;
    const uart = usb?.open ? usb : chip.uarts[board.consoleUart];
    // A C library expects the terminal to echo and to edit lines.
    if (this.live && semihosting.readsConsole && process.stdin.isRaw) process.stdin.setRawMode(false);
    if (this.buffered.length > 0 && (semihosting.readsConsole ? semihosting : uart).typedAhead < BLOCK) {
      const block = new Uint8Array(this.buffered.subarray(0, BLOCK));
      this.buffered = this.buffered.subarray(BLOCK);
      if (!semihosting.readsConsole) uart.type(block);
      // Piped input is kept for USB and semihosting too, whose first read may be yet to come.
      if (usb && !usb.open && !process.stdin.isTTY && usb.typedAhead < 4 * BLOCK) usb.type(block);
      if (semihosting.readsConsole || (!process.stdin.isTTY && semihosting.typedAhead < 4 * BLOCK)) {
        semihosting.type(block);
      }
      if ((debugChannel.used || !process.stdin.isTTY) && debugChannel.typedAhead < BLOCK) debugChannel.type(block);
      if (this.buffered.length < BLOCK) process.stdin.resume();
    }
    if (this.ended && this.buffered.length === 0 && !this.endIsTold) {
      this.endIsTold = true;
      semihosting.endInput(undefined);
    }
  }

  close(): void {
    if (this.live && process.stdin.isRaw) process.stdin.setRawMode(false);
  }
}

/** A background job that touches its terminal is stopped, as with `lpc24xx run --gdb 3333 &`. Only Linux tells. */
function isInBackground(): boolean {
  if (!existsSync(PROCESS_STATUS)) return false;
  const status = readFileSync(PROCESS_STATUS, 'latin1');
  const [, , group, , , foregroundGroup] = status.slice(status.lastIndexOf(')') + 2).split(' ');
  return foregroundGroup !== '-1' && foregroundGroup !== group;
}
