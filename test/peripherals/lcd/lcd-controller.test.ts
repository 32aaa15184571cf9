import { describe, expect, test } from 'vitest';
import { LcdController } from '../../../src/peripherals/lcd/lcd-controller';
import { drawPicture, inspectPixel } from '../../../src/peripherals/lcd/picture';
import { Line } from '../../../src/sim/line';
import { Bench } from '../../support/bench';

const BASE = 0xa0000000;
const TFT_565 = 0x82d;
const [LNBU, VCOMP, BER] = [4, 8, 16];
const [BLACK, RED, GREEN, BLUE, WHITE] = ['000000', 'ff0000', '00ff00', '0000ff', 'ffffff'];

// 80 × 40 pixels. A line is 4 + 6 + 80 + 10 clocks; a frame is 2 + 3 + 40 + 5 lines.
const LINE = 100;
const FRAME = 50 * LINE;
const BYPASS = 1 << 26;
const SHAPE = {
  LCD_TIMH: (5 << 24) | (9 << 16) | (3 << 8) | (4 << 2),
  LCD_TIMV: (3 << 24) | (5 << 16) | (1 << 10) | 39,
  LCD_POL: BYPASS | (79 << 16),
  LCD_UPBASE: BASE,
};

function setUp(writes = {}) {
  const chip = new Bench({ pclkDivisor: 1 });
  const ram = new Uint8Array(1 << 20);
  const board = { pinsProblem: undefined };
  const power = { name: 'PCLCD', bit: 20, on: new Line(chip.sim, 'PCLCD', true) };
  const memory = {
    view: (at, length) => (at >= BASE && at + length <= BASE + ram.length ? ram.subarray(at - BASE) : undefined),
  };
  const lcd = new LcdController({
    ...chip.ports('LCD', 0xffe10000),
    power,
    memory,
    systemBase: 0xe01fc000,
    pinsProblem: () => board.pinsProblem,
  });
  chip.add(lcd.prescaler);
  chip.add(lcd);
  chip.write({ ...SHAPE, ...writes }).write({ LCD_CTRL: writes['LCD_CTRL'] ?? TFT_565 });
  const colours = (...places) => {
    const { rgba, width } = lcd.frame() as any;
    return places.map(([x, y]) => Buffer.from(rgba).toString('hex', 4 * (y * width + x), 4 * (y * width + x) + 3));
  };
  const pixelAt = (x, y) => inspectPixel(lcd.screen(), memory, x, y);
  return { chip, lcd, pixelAt, ram, memory, board, power, colours, halves: new Uint16Array(ram.buffer) };
}

describe('picture', () => {
  test('lines follow each other in memory', () => {
    const { lcd, pixelAt, halves, colours } = setUp();
    halves[2 * 80 + 3] = 0x07e0;
    expect(lcd.frame()).toMatchObject({ width: 80, height: 40 });
    expect(colours([3, 2], [4, 2])).toEqual([GREEN, BLACK]);
    expect(pixelAt(3, 2)).toEqual({ address: BASE + 326, raw: 0x07e0, colour: 0xff00ff00 });
    expect(pixelAt(80, 0)).toBeUndefined();
  });

  test('a palette word holds two entries, which big-endian byte order swaps', () => {
    const { chip, ram, colours } = setUp({ LCD_PAL1: 0x7c00001f, LCD_CTRL: 0x827 });
    ram.set([2, 3, 3, 2]);
    expect(colours([0, 0], [1, 0])).toEqual([RED, BLUE]);
    chip.write({ LCD_CTRL: 0xe27 });
    expect(colours([0, 0], [1, 0])).toEqual([BLUE, RED]);
  });

  test('the lower of two panels has its own buffer', () => {
    const { lcd, pixelAt, ram, colours } = setUp({ LCD_PAL0: 0x001f0000, LCD_LPBASE: BASE + 0x1000, LCD_CTRL: 0x891 });
    ram[0x1000] = 2;
    expect(lcd.frame()).toMatchObject({ width: 80, height: 80 });
    expect(colours([1, 0], [1, 40])).toEqual([BLACK, WHITE]);
    expect(pixelAt(1, 40)).toMatchObject({ address: BASE + 0x1000, raw: 1 });
  });

  test('any address can be shown as a frame buffer', () => {
    const { lcd, ram, memory } = setUp();
    ram[0x8001] = 0x1f;
    const picture = drawPicture({ ...lcd.screen(), bases: [BASE + 0x8001] }, memory);
    expect([...picture.rgba.subarray(0, 4)]).toEqual([255, 0, 0, 255]);
  });

  test.each([
    [{ LCD_CTRL: 0 }, 'LcdEn'],
    [{ LCD_CTRL: 0x2d }, 'LcdPwr'],
    [{ LCD_CTRL: 0x80b }, 'LcdTFT'],
    [{ LCD_POL: 0x20 }, 'LCDCLKIN'],
    [{ LCD_UPBASE: 0x40000000 }, 'LCD_UPBASE is 0x40000000'],
  ])('with %o the screen is blank, and says why', (writes, reason) => {
    expect(setUp(writes).lcd.frame().blank).toContain(reason);
  });

  test('unrouted pins and a cleared PCLCD are remarks, and the picture stays', () => {
    const { chip, lcd, board, power, halves, colours } = setUp();
    board.pinsProblem = 'No pins.';
    chip.runCycles(FRAME).write({ LCD_UPBASE: BASE + 0x8000 });
    power.on.set(false);
    chip.clock.setDivisor(0);
    halves[0x4000] = 0x1f;
    expect(colours([0, 0])).toEqual([RED]);
    expect(lcd.remarks()).toEqual([expect.stringContaining('PCLCD'), 'No pins.']);
    expect(chip.diagnostics).toEqual(['lcd-pins', 'lcd-unpowered']);
  });

  test('a wrong CPL draws a remark, and a right set-up none', () => {
    expect(setUp({ LCD_POL: BYPASS }).chip.runCycles(FRAME).diagnostics).toEqual(['lcd-setting']);
    expect(setUp().chip.runCycles(FRAME).diagnostics).toEqual([]);
  });

  test('looking changes nothing', () => {
    const { chip, lcd } = setUp({ CRSR_CTRL: 1 });
    const before = chip.runCycles(1234).sim.store.save();
    for (const register of lcd.registers) register.peek();
    expect([lcd.frame().blank, lcd.remarks()]).toEqual([undefined, []]);
    expect(lcd.summary()).toBe('80 × 40, 5:6:5 RGB, TFT, 14.4 kHz, at 0xA0000000');
    expect(chip.sim.store.save()).toEqual(before);
  });
});

