import { DD_STATUS, type Descriptor, type DescriptorMemory } from './dma-descriptor';
import type { Endpoints } from './endpoints';

const BOTH_BYTES = 3;

/** How a request has ended. All but `moved` turn the endpoint's DMA off and leave the request standing. */
export type Outcome = 'moved' | 'overrun' | 'no descriptor' | 'loop';

export interface TransferPorts {
  readonly memory: DescriptorMemory;
  readonly endpoints: Endpoints;
  readonly physical: number;
  /** The address of the endpoint's word in the UDCA. */
  readonly pointer: number;
  readonly frame: number;
  readonly onRetired: () => void;
}

/** Moves one packet between an endpoint and memory. */
export class PacketTransfer {
  /** The descriptor being worked on. */
  current: Descriptor | undefined;
  private readonly seen = new Set<number>();

  constructor(private readonly ports: TransferPorts) {}

  run(): Outcome {
    const { memory, pointer, physical } = this.ports;
    const descriptor = this.find(memory.readWord('UDCA', pointer));
    if (typeof descriptor === 'string') return descriptor;
    if (descriptor.isochronous) return this.moveIsochronous(descriptor);
    return physical & 1 ? this.send(descriptor) : this.receive(descriptor);
  }

  /** The first descriptor from `start` on that is not retired. The UDCA follows. */
  private find(start: number | undefined): Descriptor | 'no descriptor' | 'loop' {
    const { memory, pointer } = this.ports;
    this.current = undefined;
    for (let address = start; address;) {
      if (this.seen.has(address)) return 'loop';
      if (this.seen.size > 0) memory.writeWord('UDCA', pointer, address);
      this.seen.add(address);
      const descriptor = memory.load(address);
      if (!descriptor.retired) return (this.current = descriptor);
      address = descriptor.next;
    }
    return 'no descriptor';
  }

  private finish(descriptor: Descriptor, status: number): void {
    descriptor.status = status;
    descriptor.retired = status !== DD_STATUS.serviced;
    this.ports.memory.store(descriptor);
    if (descriptor.retired) this.ports.onRetired();
  }

  private receive(first: Descriptor): Outcome {
    const { endpoints, physical } = this.ports;
    const packet = endpoints.packet(physical) ?? [];
    for (let descriptor = first, at = 0; ;) {
      descriptor.packetValid = true;
      while (at < packet.length && !isFull(descriptor)) this.take(descriptor, packet[at++]);
      if (at === packet.length) {
        const unfilled = packet.length < descriptor.maxPacket ? DD_STATUS.underrun : DD_STATUS.serviced;
        this.finish(descriptor, isFull(descriptor) ? DD_STATUS.done : unfilled);
        endpoints.handOver(physical, null);
        return 'moved';
      }
      const goesOn = descriptor.atle && descriptor.next !== undefined;
      this.finish(descriptor, goesOn ? DD_STATUS.done : DD_STATUS.overrun);
      const next = goesOn ? this.find(descriptor.next) : 'overrun';
      if (typeof next === 'string') return next;
      descriptor = next;
    }
  }

  private take(descriptor: Descriptor, byte: number): void {
    const half = descriptor.count - descriptor.lengthPosition;
    if (descriptor.atle && (half === 0 || half === 1) && descriptor.extracted !== BOTH_BYTES) {
      descriptor.length = half === 0 ? byte : descriptor.length | (byte << 8);
      descriptor.extracted |= 1 << half;
    }
    this.ports.memory.writeByte(descriptor, byte);
    descriptor.count++;
  }

  private send(first: Descriptor): Outcome {
    const { memory, endpoints, physical } = this.ports;
    const bytes = [];
    for (let descriptor: Descriptor | Outcome = first; typeof descriptor !== 'string';) {
      const { length, atle, next }: Descriptor = descriptor;
      for (; bytes.length < first.maxPacket && descriptor.count < length; descriptor.count++) {
        bytes.push(memory.readByte(descriptor));
      }
      descriptor.packetValid = true;
      this.finish(descriptor, descriptor.count < length ? DD_STATUS.serviced : DD_STATUS.done);
      descriptor = atle && length > 0 && bytes.length < first.maxPacket ? this.find(next) : 'moved';
    }
    const noPacket = first.maxPacket === 0 && first.length === 0;
    if (!noPacket) endpoints.handOver(physical, Uint8Array.from(bytes));
    return 'moved';
  }

  private moveIsochronous(descriptor: Descriptor): Outcome {
    const { memory, endpoints, physical, frame } = this.ports;
    if (physical & 1) {
      const size = memory.readWord('list of packet sizes', descriptor.sizes) & 0xffff;
      const length = Math.min(size, endpoints.at(physical).maxPacket);
      endpoints.handOver(
        physical,
        Uint8Array.from({ length }, () => memory.readByte(descriptor)),
      );
    } else {
      const packet = endpoints.packet(physical);
      for (const byte of packet ?? []) memory.writeByte(descriptor, byte);
      descriptor.packetValid = packet !== null;
      memory.writeWord(
        'list of packet sizes',
        descriptor.sizes,
        (frame << 17) | (packet ? 0x10000 | packet.length : 0),
      );
      endpoints.handOver(physical, null);
    }
    descriptor.sizes += 4;
    this.finish(descriptor, ++descriptor.count < descriptor.length ? DD_STATUS.serviced : DD_STATUS.done);
    return 'moved';
  }
}

/** An ATLE descriptor has no end until its length has come by. */
function isFull({ atle, extracted, count, length }: Descriptor): boolean {
  return (!atle || extracted === BOTH_BYTES) && count >= length;
}
