import { describe, expect, test } from 'vitest';
import {
  bytes,
  CRC,
  EVERYONE,
  frame,
  GROUP,
  HUGE,
  INTERRUPT,
  LAST,
  OTHER,
  OVERRIDE,
  OWN,
  PAD,
  Rig,
  RUNNING,
  RX_DESCRIPTORS,
  sealed,
  TX_DESCRIPTORS,
  TX_STATUSES,
} from './rig';

const SRAM = 0x40000000;
const bitsOf = (status: number) => Array.from({ length: 21 }, (_, n) => n + 11).filter((n) => (status >>> n) & 1);
const pause = (slots: string, from = OTHER) =>
  sealed(frame({ to: '0180c2000001', from, type: '8808', payload: `0001${slots}` }));

/** The top nine bits of the CRC as section 11.20 of the manual defines it, a bit at a time. */
function manualHash(address: string) {
  let crc = -1;
  for (const byte of bytes(address))
    for (let n = 0; n < 8; n++) crc = (crc << 1) ^ (((crc >>> 31) ^ (byte >> n)) & 1 ? 0x04c11db7 : 0);
  return crc >>> 23;
}

describe('sending', () => {
  test("the manual's three fragments make one padded frame with a CRC", () => {
    const rig = new Rig();
    const data = frame({ payload: '010203040506', length: 20 });
    rig.queue([data.subarray(0, 8), 0], [data.subarray(8, 16), 0], [data.subarray(16), LAST + INTERRUPT]);
    expect(rig.flags('Status')).toContain('TxStatus');
    rig.run(1e-3);
    expect(rig.sent).toEqual([sealed(Buffer.concat([data], 60))]);
    expect(rig.read('TxConsumeIndex')).toBe(3);
    expect(rig.flags('IntStatus')).toEqual(['TxFinishedInt', 'TxDoneInt']);
    expect(rig.flags('TSV0')).toEqual(['Length_out_of_range', 'Done', 'Total_bytes']);
    expect([rig.read('TSV1'), rig.flags('Status'), rig.ids]).toEqual([64, ['RxStatus'], []]);
  });

  test('1518 bytes and their preamble take 122.08 µs at 100 Mbit/s', () => {
    const rig = new Rig().queue([frame({ length: 1514 }), LAST]);
    expect([rig.run(121.5e-6).sent.length, rig.run(1e-6).sent.length]).toEqual([0, 1]);
  });

  test.each([
    ['nothing', 0x01, 0, '88b5', 20],
    ['a CRC only', 0x11, 0, '88b5', 24],
    ['VLAN padding', 0x71, 0, '88b5', 68],
    ['detected padding, untagged', 0xb1, 0, '88b5', 64],
    ['detected padding, tagged', 0xb1, 0, '8100', 68],
    ['descriptor bits without Override', 0x01, PAD + CRC, '88b5', 20],
    ['Override with Pad', 0x01, OVERRIDE + PAD, '88b5', 64],
    ['Override with neither', 0x31, OVERRIDE, '88b5', 20],
  ])('20 bytes with %s', (_, MAC2, control, type, length) => {
    const rig = new Rig().write({ MAC2 }).send(frame({ type, length: 20 }), control);
    expect(rig.sent[0].length).toBe(length);
    expect(rig.ids).toEqual(length < 64 ? ['ethernet-bad-frame'] : []);
  });

  test('a delayed CRC leaves out four bytes', () => {
    const rig = new Rig().write({ MAC2: 0x39 }).send(frame());
    expect(rig.sent[0].subarray(4)).toEqual(sealed(frame().subarray(4)));
  });

  test('only a huge frame may pass MAXF', () => {
    const rig = new Rig().write({ MAXF: 100 }).send(frame({ length: 200 }));
    rig.send(frame({ length: 200 }), OVERRIDE + HUGE + CRC);
    expect(rig.sent.map(({ length }) => length)).toEqual([100, 204]);
    expect(rig.ids).toContain('ethernet-frame-too-long');
  });

  test('a missing fragment gives NoDescriptor, and the next whole frame goes out', () => {
    const rig = new Rig().queue([frame(), 0]).run(1e-3);
    expect([bitsOf(rig.load(TX_STATUSES)), rig.ids]).toEqual([[30], ['ethernet-unfinished-frame']]);
    expect(rig.flags('IntStatus')).toContain('TxErrorInt');
    expect(rig.send(bytes('00')).send(frame()).sent).toEqual([sealed(frame())]);
  });

  test('a buffer in the local SRAM gives an underrun, and descriptors there a fatal one', () => {
    const rig = new Rig().write({ Command: RUNNING & ~2 }).queue([frame(), LAST]);
    rig.store(TX_DESCRIPTORS, SRAM);
    rig.write({ Command: RUNNING }).run(1e-3);
    expect(bitsOf(rig.load(TX_STATUSES))).toEqual([29, 31]);
    rig.write({ TxDescriptor: SRAM }).send(frame());
    expect(rig.flags('IntStatus')).toContain('TxUnderrunInt');
    expect(rig.write({ TxDescriptor: TX_DESCRIPTORS }).send(frame()).sent).toEqual([]);
    expect(rig.write({ Command: RUNNING | 0x10 }).send(frame()).sent.length).toBe(1);
    expect(rig.ids).toEqual(['ethernet-unreachable-memory', 'ethernet-unreachable-memory']);
  });

  test('an index beyond the array goes round and round while time passes', () => {
    const rig = new Rig().write({ TxProduceIndex: 4 }).run(1e-3);
    expect(rig.flags('Status')).toContain('TxStatus');
    expect(rig.ids).toContain('ethernet-bad-index');
  });

  test.each([
    [{ MAC1: 0x8000 }, 'ethernet-in-reset', 'SOFT_RESET'],
    [{ SUPP: 0 }, 'ethernet-link-mismatch', 'Set SPEED'],
    [{ Command: 3 }, 'ethernet-link-mismatch', 'Set RMII'],
    [{ PINSEL2: 0x50150101 }, 'unrouted-pin', 'P1.1 (PINSEL2 bits 3:2 = 01)'],
  ])('with %o nothing is sent, and a remark says why', (values, id, text) => {
    const rig = new Rig().write(values).send(frame());
    expect([rig.sent, rig.remarks]).toMatchObject([[], [{ id, message: expect.stringContaining(text) }]]);
  });

  test('MII needs all its pins, and takes its speed from the PHY', () => {
    const rig = new Rig({ phy: { interface: 'mii' } }).write({ Command: 0x403, SUPP: 0 });
    expect(rig.send(frame()).sent.length).toBe(0);
    expect(rig.write({ PINSEL2: 0x55555555 }).send(frame()).sent.length).toBe(1);
  });
});