describe('timing', () => {
  test.each([
    ['bypassed', {}, FRAME],
    ['divided by PCD + 2', { LCD_POL: (1 << 27) | 3 }, 37 * FRAME],
    ['prescaled by LCD_CFG', { LCD_CFG: 2, LCD_POL: 0 }, 6 * FRAME],
    ['4-bit mono', { LCD_CTRL: 0x811 }, 50 * (20 + 20)],
    ['8-bit mono', { LCD_CTRL: 0x851 }, 50 * (20 + 10)],
    ['colour STN', { LCD_CTRL: 0x807 }, 50 * (20 + 30)],
  ])('the frame rate, %s', (_, writes, cycles) => {
    expect(setUp(writes).lcd.refreshHz).toBe(72e6 / cycles);
  });

  test.each([
    [0, 50],
    [1, 2],
    [2, 5],
    [3, 45],
  ])('LcdVComp %d interrupts on line %d of every frame', (choice, line) => {
    const { chip } = setUp({ LCD_INTMSK: VCOMP, LCD_CTRL: TFT_565 | (choice << 12) });
    for (const wait of [line * LINE, FRAME]) {
      expect(chip.write({ LCD_INTCLR: VCOMP }).runCycles(wait - 1).interrupt.level).toBe(false);
      expect([chip.runCycles(1).interrupt.level, chip.read('LCD_INTSTAT')]).toEqual([true, VCOMP]);
    }
  });

  test('a new base address takes effect at the next vertical sync, which sets LNBU', () => {
    const { chip, lcd } = setUp();
    chip.runCycles(700).write({ LCD_UPBASE: BASE + 0x8007, LCD_INTCLR: LNBU });
    const look = () => [lcd.screen().bases, chip.read('LCD_INTRAW') & LNBU, chip.interrupt.level];
    chip.runCycles(FRAME - 701);
    expect(look()).toEqual([[BASE], 0, false]);
    chip.runCycles(1);
    expect(look()).toEqual([[BASE + 0x8000], LNBU, false]);
  });

  test('once its flags are set the controller costs no events, but still takes up a new base', () => {
    const { chip, lcd } = setUp({ CRSR_CTRL: 1 });
    expect(chip.runCycles(FRAME).sim.scheduler.nextEventCycle).toBe(Infinity);
    chip.runCycles(10 * FRAME + 1).write({ LCD_UPBASE: BASE + 8 });
    expect(chip.sim.scheduler.nextEventCycle).toBe(12 * FRAME);
    expect(chip.runCycles(FRAME) && lcd.screen().bases).toEqual([BASE + 8]);
  });

  test('LCD_UPCURR follows the beam', () => {
    const { chip } = setUp();
    const offsets = chip.sample('LCD_UPCURR', { everyPclk: 5 * LINE, times: 10 }).map((at) => (at - BASE) / 160);
    expect(offsets).toEqual([0, 5, 10, 15, 20, 25, 30, 35, 40, 0]);
  });

  test('a buffer out of reach is a bus error in every frame', () => {
    const { chip } = setUp({ LCD_UPBASE: 0x40000000, LCD_INTMSK: BER });
    expect([chip.runCycles(FRAME).read('LCD_INTSTAT'), chip.interrupt.level]).toEqual([BER, true]);
    expect(chip.write({ LCD_INTCLR: BER }).interrupt.level).toBe(false);
    expect([chip.runCycles(FRAME).interrupt.level, chip.diagnostics]).toEqual([true, ['lcd-unreachable-memory']]);
  });

  test('a disabled controller sets no flag', () => {
    const { chip } = setUp();
    expect(chip.write({ LCD_INTCLR: 30, LCD_CTRL: 0x2c }).runCycles(FRAME).read('LCD_INTRAW')).toBe(0);
  });

  test('a state saved in mid-frame goes on alike in another machine', () => {
    const first = setUp().chip.runCycles(1234).write({ LCD_INTCLR: LNBU, LCD_INTMSK: LNBU });
    const { chip, lcd } = setUp({ LCD_TIMV: 7, LCD_CTRL: 0 });
    chip.sim.store.restore(first.sim.store.save());
    expect(lcd.frame()).toMatchObject({ height: 40 });
    expect([chip.runCycles(FRAME - 1235).interrupt.level, chip.runCycles(1).interrupt.level]).toEqual([false, true]);
  });
});

