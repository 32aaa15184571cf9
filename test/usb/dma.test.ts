import { describe, expect, test } from 'vitest';
import { counting, USB_RAM, UsbBench } from './device-bench';

const [DD1, DD2, SIZES, BUFFER1, BUFFER2] = [0x80, 0xa0, 0x100, 0x200, 0x400].map((offset) => USB_RAM + offset);
const [SERVICED, DONE, UNDERRUN, OVERRUN, SYSTEM_ERROR] = [1, 2, 3, 8, 9];

function withDma(physical: number) {
  const usb = UsbBench.configured(physical).write({ USBEpIntEn: 3, USBUDCAH: USB_RAM, USBDMAIntEn: 7 });
  const mask = 1 << physical;
  usb.store(USB_RAM + 4 * physical, DD1);
  usb.write({ USBEpDMAEn: mask });
  return Object.assign(usb, {
    descriptor(at, { length, buffer = BUFFER1, next = 0, atle = 0, iso = 0, max = 64, status = 0 }) {
      const control = atle | (next ? 4 : 0) | (iso << 4) | (max << 5) | (length << 16);
      [next, control, buffer, status, SIZES].forEach((word, n) => usb.store(at + 4 * n, word));
    },
    /** Retired, status and count. */
    result: (at) => [usb.load(at + 12) & 1, (usb.load(at + 12) >> 1) & 15, usb.load(at + 12) >>> 16],
    bytes: (at, length) => counting(length).map((_, n) => usb.load(at + n, 1)),
    fill: (at, bytes) => bytes.forEach((byte, n) => usb.store(at + n, byte, 1)),
    /** The names of the status registers that have the endpoint's bit. */
    flags: () => ['EpDMASt', 'EoTIntSt', 'NDDRIntSt', 'SysErrIntSt'].filter((name) => usb.read(`USB${name}`) & mask),
    /** Sends a transfer in packets of 64 bytes. */
    send(bytes, toggle = 0) {
      for (let at = 0; at < bytes.length; at += 64) {
        usb.out(physical >> 1, ((at / 64 + toggle) % 2) as 0 | 1, bytes.slice(at, at + 64));
        usb.run(50e-6);
      }
    },
    /** The data of the packets that come after one request. */
    drain() {
      const packets = [];
      usb.write({ USBDMARSet: mask });
      for (let packet; (packet = usb.run(50e-6).in(physical >> 1)) !== 'nak';) packets.push(packet[1]);
      return packets;
    },
  });
}

describe('OUT', () => {
  test('fills a descriptor, follows the link in the UDCA, and ends the next with a short packet', () => {
    const usb = withDma(4);
    usb.descriptor(DD1, { length: 128, next: DD2 });
    usb.descriptor(DD2, { length: 128, buffer: BUFFER2 });
    usb.send(counting(64));
    expect([usb.result(DD1), usb.load(DD1 + 8), usb.interrupting]).toEqual([[0, SERVICED, 64], BUFFER1 + 64, false]);
    usb.send(counting(74, 64), 1);
    expect([usb.result(DD1), usb.result(DD2), usb.load(USB_RAM + 16)]).toEqual([
      [1, DONE, 128],
      [1, UNDERRUN, 10],
      DD2,
    ]);
    expect([...usb.bytes(BUFFER1, 128), ...usb.bytes(BUFFER2, 10)]).toEqual(counting(138));
    expect([usb.flags(), usb.read('USBDMAIntSt'), usb.read('USBIntSt') & 7]).toEqual([['EpDMASt', 'EoTIntSt'], 1, 4]);
  });

  test('keeps a packet that overruns, and moves all of it once DMA is enabled again', () => {
    const usb = withDma(4);
    usb.descriptor(DD1, { length: 10 });
    usb.send(counting(20));
    expect([usb.result(DD1), usb.flags()]).toEqual([[1, OVERRUN, 10], ['EoTIntSt']]);
    usb.descriptor(DD1, { length: 20 });
    usb.write({ USBEpDMAEn: 16 }).run(50e-6);
    expect([usb.result(DD1), usb.bytes(BUFFER1, 20)]).toEqual([[1, DONE, 20], counting(20)]);
  });

  test('asks for a descriptor when there is none, and then empties both buffers', () => {
    const usb = withDma(4);
    usb.descriptor(DD1, { length: 0, status: 1 });
    usb.send(counting(128));
    expect([usb.flags(), usb.mistakes]).toEqual([['NDDRIntSt'], []]);
    usb.descriptor(DD1, { length: 128 });
    usb.write({ USBEpDMAEn: 16 }).run(50e-6);
    expect([usb.result(DD1), usb.read('USBDMARSt')]).toEqual([[1, DONE, 128], 0]);
  });

  test("with ATLE, parts the manual's transfers of 160 and 100 bytes", () => {
    const usb = withDma(4);
    const message = (length) => [9, 9, length, 0, ...counting(length - 4)];
    usb.descriptor(DD1, { length: 0, atle: 1, status: 2 << 8, next: DD2 });
    usb.descriptor(DD2, { length: 0, atle: 1, status: 2 << 8, buffer: BUFFER2 });
    usb.send([...message(160), ...message(100)]);
    expect([usb.result(DD1), usb.result(DD2)]).toEqual([
      [1, DONE, 160],
      [1, DONE, 100],
    ]);
    expect([usb.load(DD2 + 4) >>> 16, usb.load(DD2 + 12) & 0xc0]).toEqual([100, 0xc0]);
    expect([usb.bytes(BUFFER1, 160), usb.bytes(BUFFER2, 100)]).toEqual([message(160), message(100)]);
  });

  test('with ATLE, overruns if a packet goes beyond the last descriptor', () => {
    const usb = withDma(4);
    usb.descriptor(DD1, { length: 0, atle: 1 });
    usb.send([8, 0, ...counting(62)]);
    expect([usb.result(DD1), usb.flags()]).toEqual([[1, OVERRUN, 8], ['EoTIntSt']]);
  });

  test("isochronous, gives the manual's example", () => {
    const usb = withDma(6);
    const sizes = [10, 15, 8, 20];
    usb.descriptor(DD1, { length: 10, iso: 1, max: 0 });
    sizes.forEach((size, n) => {
      usb.out(3, 0, counting(size));
      usb.device.startOfFrame(21 + n);
      usb.run(50e-6);
    });
    expect([usb.result(DD1), usb.load(DD1 + 8), usb.load(DD1 + 16)]).toEqual([
      [0, SERVICED, 4],
      BUFFER1 + 0x35,
      SIZES + 16,
    ]);
    expect(sizes.map((_, n) => usb.load(SIZES + 4 * n))).toEqual(
      sizes.map((size, n) => ((21 + n) << 17) | 0x10000 | size),
    );
  });
});

