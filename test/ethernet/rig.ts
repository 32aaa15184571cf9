import { crc32 } from 'node:zlib';
import type { Phy } from '../../src/devices/ethernet/phy';
import { BoardBench } from '../support/board-bench';

export const RAM = 0x7fe00000;
export const [TX_DESCRIPTORS, TX_STATUSES, RX_DESCRIPTORS, RX_STATUSES] = [0, 0x100, 0x200, 0x300].map((n) => RAM + n);
const [TX_BUFFERS, RX_BUFFERS] = [RAM + 0x400, RAM + 0x2000];
export const [OVERRIDE, HUGE, PAD, CRC, LAST, INTERRUPT] = [26, 27, 28, 29, 30, 31].map((bit) => 2 ** bit);
export const [OWN, OTHER, GROUP, EVERYONE] = ['021122334455', '02aabbccddee', '01005e000001', 'ffffffffffff'];
/** RMII, full duplex, and both directions on. */
export const RUNNING = 0x603;

export const bytes = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

/** A frame without its CRC. */
export function frame({ to = OWN, from = OTHER, type = '88b5', payload = '', length = 60 } = {}) {
  const start = bytes(to + from + type + payload);
  return Buffer.concat([start], Math.max(length, start.length));
}

export function sealed(data: Uint8Array) {
  const crc = Buffer.alloc(4);
  crc.writeUInt32LE(crc32(data));
  return Buffer.concat([data, crc]);
}

/** A board whose MAC is set up and running, with the test in the driver's place. */
export class Rig extends BoardBench {
  /** What has reached the PHY, with its CRC. */
  readonly sent: Buffer[] = [];
  readonly phy = this.machine.devices.byName.get('it') as Phy;
  private used = 0;

  constructor({ phy = {}, slots = 4, size = 1536 } = {}) {
    super({ devices: { it: { type: 'ethernet-phy', ...phy } } });
    const transmit = this.phy.transmit.bind(this.phy);
    this.phy.transmit = (data) => (this.sent.push(Buffer.from(data)), transmit(data));
    this.write({ PCONP: 1 << 30, PINSEL2: 0x50150105, PINSEL3: 5, MAC1: 1, MAC2: 0x31, SUPP: 0x100, IPGT: 0x15 });
    this.write({ SA2: 0x1102, SA1: 0x3322, SA0: 0x5544, RxFilterCtrl: 0x22 });
    this.write({ TxDescriptor: TX_DESCRIPTORS, TxStatus: TX_STATUSES, TxDescriptorNumber: slots - 1 });
    this.write({ RxDescriptor: RX_DESCRIPTORS, RxStatus: RX_STATUSES, RxDescriptorNumber: slots - 1 });
    for (let n = 0; n < slots; n++) {
      this.store(RX_DESCRIPTORS + 8 * n, RX_BUFFERS + size * n);
      this.store(RX_DESCRIPTORS + 8 * n + 4, INTERRUPT + size - 1);
    }
    this.write({ Command: RUNNING, IntClear: 0xffff });
  }

  get ids() {
    return this.remarks.map(({ id }) => id);
  }

  /** Hands over a descriptor for each fragment. */
  queue(...fragments: [data: Uint8Array, control: number][]) {
    let index = this.read('TxProduceIndex');
    for (const [data, control] of fragments) {
      if (this.used + data.length > RX_BUFFERS - TX_BUFFERS) this.used = 0;
      data.forEach((byte, n) => this.store(TX_BUFFERS + this.used + n, byte, 1));
      this.store(TX_DESCRIPTORS + 8 * index, TX_BUFFERS + this.used);
      this.store(TX_DESCRIPTORS + 8 * index + 4, control + data.length - 1);
      this.used += data.length;
      index = (index + 1) % (this.read('TxDescriptorNumber') + 1);
    }
    return this.write({ TxProduceIndex: index });
  }

  send(data: Uint8Array, control = 0) {
    return this.queue([data, LAST + control]).run(1e-3);
  }

  /** Gives the MAC a frame that has its CRC. */
  arrive(data: Uint8Array) {
    this.machine.chip.ethernet.receive(new Uint8Array(data));
    return this;
  }

  /** Consumes the filled receive descriptors. */
  take() {
    const fragments: { status: number; hashes: number; data: Buffer }[] = [];
    for (let index; (index = this.read('RxConsumeIndex')) !== this.read('RxProduceIndex');) {
      const [status, hashes] = [0, 4].map((offset) => this.load(RX_STATUSES + 8 * index + offset));
      const buffer = this.load(RX_DESCRIPTORS + 8 * index);
      const data = Buffer.from(Array.from({ length: (status & 0x7ff) + 1 }, (_, n) => this.load(buffer + n, 1)));
      fragments.push({ status, hashes, data });
      this.write({ RxConsumeIndex: (index + 1) % (this.read('RxDescriptorNumber') + 1) });
    }
    return fragments;
  }

  /** The names of a register's fields that are not 0. */
  flags(name: string) {
    const register = this.machine.registers.named(name);
    return Object.keys(register.fields).filter((field) => register.peek() & register.fields[field].mask);
  }

  readPhy(register: number, address = 1) {
    return this.write({ MCMD: 1, MADR: (address << 8) | register })
      .run(100e-6)
      .write({ MCMD: 0 })
      .read('MRDD');
  }

  writePhy(register: number, value: number) {
    return this.write({ MADR: 0x100 | register, MWTD: value }).run(100e-6);
  }
}
