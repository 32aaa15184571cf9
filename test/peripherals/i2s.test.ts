import { expect, test } from 'vitest';
import { I2s } from '../../src/peripherals/i2s/i2s';
import { Bench } from '../support/bench';
import { addGpdma, control, enable, USB_RAM } from '../support/dma';

const [MONO, STOP, RESET, SLAVE, MUTE] = [4, 8, 0x10, 0x20, 0x8000];
const WIDTH = { 8: 0, 16: 1, 32: 3 };
const format = (bits, slot = bits) => WIDTH[bits] | ((slot - 1) << 6);
/** At a rate of 0, with 16 bits a slot. */
const FRAME = 32;

function setUp() {
  const chip = new Bench({ cpuHz: 4 * 12.288e6 });
  const dma = addGpdma(chip);
  const requests = [dma.gpdma.request('I2S0'), dma.gpdma.request('I2S1')] as const;
  const i2s = chip.add(new I2s({ ...chip.ports('I2S', 0xe0088000), dma: requests }));
  const frames = [];
  i2s.transmitted.on((frame) => frames.push(frame));
  const queue = (...words) => words.forEach((I2STXFIFO) => chip.write({ I2STXFIFO }));
  const sent = (bits) => frames.map(({ left, right }) => [left, right].map((level) => level * 2 ** (bits - 1)));
  const received = () => Array.from({ length: (chip.read('I2SSTATE') >> 8) & 0xff }, () => chip.read('I2SRXFIFO'));
  return { chip, i2s, dma, requests, frames, queue, sent, received };
}

test('16-bit stereo at a bit rate of 1.536 MHz is 48 kHz', () => {
  const { chip, i2s, frames } = setUp();
  chip.write({ I2STXRATE: 7, I2SDAO: format(16) }).runSeconds(0.01);
  expect(frames).toHaveLength(480);
  expect(frames[47].seconds).toBeCloseTo(0.001, 8);
  expect(i2s.summary()).toBe('transmit 48 kHz, 16-bit stereo, master; receive waits for a master');
});

// prettier-ignore
const LAYOUTS = [
  [8, MONO, [0xfc030201], [[1, 1], [2, 2], [3, 3], [-4, -4]]],
  [8, 0, [0x03fc0102], [[1, 2], [3, -4]]],
  [16, MONO, [0xfffe0001], [[1, 1], [-2, -2]]],
  [16, 0, [0x0001fffe], [[1, -2]]],
  [32, MONO, [0xffffffff], [[-1, -1]]],
  [32, 0, [1, 0xfffffffe], [[1, -2]]],
] as const;

test.each(LAYOUTS)("%i-bit words (mono bit %i) are sent as in the manual's figure", (bits, mono, words, frames) => {
  const { chip, queue, sent } = setUp();
  queue(...words);
  chip.write({ I2SDAO: format(bits) | mono }).runPclk(2 * bits * (frames.length + 2));
  // One frame passes before the first sample, and an empty FIFO repeats the last.
  expect(sent(bits)).toEqual([[0, 0], ...frames, frames.at(-1)]);
});

test.each(LAYOUTS)("%i-bit words (mono bit %i) are received as in the manual's figure", (bits, mono, words, frames) => {
  const { chip, i2s, received } = setUp();
  i2s.receive(frames.flat().map((sample) => sample / 2 ** (bits - 1)));
  chip.write({ I2SDAI: format(bits) | mono }).runPclk(2 * bits * (frames.length + 1));
  expect(received()).toEqual(words);
});

test('a slot shorter than the sample cuts its low bits', () => {
  const { chip, queue, sent } = setUp();
  queue(0x12345678);
  chip.write({ I2SDAO: format(16, 8) }).runPclk(32);
  expect(sent(16)[1]).toEqual([0x1200, 0x5600]);
});

test('mute drains the FIFO, stop leaves it, and reset empties it', () => {
  const { chip, queue, sent } = setUp();
  const level = (I2SDAO) =>
    chip
      .write({ I2SDAO })
      .runPclk(2 * FRAME)
      .read('I2SSTATE') >> 16;
  queue(1, 2, 3, 4, 5);
  expect([STOP, MUTE, STOP, RESET].map((bit) => level(format(16) | bit))).toEqual([5, 3, 3, 0]);
  expect(sent(16).flat()).toEqual([0, 0, 0, 0]);
});

