import type { BusTarget, Polling } from '../sim/bus-target';
import { Device } from './device';

const LOW = 0xffff;

/** A device on 16 lines of the external bus, where the EMC makes two cycles of a word, the low half first. */
export abstract class HalfWordDevice extends Device implements BusTarget {
  read(address: number, lanes: number): number {
    const low = lanes & LOW ? this.readHalf(address) : 0;
    return lanes & ~LOW ? low | (this.readHalf(address + 2) << 16) : low;
  }

  write(address: number, data: number, lanes: number): void {
    if (lanes & LOW) this.writeHalf(address, data & LOW);
    if (lanes & ~LOW) this.writeHalf(address + 2, data >>> 16);
  }

  peek(address: number): number {
    return this.peekHalf(address) | (this.peekHalf(address + 2) << 16);
  }

  polling(): Polling {
    return 'never';
  }

  protected abstract peekHalf(address: number): number;
  protected abstract readHalf(address: number): number;
  protected abstract writeHalf(address: number, value: number): void;
}
