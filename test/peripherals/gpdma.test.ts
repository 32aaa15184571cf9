import { expect, test } from 'vitest';
import { Bench } from '../support/bench';
import { addGpdma, control, enable, USB_RAM } from '../support/dma';

const TARGET = USB_RAM + 0x2000;
const LIST = USB_RAM + 0x3000;
const PORT = 0xe0000000;
const [SSP0_TX, SSP0_RX, SDMMC] = [0, 1, 4];
const [ACTIVE, HALT] = [1 << 17, 1 << 18];

/** The RAM begins 1, 2, 3… PORT records what is written, and reads as 1, 2, 3… */
function setUp() {
  const chip = new Bench();
  const written = [];
  let reads = 0;
  const dma = addGpdma(chip, { [PORT]: (value) => (value === undefined ? ++reads : written.push(value)) });
  for (let i = 0; i < 0x1000; i++) dma.ram()[i] = i + 1;
  chip.write({ DMACConfiguration: 1 });
  const start = (n, from, to, packet, configuration = enable(), next = 0) =>
    chip.write({
      [`DMACC${n}SrcAddr`]: from,
      [`DMACC${n}DestAddr`]: to,
      [`DMACC${n}LLI`]: next,
      [`DMACC${n}Control`]: control(packet),
      [`DMACC${n}Configuration`]: configuration,
    });
  const listItem = (at, ...words) => words.forEach((word, i) => dma.ram().writeUInt32LE(word, at - USB_RAM + 4 * i));
  const target = (length) => [...dma.ram().subarray(0x2000, 0x2000 + length)];
  return { chip, ...dma, written, start, listItem, target, reads: () => reads };
}

test('a copy takes time, then disables its channel and interrupts', () => {
  const { chip, ram, interrupt, start, gpdma } = setUp();
  start(1, USB_RAM, TARGET, { size: 256, burst: 8 });
  expect(gpdma.summary()).toBe('channel 1: 0x7FD00000 to 0x7FD02000, 1024 bytes left');
  expect([chip.runCycles(511).read('DMACEnbldChns'), interrupt.level]).toEqual([2, false]);
  expect([chip.runCycles(2000).read('DMACEnbldChns'), interrupt.level]).toEqual([0, true]);
  expect(ram().subarray(0x2000, 0x2401)).toEqual(Buffer.concat([ram().subarray(0, 0x400), Buffer.of(0)]));
  expect([chip.read('DMACC1SrcAddr'), chip.read('DMACC1DestAddr')]).toEqual([USB_RAM + 1020, TARGET + 1020]);
  expect([chip.read('DMACIntStatus'), chip.read('DMACIntTCStatus')]).toEqual([2, 2]);
  chip.write({ DMACIntTCClear: 2 });
  expect([interrupt.level, chip.diagnostics]).toEqual([false, []]);
});

test('I makes the raw flag and ITC lets it interrupt', () => {
  const { chip, start, interrupt } = setUp();
  start(0, USB_RAM, TARGET, { size: 1, I: 0 });
  start(1, USB_RAM, TARGET, { size: 1 }, 1).runCycles(100);
  expect([chip.read('DMACRawIntTCStatus'), chip.read('DMACIntTCStatus'), interrupt.level]).toEqual([2, 0, false]);
});

test('nothing moves until the controller is enabled', () => {
  const { chip, start, target } = setUp();
  chip.write({ DMACConfiguration: 0 });
  start(0, USB_RAM, TARGET, { size: 1 }).runCycles(100);
  expect(target(1)).toEqual([0]);
  chip.write({ DMACConfiguration: 1 }).runCycles(100);
  expect(target(1)).toEqual([1]);
});

const LITTLE = { 1: [0x21, 0x43, 0x65, 0x87], 2: [0x4321, 0x8765], 4: [0x87654321] };
const BIG = { 1: [0x12, 0x34, 0x56, 0x78], 2: [0x1234, 0x5678], 4: [0x12345678] };
const WIDTH_PAIRS = [1, 2, 4].flatMap((from) => [1, 2, 4].map((to) => [from, to]));