describe('receiving', () => {
  test("the manual's 19 bytes fill three buffers of 8, and with them the array", () => {
    const data = sealed(frame({ type: '0001', length: 15 }));
    const rig = new Rig({ size: 8 }).write({ Command: RUNNING | 0x40 }).arrive(data);
    expect([rig.flags('IntStatus'), rig.flags('Status')]).toEqual([['RxFinishedInt', 'RxDoneInt'], []]);
    const fragments = rig.take();
    expect(fragments.map(({ status }) => status)).toEqual([7, 7, LAST + 2]);
    expect(Buffer.concat(fragments.map(({ data }) => data))).toEqual(data);
    expect(fragments[0].hashes).toBe((manualHash(OWN) << 16) | manualHash(OTHER));
  });

  test.each([
    ['a type, which counts as out of range', {}, sealed(frame()), [26, 30, 31]],
    ['a right length', { MAC2: 0x33 }, sealed(frame({ type: '0010' })), [30]],
    ['a wrong length', { MAC2: 0x33 }, sealed(frame({ type: '0100' })), [25, 30, 31]],
    ['a wrong CRC', {}, frame({ type: '0010', length: 64 }), [23, 30, 31]],
    ['a broadcast with a tag', { MAC2: 0x35 }, sealed(frame({ to: EVERYONE, type: '8100', length: 64 })), [19, 22, 30]],
    ['a passed pause', { MAC1: 3, MAC2: 0x35, Command: RUNNING | 0x80 }, pause('0001'), [18, 20, 21, 30]],
    ['more than MAXF', { MAXF: 70 }, sealed(frame({ type: '0010', length: 80 })), [23, 26, 30, 31]],
  ])('the status of %s', (_, values, data, expected) => {
    const rig = new Rig().write(values).arrive(data);
    expect(bitsOf(rig.take()[0].status)).toEqual(expected);
    expect(rig.flags('IntStatus').includes('RxErrorInt')).toBe(expected.includes(31));
  });

  test.each([
    [0x00, []],
    [0x01, [OWN, OTHER]],
    [0x02, [EVERYONE]],
    [0x04, [GROUP, '01005e000002']],
    [0x08, [OTHER]],
    [0x10, [GROUP]],
    [0x20, [OWN]],
  ])('RxFilterCtrl = %i takes %o', (RxFilterCtrl, taken) => {
    const table = [OTHER, GROUP].reduce((bits, address) => bits | (1n << BigInt(manualHash(address) & 63)), 0n);
    const rig = new Rig().write({
      RxFilterCtrl,
      HashFilterL: Number(table & 0xffffffffn),
      HashFilterH: Number(table >> 32n),
    });
    const all = [OWN, OTHER, GROUP, '01005e000002', EVERYONE];
    expect(all.filter((to) => rig.arrive(sealed(frame({ to }))).take().length)).toEqual(taken);
  });

  test('runts and control frames are dropped unless asked for', () => {
    const rig = new Rig().write({ Command: RUNNING | 0x80 });
    expect(
      rig
        .arrive(sealed(frame({ length: 59 })))
        .arrive(pause('0001'))
        .take(),
    ).toEqual([]);
    expect(rig.flags('RSV')).toEqual(expect.arrayContaining(['Receive_OK', 'Control_frame', 'PAUSE']));
    expect(
      rig
        .write({ Command: RUNNING | 0xc0 })
        .arrive(frame({ length: 59 }))
        .take(),
    ).toEqual([]);
  });

  test('a frame that outruns the descriptors ends with NoDescriptor, and the next is lost', () => {
    const rig = new Rig({ size: 8 }).arrive(sealed(frame())).arrive(sealed(frame()));
    expect(rig.take().map(({ status }) => bitsOf(status))).toEqual([[], [], [29, 30]]);
    expect(rig.ids).toEqual(['ethernet-receive-overflow']);
  });

  test('a buffer out of reach gives an overrun, and statuses there a fatal one', () => {
    const rig = new Rig();
    rig.store(RX_DESCRIPTORS, SRAM);
    expect(bitsOf(rig.arrive(sealed(frame({ type: '0010' }))).take()[0].status)).toEqual([28, 30, 31]);
    expect(rig.load(SRAM)).toBe(0);
    rig.write({ RxStatus: 0 }).arrive(sealed(frame()));
    expect([rig.flags('IntStatus')[0], rig.flags('Status')]).toEqual(['RxOverrunInt', []]);
    expect(rig.write({ Command: RUNNING | 0x20 }).flags('Status')).toEqual(['RxStatus']);
  });

  test('buffers may begin and end on any byte, and their neighbours are left alone', () => {
    const data = frame({ payload: '0102030405060708090a'.repeat(5) + 'ff' });
    const rig = new Rig().write({ MAC1: 0x11 });
    const buffer = rig.load(RX_DESCRIPTORS) + 1;
    rig.store(RX_DESCRIPTORS, buffer);
    for (const address of [buffer - 1, buffer + 69]) rig.store(address, 0xee, 1);
    rig.queue([data.subarray(0, 7), 0], [data.subarray(7), LAST]).run(1e-3);
    expect([rig.take()[0].data, rig.load(buffer - 1, 1), rig.load(buffer + 69, 1)]).toEqual([sealed(data), 0xee, 0xee]);
  });

  test('a station address in the wrong order draws a remark', () => {
    const rig = new Rig().write({ SA0: 0x0211, SA1: 0x2233, SA2: 0x4455 }).send(frame({ from: OWN }));
    expect(rig.arrive(sealed(frame())).remarks[0].message).toContain('SA0 to SA2 hold 55:44:33:22:11:02');
  });

  test('loopback needs no pins, and keeps frames from the PHY', () => {
    const rig = new Rig().write({ MAC1: 0x11, PINSEL2: 0 }).send(frame());
    expect([rig.take()[0].data, rig.sent, rig.ids]).toEqual([sealed(frame()), [], []]);
  });
});