test('a slave waits for a master, and then follows its rate', () => {
  const { chip, i2s, frames } = setUp();
  chip.write({ I2SDAO: format(16) | SLAVE }).runSeconds(1);
  expect(frames).toEqual([]);
  i2s.setOutsideRates({ transmit: 44100, receive: 0 });
  chip.runSeconds(0.1);
  expect(frames).toHaveLength(4410);
});

test('requests compare levels with depths; I2SSTATE shows them whether enabled or not', () => {
  const { chip, queue, requests } = setUp();
  const lines = () => [chip.interrupt.level, ...requests.map(({ burst }) => burst.level)];
  chip.write({ I2SIRQ: 0x020800, I2SDMA1: 0x010802, I2SDMA2: 0x000201 });
  queue(1);
  expect([chip.read('I2SSTATE'), lines()]).toEqual([0x010003, [false, true, false]]);
  queue(2);
  expect([chip.write({ I2SIRQ: 0x020802 }).read('I2SSTATE'), lines()]).toEqual([0x020001, [true, false, false]]);
  queue(3);
  chip.write({ I2SDAI: format(16) }).runPclk(3 * FRAME);
  expect([chip.read('I2SSTATE'), lines()]).toEqual([0x030204, [false, false, true]]);
});

test('each DMA request serves its own channel', () => {
  const { chip, i2s, dma, sent } = setUp();
  const samples = Array.from({ length: 64 }, (_, n) => [n, -1 - n]);
  samples.forEach(([left, right], n) => dma.ram().writeInt32LE((left << 16) | (right & 0xffff), 4 * n));
  i2s.receive(samples.flat().map((sample) => sample / 2 ** 15));
  chip.write({
    DMACConfiguration: 1,
    DMACC0SrcAddr: USB_RAM,
    DMACC0DestAddr: 0xe0088008,
    DMACC0Control: control({ size: 64, burst: 4, DI: 0 }),
    DMACC0Configuration: enable({ flow: 1, destination: 5 }),
    DMACC1SrcAddr: 0xe008800c,
    DMACC1DestAddr: USB_RAM + 0x1000,
    DMACC1Control: control({ size: 64, burst: 4, SI: 0 }),
    DMACC1Configuration: enable({ flow: 2, source: 6 }),
    I2SDMA1: 0x040002,
    I2SDMA2: 0x000401,
    I2SDAO: format(16),
    I2SDAI: format(16),
  });
  expect(chip.runPclk(70 * FRAME).read('DMACIntTCStatus')).toBe(3);
  expect(sent(16).slice(1, 65)).toEqual(samples);
  expect(dma.ram().subarray(0x1000, 0x1100)).toEqual(dma.ram().subarray(0, 0x100));
  expect(chip.diagnostics).toEqual([]);
});

test('lost words and a missing pin are reported', () => {
  const { chip, queue, frames } = setUp();
  chip.signal('I2STX_SDA').route(false);
  queue(1, 2, 3, 4, 5, 6, 7, 8, 9);
  chip.write({ I2SIRQ: 0x401, I2SDAO: format(16), I2SDAI: format(16) }).runPclk(10 * FRAME);
  expect([frames, chip.diagnostics]).toEqual([[], ['i2s-fifo', 'unrouted-pin']]);
  chip.read('I2SRXFIFO');
  expect(chip.sim.diagnostics.all[2].message).toContain('Received samples were lost');
});

test('sound saved in mid-word goes on in another machine', () => {
  const [first, second] = [setUp(), setUp()];
  first.queue(0x04030201, 0x08070605);
  first.chip.write({ I2SDAO: format(8) | MONO }).runPclk(40);
  second.chip.sim.store.restore(first.chip.sim.store.save());
  second.chip.runPclk(64);
  expect(second.sent(8).map(([left]) => left)).toEqual([2, 3, 4, 5]);
});
