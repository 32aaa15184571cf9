import { BusError, type UsbMemory } from '../device/dma-descriptor';

const PAGE = 0x1000;

/** A descriptor's buffer: it starts at `start`, and goes on in the page of `end` once it has left its own. */
export interface Buffer {
  readonly start: number;
  readonly end: number;
}

export function addressIn({ start, end }: Buffer, offset: number): number {
  const inPage = (start % PAGE) + offset;
  const page = inPage < PAGE ? start : end;
  return page - (page % PAGE) + (inPage % PAGE);
}

/** With the byte at `end`. Below 0 if that lies before the start. */
export function lengthOf({ start, end }: Buffer): number {
  return (end % PAGE) - (start % PAGE) + 1 + (start >>> 12 === end >>> 12 ? 0 : PAGE);
}

/** The host controller's accesses. One that the bus refuses throws a `BusError`, which names `what` was wanted. */
export class HostMemory {
  constructor(private readonly bus: UsbMemory) {}

  read(what: string, address: number, bytes = 4): number {
    if (!this.bus.reaches(address)) throw new BusError(what, address);
    return this.bus.read(address, bytes);
  }

  write(what: string, address: number, value: number, bytes = 4): void {
    if (!this.bus.reaches(address)) throw new BusError(what, address);
    this.bus.write(address, bytes, value);
  }

  readBuffer(buffer: Buffer, length: number): Uint8Array {
    const data = new Uint8Array(length);
    for (let n = 0; n < length; n++) data[n] = this.read('a buffer', addressIn(buffer, n), 1);
    return data;
  }

  writeBuffer(buffer: Buffer, data: Uint8Array): void {
    for (let n = 0; n < data.length; n++) this.write('a buffer', addressIn(buffer, n), data[n], 1);
  }
}