test.each(WIDTH_PAIRS)("packs %i-byte into %i-byte transfers as in the manual's table", (from, to) => {
  for (const [DMACConfiguration, table] of [
    [1, LITTLE],
    [3, BIG],
  ] as const) {
    const { chip, ram, start, written } = setUp();
    table[from].forEach((value, i) => ram().writeUIntLE(value, i * from, from));
    chip.write({ DMACConfiguration });
    start(0, USB_RAM, PORT, { size: 4 / from, from, to, DI: 0 }).runCycles(100);
    expect(written).toEqual(table[to]);
  }
});

test('channel 0 takes over from channel 1 within four words', () => {
  const { chip, start, written } = setUp();
  start(1, TARGET, PORT, { size: 64, DI: 0 }).runCycles(40);
  const before = written.length;
  start(0, USB_RAM, PORT, { size: 16, DI: 0 });
  chip.runCycles(1000);
  const first = written.findIndex((value) => value !== 0);
  expect(first - before).toBeLessThanOrEqual(4);
  expect(written.slice(first, first + 16)).not.toContain(0);
  expect(written).toHaveLength(80);
});

test('a linked list gathers its packets', () => {
  const { chip, start, listItem, target } = setUp();
  const bytes = { size: 2, from: 1, to: 1 };
  listItem(LIST, USB_RAM + 16, TARGET + 2, LIST + 16, control({ ...bytes, I: 0 }));
  listItem(LIST + 16, USB_RAM + 32, TARGET + 4, 0, control(bytes));
  start(0, USB_RAM, TARGET, { ...bytes, I: 0 }, enable(), LIST).runCycles(200);
  expect(target(7)).toEqual([1, 2, 17, 18, 33, 34, 0]);
  expect([chip.read('DMACIntTCStatus'), chip.read('DMACEnbldChns')]).toEqual([1, 0]);
});

test.each([
  [1, []],
  [0, ['dma-setup']],
])('a list that loops on a packet of %i words leaves time passing', (size, diagnostics) => {
  const { chip, start, listItem } = setUp();
  listItem(LIST, USB_RAM, TARGET, LIST, control({ size }));
  start(0, USB_RAM, TARGET, { size: 1 }, enable(), LIST).runCycles(100_000);
  expect([chip.read('DMACEnbldChns'), chip.diagnostics]).toEqual([1, diagnostics]);
});

test.each([
  ['source', 0x40000000, TARGET, 0],
  ['destination', USB_RAM, 0x40000000, 0],
  ['list item', USB_RAM, TARGET, 0x40000000],
])('a %s in the local SRAM ends in an error', (_, from, to, next) => {
  const { chip, start, interrupt } = setUp();
  start(0, from, to, { size: 4, I: 0 }, enable(), next).runCycles(100);
  expect([chip.read('DMACIntErrorStatus'), chip.read('DMACEnbldChns'), interrupt.level]).toEqual([1, 0, true]);
  expect(chip.sim.diagnostics.all).toMatchObject([
    { id: 'dma-unreachable', message: expect.stringContaining('0x40000000') },
  ]);
  chip.write({ DMACIntErrClr: 1 });
  expect(interrupt.level).toBe(false);
});

test.each([
  ['Align', USB_RAM + 1, { size: 1 }, enable()],
  ['SWidth', USB_RAM, { size: 1, from: 8 }, enable()],
  ['last 3 bytes', USB_RAM, { size: 3, from: 1 }, enable()],
  ['does not exist', USB_RAM, { size: 1 }, enable({ flow: 1, destination: 9 })],
])('a bad set-up is named: %s', (text, from, packet, configuration) => {
  const { chip, start } = setUp();
  start(0, from, TARGET, packet, configuration).runCycles(100);
  expect(chip.sim.diagnostics.all.map(({ message }) => message)).toEqual([expect.stringContaining(text)]);
});