describe('IN', () => {
  test('sends 130 bytes as 64, 64 and 2, then asks for a descriptor', () => {
    const usb = withDma(5);
    usb.fill(BUFFER1, counting(130));
    usb.descriptor(DD1, { length: 130 });
    expect(usb.drain()).toEqual([counting(64), counting(64, 64), [128, 129]]);
    expect([usb.result(DD1), usb.flags()]).toEqual([
      [1, DONE, 130],
      ['EoTIntSt', 'NDDRIntSt'],
    ]);
  });

  test('retires a No_Packet descriptor without sending', () => {
    const usb = withDma(5);
    usb.descriptor(DD1, { length: 0, max: 0 });
    expect([usb.drain(), usb.result(DD1), usb.read('USBDMARSt')]).toEqual([[], [1, DONE, 0], 0]);
  });

  test.each([
    [100, 60, [64, 64, 32]],
    [64, 0, [64, 0]],
  ])('with ATLE, joins buffers of %i and %i bytes into packets of %j', (first, second, lengths) => {
    const usb = withDma(5);
    usb.fill(BUFFER1, counting(first));
    usb.fill(BUFFER2, counting(second, first));
    usb.descriptor(DD1, { length: first, atle: 1, next: DD2 });
    usb.descriptor(DD2, { length: second, atle: 1, buffer: BUFFER2 });
    const packets = usb.drain();
    expect([packets.map(({ length }) => length), packets.flat()]).toEqual([lengths, counting(first + second)]);
  });

  test('isochronous, sends packets of the listed sizes, a frame after fetching each', () => {
    const usb = withDma(7);
    usb.fill(BUFFER1, counting(5));
    [3, 0, 2].forEach((size, n) => usb.store(SIZES + 4 * n, size));
    usb.descriptor(DD1, { length: 3, iso: 1 });
    const packets = counting(4).map((frame) => (usb.device.startOfFrame(frame), usb.run(50e-6).in(3)[1]));
    expect([packets, usb.result(DD1)]).toEqual([
      [[], [0, 1, 2], [], [3, 4]],
      [1, DONE, 3],
    ]);
  });
});

describe('bad descriptors', () => {
  test.each([
    ['a buffer in local SRAM', { buffer: 0x40000000 }, [0, SYSTEM_ERROR, 0], 'SysErrIntSt', 'buffer at 0x40000000'],
    ['a link to nothing', { status: 1, next: 0x50000000 }, [1, 0, 0], 'SysErrIntSt', 'descriptor at 0x50000000'],
    ['a ring of retired ones', { status: 1, next: DD1 }, [1, 0, 0], 'NDDRIntSt', 'ring'],
  ])('stop the endpoint and are remarked on: %s', (_, fields, result, flag, text) => {
    const usb = withDma(4);
    usb.descriptor(DD1, { length: 64, ...fields });
    usb.send([1]);
    expect([usb.result(DD1), usb.flags(), usb.interrupting]).toEqual([result, [flag], true]);
    expect(usb.remarks).toMatchObject([{ id: 'usb-dma-descriptor', message: expect.stringContaining(text) }]);
  });

  test('the control endpoint has no DMA', () => {
    const usb = new UsbBench().write({ USBEpDMAEn: 0xf, USBDMARSet: 3 });
    expect([usb.read('USBEpDMASt'), usb.read('USBDMARSt')]).toEqual([0xc, 0]);
  });
});
