import { expect, test } from 'vitest';
import { CanBench } from './bench';

const DISABLED = 0x1000;
const CAN2 = 0x2000;
const pair = (first: number, second: number) => first * 0x10000 + second;

/** The five tables, as words. */
function filtering(tables: number[][], mode = 0) {
  const can = new CanBench().start({ CAN1MOD: 0, AFMR: 1, FCANIE: 1 });
  let address = 0;
  ['SFF_sa', 'SFF_GRP_sa', 'EFF_sa', 'EFF_GRP_sa', 'ENDofTable'].forEach((bound, n) => {
    for (const word of tables[n] ?? []) can.filter.ram.write((address += 4) - 4, word, -1);
    can.write({ [bound]: address });
  });
  return can.write({ AFMR: mode });
}

const indexOf = (can: CanBench, frame: string) => can.hear(frame).take()?.[0];

test('the filter is off after a reset, and drops every frame', () => {
  const can = new CanBench({ bypass: false }).start();
  expect([indexOf(can, '001#'), can.diagnostics]).toEqual([undefined, ['can-filter-off']]);
});

test("entries are numbered through all tables, as in the manual's example without FullCAN", () => {
  const can = filtering([
    [],
    [pair(0x10, 0x11), pair(0x12, 0x13), pair(0x14, 0x15), pair(0x16, DISABLED | 0x17)],
    [pair(0x10, 0x2f), pair(DISABLED | 0x30, DISABLED | 0x3f), pair(0x40, 0x4f), pair(CAN2 | 0x50, CAN2 | 0x5f)],
    [0x10, 0x1000, 0x1001, 0x20001002],
    [0x2000, 0x2fff, 0x1fff0000, 0x1fffffff],
  ]);
  const expected = {
    ...{ '010#': 0, '013#': 3, '017#': 8, '02F#': 8, '030#': undefined, '040#': 10, '050#': undefined },
    ...{ '00000010#': 12, '00001001#': 14, '00001002#': undefined, '00002FFF#': 16, '1FFFFFFF#': 17 },
  };
  const found = Object.keys(expected).map((frame) => indexOf(can, frame));
  expect(found.map((format) => format && format & 0x7ff)).toEqual(Object.values(expected));
  expect(can.diagnostics).toEqual([]);
});

test('while it runs, only the disable bits can be written', () => {
  const can = filtering([[], [], [pair(0x10, 0x20)]]);
  can.filter.ram.write(0, -1, -1);
  expect([can.filter.ram.peek(0), indexOf(can, '015#')]).toEqual([0x10101020, undefined]);
  can.filter.ram.write(0, 0, -1);
  expect([indexOf(can, '015#'), can.diagnostics]).toEqual([0, []]);
  expect([can.write({ EFF_sa: 8 }).read('EFF_sa'), can.diagnostics]).toEqual([4, ['can-filter-running']]);
});

test('an unsorted line sets LUTerr once a search must pass it, until LUTerrAd is read', () => {
  const can = filtering([[], [pair(0x10, 0x30), pair(0x20, 0x40)]]);
  expect([indexOf(can, '030#'), can.read('LUTerr')]).toEqual([1, 0]);
  expect([indexOf(can, '020#'), can.read('LUTerr'), can.filterInterrupt.level]).toEqual([undefined, 1, true]);
  expect([can.read('LUTerrAd'), can.filterInterrupt.level, can.diagnostics]).toEqual([4, false, ['can-filter-table']]);
});

test('FullCAN stores a frame at ENDofTable + 12 × its index, and moves the other indices up', () => {
  const can = filtering([[pair(0x10, 0x11)], [pair(0x11, 0x12)]], 4);
  expect([indexOf(can, '011#0102030405'), indexOf(can, '012#'), can.read('FCANIC0')]).toEqual([undefined, 3, 0]);
  expect([20, 24, 28].map((address) => can.filter.ram.peek(address))).toEqual([0x03050011, 0x04030201, 5]);
});

test('a FullCAN object interrupts until its semaphore is cleared, and notes a frame that is lost meanwhile', () => {
  const can = filtering([[pair(0x10, 0x800 | 0x11)]], 4).hear('011#');
  const { ram } = can.filter;
  expect([can.read('FCANIC0'), can.filterInterrupt.level, can.hear('011#') && ram.peek(16)]).toEqual([
    2,
    true,
    0x07000011,
  ]);
  ram.write(16, 0x04000011, -1);
  expect([can.filterInterrupt.level, can.hear('011#') && ram.peek(16)]).toEqual([false, 0x03000011]);
});