test('a software burst request moves one burst and then clears; singles serve the remainder', () => {
  const { chip, start, reads } = setUp();
  start(0, PORT, TARGET, { size: 6, burst: 4, SI: 0 }, enable({ flow: 2, source: SSP0_RX }));
  expect(chip.write({ DMACSoftSReq: 2 }).runCycles(100).read('DMACSoftSReq')).toBe(2);
  expect(reads()).toBe(0);
  chip.write({ DMACSoftBReq: 2 }).runCycles(100);
  expect([reads(), chip.read('DMACSoftBReq'), chip.read('DMACSoftSReq')]).toEqual([5, 0, 0]);
  chip.write({ DMACSoftBReq: 2 }).runCycles(100);
  expect([reads(), chip.read('DMACIntTCStatus')]).toEqual([6, 1]);
});

test.each([
  [4, { source: SSP0_RX, destination: SDMMC }],
  [5, { destination: SDMMC }],
  [6, { source: SDMMC }],
  [7, { source: SDMMC, destination: SSP0_TX }],
])('with FlowCntrl %i the last request ends the packet, whatever TransferSize says', (flow, ends) => {
  for (const [last, total] of [
    ['DMACSoftLBReq', 9],
    ['DMACSoftLSReq', 6],
  ] as const) {
    const { chip, gpdma, start, written, reads } = setUp();
    gpdma.request('SSP0Rx').burst.set(true);
    gpdma.request('SSP0Tx').burst.set(true);
    start(0, PORT, PORT, { size: 2, burst: 4, SI: 0, DI: 0 }, enable({ flow, ...ends }));
    for (const request of ['DMACSoftBReq', 'DMACSoftSReq', last]) {
      expect(chip.read('DMACIntTCStatus')).toBe(0);
      chip.write({ [request]: 1 << SDMMC }).runCycles(100);
    }
    expect(written).toEqual(Array.from({ length: total }, (_, i) => i + 1));
    expect([reads(), chip.read('DMACIntTCStatus')]).toEqual([total, 1]);
  }
});

test('between two peripherals each side waits for its own request, which the request register shows', () => {
  const { chip, gpdma, start, written } = setUp();
  start(0, PORT, PORT, { size: 8, burst: 4, SI: 0, DI: 0 }, enable({ flow: 3, source: SSP0_RX }));
  gpdma.request('SSP0Rx').burst.set(true);
  expect([chip.runCycles(100).read('DMACSoftBReq'), written]).toEqual([2, []]);
  gpdma.request('SSP0Tx').burst.set(true);
  chip.runCycles(100);
  expect(written).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
});

test('halt lets the FIFO drain and loses nothing; disabling loses it', () => {
  const { chip, gpdma, start, written } = setUp();
  const configuration = enable({ flow: 1 });
  start(0, PORT, PORT, { size: 100, burst: 4, SI: 0, DI: 0 }, configuration).runCycles(100);
  expect(chip.write({ DMACC0Configuration: configuration | HALT }).read('DMACC0Configuration') & ACTIVE).toBe(ACTIVE);
  expect(chip.write({ DMACSoftBReq: 1 }).runCycles(100).read('DMACC0Configuration') & ACTIVE).toBe(0);
  expect(written).toEqual([1, 2, 3, 4]);
  chip.write({ DMACC0Configuration: configuration }).runCycles(100);
  expect(gpdma.fifos()[0].words).toHaveLength(16);
  chip.write({ DMACC0Configuration: 0 });
  expect(gpdma.fifos()[0].words).toEqual([]);
});

test('a transfer saved in mid-run goes on in another machine', () => {
  const [first, second] = [setUp(), setUp()];
  first.start(0, USB_RAM, TARGET, { size: 400, from: 1 }).runCycles(333);
  second.chip.sim.store.restore(first.chip.sim.store.save());
  expect(second.chip.runCycles(2000).sim.store.save()).toEqual(first.chip.runCycles(2000).sim.store.save());
  expect(second.target(400).at(-1)).toBe(400 % 256);
});
