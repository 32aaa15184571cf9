import type { Machine } from '../../machine/machine';
import { Emitter } from '../../sim/emitter';

/** Finds a text in a stream of bytes, by Knuth, Morris and Pratt's method. */
class Matcher {
  private readonly pattern: Uint8Array;
  /** For each length matched, the length that still matches after a mismatch. */
  private readonly fallback = [0, 0];
  private matched = 0;

  constructor(text: string) {
    this.pattern = new TextEncoder().encode(text);
    for (let length = 1; length < this.pattern.length; length++) {
      this.fallback.push(this.extend(this.fallback[length], this.pattern[length]));
    }
  }

  /** Whether this byte completes the text. */
  take(byte: number): boolean {
    this.matched = this.extend(this.matched, byte);
    return this.matched === this.pattern.length;
  }

  private extend(matched: number, byte: number): number {
    let length = matched;
    while (length > 0 && this.pattern[length] !== byte) length = this.fallback[length];
    return this.pattern[length] === byte ? length + 1 : 0;
  }
}

export type Sighting = 'expect-text' | 'fail-text';

/** Gathers what the UARTs and semihosting print, and looks for the texts in each of them apart. */
export class Output {
  readonly sighted = new Emitter<Sighting>();
  readonly flushed = new Emitter<Uint8Array>();
  private waiting: number[] = [];
  private readonly drains: (() => void)[] = [];

  /** @param served The UARTs that lead to a TCP port instead, such as `uart1`. */
  constructor(
    machine: Machine,
    served: readonly string[],
    private readonly texts: Record<Sighting, string | undefined>,
  ) {
    for (const uart of machine.chip.uarts.filter(({ name }) => !served.includes(name.toLowerCase()))) {
      const take = this.stream();
      uart.output.on(take);
      this.drains.push(() => uart.unsent().forEach(take));
    }
    if (!served.includes('usb')) machine.devices.usbSerial?.output.on(this.stream());
    const take = this.stream();
    machine.semihosting.output.on((bytes) => bytes.forEach(take));
  }

  /** Takes what the UARTs would still send after the program's end. */
  drain(): void {
    for (const drain of this.drains) drain();
  }

  flush(): void {
    if (this.waiting.length === 0) return;
    const bytes = Uint8Array.from(this.waiting);
    this.waiting = [];
    this.flushed.emit(bytes);
  }

  private stream(): (byte: number) => void {
    const matchers = (['fail-text', 'expect-text'] as const).flatMap((kind) => {
      const text = this.texts[kind];
      return text === undefined ? [] : [{ kind, matcher: new Matcher(text) }];
    });
    return (byte) => {
      this.waiting.push(byte);
      for (const { kind, matcher } of matchers) if (matcher.take(byte)) this.sighted.emit(kind);
    };
  }
}
