import { expect, test } from 'vitest';
import { control, enable, USB_RAM } from '../support/dma';
import { CardHost, FLAG, patternBlock } from '../support/sd-card';

const FIFO = 0xe008c080;
const DONE = FLAG.DataEnd | FLAG.DataBlockEnd;
const [RECEIVE, STREAM, DMA] = [2, 4, 8];
const blocks = (...numbers) => Uint8Array.from(numbers.flatMap((n) => [...patternBlock(n)]));

function pclksUntil(host, done) {
  const start = host.chip.clock.ticks;
  return host.until(done).chip.clock.ticks - start;
}

test.each([
  [0x100, 2],
  [0x116, 46],
  [0x516, 1],
])('with MCIClock = %i a command takes 48 periods of %i PCLKs', (MCIClock, period) => {
  const host = new CardHost();
  host.chip.write({ MCIClock, MCICommand: 0x400 });
  expect(host.status).toBe(FLAG.CmdActive);
  expect(pclksUntil(host, () => host.status === FLAG.CmdSent)).toBe(48 * period);
  host.chip.write({ MCIClear: 0x7ff, MCICommand: 0x400 });
  expect(pclksUntil(host, () => host.status === FLAG.CmdSent)).toBe((8 + 48) * period);
});

test('with no card the response times out after 64 clocks, unless Interrupt is set', () => {
  const host = new CardHost();
  host.card.setInserted(false);
  host.chip.write({ MCIArgument: 0x1aa, MCICommand: 0x448 });
  expect(pclksUntil(host, () => host.status === FLAG.CmdTimeOut)).toBe(2 * (48 + 64));
  host.chip.write({ MCIClear: 4, MCICommand: 0x548 }).runSeconds(1);
  expect(host.status).toBe(FLAG.CmdActive);
  expect(host.chip.write({ MCICommand: 0 }).read('MCIStatus')).toBe(0);
});

test('a response names its command, and the OCR fails the CRC check', () => {
  const host = new CardHost();
  host.command(8, 0x1aa);
  expect([host.status, host.chip.read('MCIRespCmd')]).toEqual([FLAG.CmdRespEnd, 8]);
  host.application(41, 0xff8000);
  expect([host.status, host.chip.read('MCIRespCmd')]).toEqual([FLAG.CmdCrcFail, 63]);
});

test('a flag interrupts through MCIMask0 only, until it is cleared', () => {
  const { chip } = new CardHost();
  chip.write({ MCIMask0: FLAG.CmdSent, MCIMask1: FLAG.CmdActive, MCICommand: 0x400 });
  expect([chip.interrupt.level, chip.runPclk(200).interrupt.level]).toEqual([false, true]);
  expect(chip.write({ MCIClear: FLAG.CmdSent }).interrupt.level).toBe(false);
});

test('a command waits for the clock, and says so', () => {
  const host = new CardHost();
  host.chip.write({ MCIPower: 2, MCICommand: 0x400 }).runSeconds(1);
  expect([host.status, host.chip.diagnostics]).toEqual([FLAG.CmdActive, ['mci-no-clock']]);
  expect(host.chip.write({ MCIPower: 3 }).runPclk(96).read('MCIStatus')).toBe(FLAG.CmdSent);
});

test('MCIPWR is active from power-up, at the level that SCS chooses', () => {
  const { chip, powerPinActiveHigh } = new CardHost();
  const levels = () => [0, 2, 3].map((MCIPower) => chip.write({ MCIPower }).signal('MCIPWR').level);
  expect(levels()).toEqual([true, false, false]);
  powerPinActiveHigh.set(true);
  expect(levels()).toEqual([false, true, true]);
});

test.each([
  ['MCICMD', undefined],
  ['MCIDAT2', 0x900],
])('without a pin for %s no data comes', (signal, response) => {
  const host = new CardHost().open();
  host.chip.signal(signal).route(false);
  expect(host.command(17)).toBe(response);
  expect(host.receive(512)).toHaveLength(0);
  expect([host.status, host.chip.diagnostics]).toEqual([FLAG.DataTimeOut, ['unrouted-pin']]);
});

test.each([
  [0x100, 0, 4096],
  [0x900, 2, 1024],
])('with MCIClock = %i a block takes its bits, a start bit, a CRC and an end bit', (MCIClock, width, clocks) => {
  const host = new CardHost().open();
  host.application(6, width);
  host.chip.write({ MCIClock });
  host.command(17, 512);
  const start = host.chip.runPclk(3600).clock.ticks;
  expect(host.receive(512)).toEqual(patternBlock(1));
  expect(Math.round((host.chip.clock.ticks - start) / 2)).toBe(clocks + 18);
  expect([host.status, host.chip.read('MCIDataCnt'), host.chip.diagnostics]).toEqual([DONE, 0, []]);
});

test('the FIFO flags and counters follow a receive, which lasts until the FIFO is empty', () => {
  const host = new CardHost().open();
  const { chip } = host;
  host.application(13);
  host.startData(64, 64, RECEIVE);
  expect([host.status, chip.read('MCIFifoCnt')]).toEqual([0x082000, 16]);
  host.until(() => chip.read('MCIDataCnt') === 32);
  expect(host.status).toBe(0x20a000);
  expect(chip.runSeconds(1).read('MCIStatus')).toBe(0x22a000 | DONE);
  expect([chip.peek('MCIFIFO'), chip.read('MCIFIFO7'), chip.read('MCIFifoCnt')]).toEqual([0x80, 0x80, 15]);
  for (let i = 0; i < 15; i++) chip.read('MCIFIFO');
  expect(host.status).toBe(DONE);
});

