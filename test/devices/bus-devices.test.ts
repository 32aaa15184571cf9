import { describe, expect, test } from 'vitest';
import { BoardBench } from '../support/board-bench';

describe('a NOR flash', () => {
  const BASE = 0x81000000;
  function flash() {
    const bench = BoardBench.with({ type: 'nor-flash', chipSelect: 1, size: '4MB' });
    const put = (word: number, value: number) => bench.store(BASE + 2 * word, value, 2);
    const command = (code: number, word = 0x5555) => (put(0x5555, 0xaa), put(0x2aaa, 0x55), put(word, code));
    const program = (word: number, value: number) => (command(0xa0), put(word, value));
    return { bench, put, command, program, get: (word: number) => bench.load(BASE + 2 * word, 2) };
  }

  test('is plain memory to read, which a bare store does not change', () => {
    const { bench, put, get } = flash();
    expect([put(0, 0), get(0)]).toEqual([true, 0xffff]);
    expect(bench.machine.bus.regionAt(BASE | 0)).toMatchObject({ plainToRead: true, bank: { constant: true } });
  });

  test('runs the code that is programmed into it', () => {
    const { bench, program } = flash();
    // MOV R0, #42, then a branch to itself.
    [0x002a, 0xe3a0, 0xfffe, 0xeaff].forEach((half, word) => (program(word, half), bench.run(10e-6)));
    bench.machine.probe.setRegister('cpsr', 0xd3);
    bench.machine.probe.setRegister(15, BASE);
    bench.held.set(false);
    expect(bench.run(0.001).machine.cpu.registers.get(0)).toBe(42);
  });

  test('identifies itself as an SST39VF3201 and answers a CFI query', () => {
    const { put, command, get } = flash();
    command(0x90);
    expect([get(0), get(1)]).toEqual([0xbf, 0x235b]);
    put(0, 0xf0);
    command(0x98);
    expect([0x10, 0x11, 0x12, 0x27, 0x2d, 0x2e, 0x2f, 0x31, 0x34].map(get)).toEqual([
      0x51, 0x52, 0x59, 0x16, 0xff, 0x03, 0x10, 0x3f, 0x01,
    ]);
    command(0xf0);
    expect(get(0x10)).toBe(0xffff);
  });

  test('toggles DQ6 and inverts DQ7 while it programs, and only clears bits', () => {
    const { bench, program, get } = flash();
    program(5, 0x1234);
    const [first, second] = [get(5), get(5)];
    expect([first & 0x80, first ^ second]).toEqual([0x80, 0x40]);
    bench.run(10e-6);
    program(5, 0xff0f);
    expect((bench.run(10e-6), get(5))).toBe(0x1204);
  });

  test.each([
    [0x30, [0xffff, 0, 0]],
    [0x50, [0xffff, 0xffff, 0]],
    [0x10, [0xffff, 0xffff, 0xffff]],
  ])('erases what command %i covers', (code, expected) => {
    const { bench, command, program, get } = flash();
    const words = [0x5000, 0x5800, 0x8000];
    for (const word of words) {
      program(word, 0);
      bench.run(10e-6);
    }
    command(0x80);
    command(code);
    expect(get(0x5000) & 0x80).toBe(0);
    bench.run(0.05);
    expect(words.map(get)).toEqual(expected);
  });
});

describe('an SSD1289', () => {
  function display() {
    const bench = BoardBench.with({ type: 'ssd1289', chipSelect: 2 });
    const put = (index: number, ...values: number[]) => {
      bench.store(0x82000000, index, 2);
      for (const value of values) bench.store(0x82000002, value, 2);
    };
    const pixel = (x: number, y: number) => [
      ...(bench.machine.screen() as any).rgba.subarray(4 * (240 * y + x)).slice(0, 3),
    ];
    const turnOn = () => (put(0x00, 1), put(0x10, 0), put(0x07, 0x33));
    return { bench, put, pixel, turnOn, get: () => bench.load(0x82000002, 2) };
  }

  test('gives its device code at either address, and says why it is blank', () => {
    const { bench, put, get } = display();
    put(0x00, 1);
    expect([get(), bench.load(0x82000000, 2)]).toEqual([0x8989, 0x8989]);
    expect(bench.machine.screen().blank).toContain('asleep');
  });

  test('fills its window in the order of the entry mode, and reads back after a dummy word', () => {
    const { put, pixel, turnOn, get } = display();
    turnOn();
    for (const [index, value] of [
      [0x44, 0x0b0a],
      [0x45, 20],
      [0x46, 21],
      [0x4e, 10],
      [0x4f, 20],
    ])
      put(index, value);
    put(0x22, 0xf800, 0x07e0, 0x001f, 0);
    expect([pixel(10, 20), pixel(11, 20), pixel(10, 21)]).toEqual([
      [255, 0, 0],
      [0, 255, 0],
      [0, 0, 255],
    ]);
    put(0x11, 0x6838);
    expect((put(0x22), get(), [get(), get(), get()])).toEqual([0xf800, 0x001f, 0x07e0]);
  });

  test('mirrors the picture with RL and TB', () => {
    const { put, pixel, turnOn } = display();
    turnOn();
    put(0x22, 0xffff);
    put(0x01, 0x693f);
    expect(pixel(239, 319)).toEqual([255, 255, 255]);
  });
});
