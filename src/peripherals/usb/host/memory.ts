import { UsbMemory } from '../memory';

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

/** The host controller's buffers in memory. */
export class HostMemory extends UsbMemory {
  readBuffer(buffer: Buffer, length: number): Uint8Array {
    const data = new Uint8Array(length);
    for (let n = 0; n < length; n++) data[n] = this.read('a buffer', addressIn(buffer, n), 1);
    return data;
  }

  writeBuffer(buffer: Buffer, data: Uint8Array): void {
    for (let n = 0; n < data.length; n++) this.write('a buffer', addressIn(buffer, n), data[n], 1);
  }
}
