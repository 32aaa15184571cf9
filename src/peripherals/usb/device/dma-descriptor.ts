/** The bus as the USB block's DMA sees it. */
export interface UsbMemory {
  read(address: number, bytes: number): number;
  write(address: number, bytes: number, value: number): void;
  reaches(address: number): boolean;
}

/** An access that the AHB has refused. */
export class BusError extends Error {
  constructor(
    readonly what: string,
    readonly address: number,
  ) {
    super(what);
  }
}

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

/** Descriptors and buffers in memory. Whatever is out of reach throws a `BusError`. */
export class DescriptorMemory {
  constructor(private readonly memory: UsbMemory) {}

  readWord(what: string, address: number): number {
    return this.memory.read(this.reached(what, address & ~3), 4);
  }

  writeWord(what: string, address: number, value: number): void {
    this.memory.write(this.reached(what, address & ~3), 4, value);
  }

  readByte(descriptor: Descriptor): number {
    return this.memory.read(this.reached('buffer', descriptor.buffer++), 1);
  }

  writeByte(descriptor: Descriptor, byte: number): void {
    this.memory.write(this.reached('buffer', descriptor.buffer++), 1, byte);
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

  private reached(what: string, address: number): number {
    if (!this.memory.reaches(address >>> 0)) throw new BusError(what, address);
    return address >>> 0;
  }
}