describe('flow control', () => {
  test('a pause frame holds frames back for its slots of 5.12 µs, if the MAC obeys', () => {
    const rig = new Rig().write({ MAC1: 5 }).arrive(pause('03e8')).queue([frame(), LAST]);
    expect([rig.run(5.12e-3).sent.length, rig.run(10e-6).sent.length]).toEqual([0, 1]);
    expect(rig.write({ MAC1: 1 }).arrive(pause('03e8')).send(frame()).sent.length).toBe(2);
  });

  test('the mirror counter repeats the pause, and clearing TxFlowControl ends it', () => {
    const rig = new Rig().write({ MAC1: 9, FlowControlCounter: 0x01000064, Command: RUNNING | 0x100 });
    expect(rig.run(5.76e-6 + 50.5 * 5.12e-6).read('FlowControlStatus')).toBe(50);
    rig
      .run(60 * 5.12e-6)
      .write({ Command: RUNNING })
      .run(2e-3);
    expect(rig.sent).toEqual([pause('0100', OWN), pause('0100', OWN), pause('0000', OWN)]);
  });

  test('without it TxFlowControl clears itself when the one pause is over', () => {
    const rig = new Rig().write({ MAC1: 9, FlowControlCounter: 100 << 16, Command: RUNNING | 0x100 });
    expect([rig.run(510e-6).read('Command'), rig.run(20e-6).read('Command')]).toEqual([RUNNING | 0x100, RUNNING]);
    expect(rig.sent.length).toBe(1);
  });
});