describe('cursor', () => {
  // The first four pixels are colour 0, colour 1, transparent and inverted.
  const CURSOR = { CRSR_PAL0: 0x0000ff, CRSR_PAL1: 0xff0000, CRSR_XY: (3 << 16) | 10, CRSR_CTRL: 1 };
  const FOUR = 0b00_01_10_11;
  const row = (x, y) => [0, 1, 2, 3].map((n) => [x + n, y]);

  test('its two bits a pixel choose a colour, the picture or its inverse', () => {
    const { pixelAt, halves, colours } = setUp({ ...CURSOR, CRSR_IMG0: FOUR });
    halves.fill(0x07e0);
    expect(colours(...row(10, 3))).toEqual([RED, BLUE, GREEN, 'ff00ff']);
    expect(colours([9, 3], [41, 34], [42, 34], [41, 35])).toEqual([GREEN, RED, GREEN, GREEN]);
    expect(pixelAt(11, 3)).toMatchObject({ raw: 0x07e0, colour: 0xffff0000 });
  });

  test('a small image takes 64 words and two a row; the large one takes four a row', () => {
    expect(setUp({ ...CURSOR, CRSR_IMG130: FOUR, CRSR_CTRL: 0x21 }).colours([11, 4])).toEqual([BLUE]);
    const large = setUp({ ...CURSOR, CRSR_IMG7: FOUR << 8, CRSR_CTRL: 0x21, CRSR_CFG: 1 });
    expect(large.colours(...row(10 + 52, 4))).toEqual([RED, BLUE, BLACK, WHITE]);
  });

  test('clipping skips the first rows and columns, and the edge of the screen cuts the rest', () => {
    const clipped = setUp({ ...CURSOR, CRSR_IMG2: FOUR, CRSR_CLIP: 0x0101 });
    expect(clipped.colours([10, 3], [40, 3], [41, 3])).toEqual([BLUE, RED, BLACK]);
    expect(setUp({ ...CURSOR, CRSR_XY: 78 }).colours([79, 0], [0, 1])).toEqual([RED, BLACK]);
  });

  test('with FrameSync it moves only at vertical sync', () => {
    const { chip, colours } = setUp({ ...CURSOR, CRSR_CFG: 2 });
    chip.runCycles(2 * FRAME + 10).write({ CRSR_XY: 0 });
    expect(colours([0, 0])).toEqual([BLACK]);
    chip.runCycles(FRAME);
    expect(colours([0, 0])).toEqual([RED]);
  });

  test('it interrupts once its last row has been drawn', () => {
    const { chip } = setUp({ ...CURSOR, CRSR_INTMSK: 1 });
    expect(chip.runCycles((5 + 3 + 32) * LINE - 1).interrupt.level).toBe(false);
    expect([chip.runCycles(1).interrupt.level, chip.read('CRSR_INTSTAT')]).toEqual([true, 1]);
    expect([chip.write({ CRSR_INTCLR: 1 }).interrupt.level, chip.read('CRSR_INTRAW')]).toEqual([false, 0]);
  });
});
