import { UsbMemory } from '../memory';

export const DD_STATUS = { serviced: 1, done: 2, underrun: 3, overrun: 8, systemError: 9 } as const;

/** A descriptor's words, and what is to be written back to them. */
export interface Descriptor {
  readonly address: number;
  readonly next: number | undefined;
  readonly atle: boolean;
  readonly isochronous: boolean;
  readonly maxPacket: number;
  /** In bytes or, if isochronous, in packets, as `count` is. */
  length: number;
  buffer: number;
  retired: boolean;
  status: number;
  packetValid: boolean;
  /** Bit 0 for the low byte of an ATLE length, bit 1 for the high. */
  extracted: number;
  readonly lengthPosition: number;
  count: number;
  /** Where the size of the next isochronous packet is. */
  sizes: number;
}

/** The device controller's descriptors and buffers in memory. */
export class DescriptorMemory extends UsbMemory {
  readWord(what: string, address: number): number {
    return this.read(what, address & ~3);
  }

  writeWord(what: string, address: number, value: number): void {
    this.write(what, address & ~3, value);
  }

  readByte(descriptor: Descriptor): number {
    return this.read('buffer', descriptor.buffer++, 1);
  }

  writeByte(descriptor: Descriptor, byte: number): void {
    this.write('buffer', descriptor.buffer++, byte, 1);
  }

  load(address: number): Descriptor {
    const word = (n: number): number => this.readWord('descriptor', address + 4 * n);
    const [next, control, buffer, status] = [0, 1, 2, 3].map(word);
    const isochronous = (control & 0x10) !== 0;
    return {
      address,
      next: control & 4 ? next : undefined,
      atle: (control & 3) === 1,
      isochronous,
      maxPacket: (control >> 5) & 0x7ff,
      length: control >>> 16,
      buffer,
      retired: (status & 1) !== 0,
      status: (status >> 1) & 0xf,
      packetValid: (status & 0x20) !== 0,
      extracted: (status >> 6) & 3,
      lengthPosition: (status >> 8) & 0x3f,
      count: status >>> 16,
      sizes: isochronous ? word(4) : 0,
    };
  }

  store(descriptor: Descriptor): void {
    const { address, retired, status, packetValid, extracted, lengthPosition, count } = descriptor;
    const store = (n: number, value: number): void => this.writeWord('descriptor', address + 4 * n, value);
    if (descriptor.atle) store(1, (this.readWord('descriptor', address + 4) & 0xffff) | (descriptor.length << 16));
    store(2, descriptor.buffer);
    store(3, +retired | (status << 1) | (+packetValid << 5) | (extracted << 6) | (lengthPosition << 8) | (count << 16));
    if (descriptor.isochronous) store(4, descriptor.sizes);
  }
}