test('the FIFO flags follow a send, and a FIFO that runs dry ends it', () => {
  const host = new CardHost().open();
  host.command(24);
  expect(host.startData(512, 512, 0).status).toBe(0x045000);
  const seen = Array.from({ length: 16 }, () => host.chip.write({ MCIFIFO: 1 }).read('MCIStatus'));
  expect([seen[7], seen[8], seen[15]]).toEqual([0x105000, 0x101000, 0x111000]);
  host.chip.runSeconds(1);
  expect([host.status, host.chip.diagnostics]).toEqual([FLAG.TxUnderrun, ['mci-fifo']]);
  expect([...host.card.changedBlocks()]).toEqual([]);
});

test('a FIFO that nobody reads overruns', () => {
  const host = new CardHost().open();
  host.command(17);
  host.startData(512, 512, RECEIVE).chip.runSeconds(0.001);
  expect([host.status & 0x7ff, host.chip.diagnostics]).toEqual([FLAG.RxOverrun, ['mci-fifo']]);
});

test('MCIDataTimer limits the wait for a block and for a busy card', () => {
  const host = new CardHost().open();
  host.chip.write({ MCIDataTimer: 100 });
  host.startData(512, 512, RECEIVE);
  expect(Math.round(pclksUntil(host, () => host.status === FLAG.DataTimeOut) / 2)).toBe(100);
  host.command(24);
  expect(host.send(patternBlock(9)).status).toBe(FLAG.DataTimeOut);
});

test.each([
  ['a wide bus and a narrow card', 0x900, 0, 512, FLAG.StartBitErr],
  ['a narrow bus and a wide card', 0x100, 2, 512, FLAG.DataCrcFail],
  ['the wrong block size', 0x900, 2, 256, FLAG.DataCrcFail],
])('%s fail both ways', (_, MCIClock, width, blockSize, flag) => {
  const host = new CardHost().open();
  host.application(6, width);
  host.chip.write({ MCIClock });
  host.command(17);
  host.receive(512, blockSize);
  expect([host.status, host.chip.diagnostics]).toEqual([flag, ['mci-mismatch']]);
  host.command(24);
  expect(host.send(patternBlock(9), blockSize).status).toBe(FLAG.DataCrcFail);
});

test('a pending command goes out as a stream ends', () => {
  const host = new CardHost().open();
  host.command(18);
  host.startData(40, 1, RECEIVE | STREAM).chip.write({ MCICommand: 0x640 | 12 });
  host.until(() => host.status & FLAG.DataEnd);
  expect(host.status & (FLAG.CmdActive | FLAG.DataBlockEnd)).toBe(FLAG.CmdActive);
  host.until(() => host.status & FLAG.CmdRespEnd);
  expect(host.command(13, host.address)).toBe(0x900);
});

function startDma(host, toCard, packet, flow) {
  return host.chip.write({
    DMACIntTCClear: 1,
    DMACC0SrcAddr: toCard ? USB_RAM : FIFO,
    DMACC0DestAddr: toCard ? FIFO : USB_RAM,
    DMACC0Control: control({ burst: 8, SI: +toCard, DI: +!toCard, ...packet }),
    DMACC0Configuration: enable({ flow, source: 4, destination: 4 }),
  });
}

test.each([
  ['the MCI', 5, 6, 0],
  ['the GPDMA', 1, 2, 384],
])('DMA ended by %s writes and reads several blocks', (_, writeFlow, readFlow, size) => {
  const host = new CardHost().open();
  host.dma.ram().set(blocks(20, 21, 22));
  host.command(25, 512);
  startDma(host, true, { size }, writeFlow);
  host.startData(1536, 512, DMA).until(() => host.status === DONE);
  expect(host.dma.interrupt.level).toBe(true);
  host.command(12);
  host.command(18, 0);
  startDma(host, false, { size }, readFlow);
  host.startData(1536, 512, RECEIVE | DMA).until(() => host.dma.interrupt.level && host.status === DONE);
  expect(new Uint8Array(host.dma.ram().subarray(0, 1536))).toEqual(blocks(0, 20, 21));
  expect(host.chip.diagnostics).toEqual([]);
});

test('DMA takes what is less than a burst in single requests', () => {
  const host = new CardHost().open();
  host.application(51);
  startDma(host, false, {}, 6);
  host.startData(8, 8, RECEIVE | DMA).until(() => host.dma.interrupt.level);
  expect([host.dma.ram().readUInt16BE(0), host.chip.read('DMACC0DestAddr')]).toEqual([0x0205, USB_RAM + 4]);
});

test('a write saved in mid-block ends alike in another machine', () => {
  const [first, second] = [new CardHost().open(), new CardHost()];
  first.dma.ram().set(blocks(20, 21));
  first.command(25);
  startDma(first, true, {}, 5);
  first.startData(1024, 512, DMA).until(() => first.chip.read('MCIDataCnt') === 300);
  second.chip.sim.store.restore(first.chip.sim.store.save());
  expect(second.chip.runSeconds(0.01).sim.store.save()).toEqual(first.chip.runSeconds(0.01).sim.store.save());
  expect(second.card.readBlock(1)).toEqual(patternBlock(21));
});