describe('wake-on-LAN', () => {
  const magic = (copies: number) => sealed(frame({ payload: `1234${EVERYONE}${OWN.repeat(copies)}` }));

  test('a magic packet ends power-down, and is itself lost', () => {
    const rig = new Rig().write({ RxFilterCtrl: 0x1020, IntEnable: 1 << 13, INTWAKE: 1 << 4, PCON: 2 });
    const asleep = () => rig.run(1e-3).machine.chip.system.cpuStopped.level;
    rig.run(1e-3).arrive(magic(15));
    expect(asleep()).toBe(true);
    rig.arrive(magic(16));
    expect([asleep(), rig.flags('RxFilterWoLStatus'), rig.take()]).toEqual([false, ['MagicPacketWoL'], []]);
  });

  test('the filter names its cause, which can be cleared', () => {
    const rig = new Rig().write({ RxFilterCtrl: 0x2022 }).arrive(sealed(frame({ to: EVERYONE })));
    expect(rig.flags('RxFilterWoLStatus')).toEqual(['AcceptBroadcastWoL', 'RxFilterWoL']);
    expect(rig.write({ RxFilterWoLClear: 2 }).flags('RxFilterWoLStatus')).toEqual(['RxFilterWoL']);
  });
});

test('an enabled flag requests VIC channel 21', () => {
  const rig = new Rig();
  const requests = () => (rig.read('VICRawIntr') >> 21) & 1;
  const steps = [{ IntSet: 1 << 12 }, { IntEnable: 1 << 12 }, { IntClear: 1 << 12 }];
  expect(steps.map((values) => (rig.write(values), requests()))).toEqual([0, 1, 0]);
});

test("RegReset clears the host's registers and leaves the MAC's", () => {
  const rig = new Rig().send(frame()).write({ Command: 8 });
  const names = ['Command', 'TxDescriptor', 'TxConsumeIndex', 'RxFilterCtrl', 'IntStatus', 'MAC2'];
  expect(names.map((name) => rig.read(name))).toEqual([0, 0, 0, 0, 0, 0x31]);
});

test('PowerDown shuts off every register but itself', () => {
  const rig = new Rig().write({ PowerDown: 2 ** 31, MAC2: 0 });
  expect([rig.write({ PowerDown: 0 }).read('MAC2'), rig.ids]).toEqual([0x31, ['ethernet-powered-down']]);
});

test("the module id is not the first silicon's", () => {
  expect([0, 0x39022000]).not.toContain(new Rig().load(0xffe00ffc));
});
