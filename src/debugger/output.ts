import type { Machine } from '../machine/machine';
import type { Emitter } from '../sim/emitter';
import type { Output } from './events';

/** Gathers what the firmware sends, which comes a byte at a time, into few events in the same order. */
export class OutputCollector {
  private source: Output['source'] = 0;
  private bytes: number[] = [];

  constructor(private readonly output: Emitter<Output>) {}

  listenTo({ devices, semihosting }: Machine): void {
    devices.serialPorts.forEach((port, index) => port.output.on((byte) => this.add(index, byte)));
    semihosting.output.on((bytes) => bytes.forEach((byte) => this.add('semihosting', byte)));
  }

  flush(): void {
    if (this.bytes.length === 0) return;
    const bytes = Uint8Array.from(this.bytes);
    this.bytes = [];
    this.output.emit({ source: this.source, bytes });
  }

  private add(source: Output['source'], byte: number): void {
    if (source !== this.source) this.flush();
    this.source = source;
    this.bytes.push(byte);
  }
}
