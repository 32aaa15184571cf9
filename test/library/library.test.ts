import { decode } from 'fast-png';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { InputError, load, RunError, type I2cDevice, type LoadOptions, type SpiDevice } from '../../src';
import { DEMO, scratchFolder } from '../support/cli';
import { compile, needs } from '../support/toolchain';

async function open(image: string, options?: LoadOptions) {
  const emulator = await load(image, options);
  onTestFinished(() => emulator.close());
  return emulator;
}

describe('the example', () => {
  test('counts milliseconds, and blinks its LED once a second', async () => {
    const demo = await open(DEMO);
    await demo.runUntil({ expression: 'ticks == 250' });
    expect(demo.pin('P1.18')).toBe(1);
    const { seconds } = demo;
    await demo.runUntil(() => demo.pin('p1.18') === 0);
    expect(demo.evaluate('ticks')).toBe(500);
    expect(demo.seconds - seconds).toBeCloseTo(0.25, 3);
    await demo.runFor(100);
    await demo.runFor('0.1s');
    expect([demo.evaluate('ticks'), demo.diagnostics]).toEqual([700, []]);
  });

  test('gives the same run at any speed and with either engine', async () => {
    const cyclesWith = async (options: LoadOptions) => {
      const demo = await open(DEMO, options);
      await demo.runUntil({ text: 'LCD demo' });
      await demo.runUntil({ expression: 'frame_count == 4' });
      return demo.cycles;
    };
    expect(await cyclesWith({ speed: 0.7, engine: 'interpreter' })).toBe(await cyclesWith({}));
  });

  test('stops at a function, a line and an address, once each time', async () => {
    const demo = await open(DEMO);
    await demo.runUntil({ reaches: 'draw_frame' });
    expect(demo.evaluate('phase')).toBe(0);
    const line = readFileSync(join(DEMO, '../main.c'), 'utf8').split('\n').indexOf('        lcd_show(screen);') + 1;
    for (const frames of [2, 3, 4]) {
      await demo.runUntil({ reaches: `MAIN.C:${line}` });
      expect(demo.evaluate('frame_count')).toBe(frames);
    }
    await demo.runUntil({ reaches: 0x18 });
    expect(demo.evaluate('$cpsr & 31')).toBe(0b10010);
  });

  test('reads and writes memory, variables and registers', async () => {
    const demo = await open(DEMO);
    await demo.runUntil({ text: 'LCD demo' });
    expect(demo.evaluate('T0MR0')).toBe(999);
    expect([...demo.read(0xe0004018, 4)]).toEqual([0xe7, 3, 0, 0]);
    demo.write('&speed', [7]);
    expect(demo.evaluate('speed += 1')).toBe(8);
    expect([...demo.read('&speed', 2)]).toEqual([8, 0]);
  });

  test("lists a mistake, and does not blame the firmware for a debugger's write", async () => {
    const demo = await open(DEMO);
    await demo.runUntil({ text: 'LCD demo' });
    demo.evaluate('PCONP &= ~(1 << 20)');
    expect(demo.diagnostics).toMatchObject([
      { id: 'lcd-unpowered', message: expect.stringMatching(/^By a write from the debugger.*PCLCD/), count: 1 },
    ]);
  });

  test('has a frame, which is also what it saves', async () => {
    const cwd = scratchFolder();
    const demo = await open(DEMO, { cwd });
    expect(() => demo.frame()).toThrow(expect.objectContaining({ name: 'RunError', reason: 'blank' }));
    await demo.runUntil({ text: 'LCD demo' });
    const frame = demo.frame();
    frame.save('shots/lcd.png');
    const { width, height, data } = decode(readFileSync(join(cwd, 'shots/lcd.png')));
    expect([width, height]).toEqual([480, 272]);
    expect(frame.pixel(479, 271)).toBe(Buffer.from(data).readUIntBE(data.length - 4, 3));
  });

  test('says what it waited for, and can go on afterwards', async () => {
    const demo = await open(DEMO);
    const error = await demo.runUntil({ expression: 'speed > 8' }, '300ms').catch((thrown) => thrown);
    expect([error instanceof RunError, error.reason, demo.seconds]).toEqual([true, 'timeout', expect.closeTo(0.3, 5)]);
    expect(error.message).toMatch(/Waiting for: speed > 8\n.*speed is 3\n.*Firmware: +\w+\.c:\d+.*\n.*LCD demo/);
    await demo.runUntil({ text: 'LCD demo', port: 'uart0' }, 0);
    await expect(demo.runUntil({ text: 'LCD demo' }, 10)).rejects.toThrow('Waiting for: the text "LCD demo"');
  });

  test('allows one run at a time, which closing ends', async () => {
    const demo = await open(DEMO);
    const first = demo.runFor(Infinity);
    await expect(demo.runFor(1)).rejects.toThrow('still in progress');
    await Promise.all([expect(first).rejects.toMatchObject({ reason: 'closed' }), demo.close()]);
  });

  test.each<[string, (demo: any) => unknown]>([
    ['missing.elf', () => load('missing.elf')],
    ['did you mean "board"', () => load(DEMO, { bord: 'generic' } as any)],
    ['"speed" must be', () => load(DEMO, { speed: 0 })],
    ['seven bits', () => load(DEMO, { devices: { a: { bus: 'i2c', address: 0x90 } } })],
    [
      'both take I2C address 0x60',
      () => load(DEMO, { board: 'ea-lpc2478', devices: { a: { bus: 'i2c', address: 0x60 } } }),
    ],
    [
      'cannot be its "sck"',
      () => load(DEMO, { devices: { a: { bus: 'spi', sck: 'P2.0', select: 'P2.1', exchange() {} } } }),
    ],
    ['is no time', (demo) => demo.runFor('soon')],
    ['runUntil takes', (demo) => demo.runUntil('main')],
    ['cannot be async', (demo) => demo.runUntil(async () => false)],
    ['no function "mian"', (demo) => demo.runUntil({ reaches: 'mian' })],
    ['no code for ain.c:3', (demo) => demo.runUntil({ reaches: 'ain.c:3' })],
    ['no port "com1"', (demo) => demo.type('x', 'com1')],
    ['no pin "P5.0"', (demo) => demo.pin('P5.0')],
    ['cannot be driven', (demo) => demo.drive('P0.0', 'up')],
    ['no memory at 0x40010000', (demo) => demo.read(0x4000fffe, 4)],
    ['256 is not a byte', (demo) => demo.write(0x40000000, [256])],
  ])('a bad argument is refused: %s', async (message, call) => {
    const demo = await open(DEMO);
    const error: any = await (async () => call(demo))().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
  });
});

describe.runIf(needs('arm-none-eabi-gcc'))('devices of your own', () => {
  const image = () => compile({ files: ['test/library/sensors.c'] });
  const sensor = { bus: 'i2c', address: 0x48, sda: 'P0.19', scl: 'P0.20' } as const;
  const converter = { bus: 'spi', sck: 'P0.15', mosi: 'P0.18', miso: 'P0.17', select: 'P0.16' } as const;

  async function measured(devices: LoadOptions['devices']) {
    const board = await open(image(), { devices });
    board.drive('P2.10', 'low');
    await board.runUntil({ text: 'measured' });
    return board;
  }

  test('hear each transfer, and are heard', async () => {
    const heard: unknown[] = [];
    const bytes = [0xff, 0x38];
    const i2c: I2cDevice = {
      ...sensor,
      start: (direction) => void heard.push(direction),
      write: (byte) => void heard.push(byte),
      read: () => bytes.shift()!,
      stop: () => void heard.push('stop'),
    };
    const spi: SpiDevice = {
      ...converter,
      selected: (selected) => void heard.push(selected),
      exchange: (word, bits) => (heard.push([word, bits]), 0xabc),
    };
    const board = await measured({ i2c, spi });
    expect(heard).toEqual(['write', 5, 'read', 'stop', true, [1, 12], false]);
    const reading = { temperature: -200, light: 0xabc, present: true, total: 2n ** 60n, gains: [0.5, -2] };
    expect(board.evaluate('reading')).toEqual(reading);
  });

  test('may refuse their address, or leave the line idle', async () => {
    const board = await measured({ a: { ...sensor, start: () => false }, b: { ...converter, exchange() {} } });
    expect(board.evaluate('reading')).toMatchObject({ present: false, light: 0xfff });
  });

  test('may drive a pin while the firmware talks to them', async () => {
    const exchange = (turn: number) => (board.drive('P2.10', 'release'), turn);
    const board = await open(image(), { devices: { converter: { ...converter, exchange } } });
    for (const turn of [1, 2]) {
      board.drive('P2.10', 'low');
      await board.runFor('5ms');
      expect([board.pin('P2.10'), board.evaluate('reading.light')]).toEqual([1, turn]);
    }
    board.type('7');
    await board.runUntil({ exit: true });
    expect([board.exitStatus, board.output('semihosting')]).toEqual([7, 'measured\nmeasured\n']);
    await expect(board.runUntil({ text: 'more' })).rejects.toMatchObject({ reason: 'exit' });
  });

  test('end the run with what they throw', async () => {
    const write = (byte: number) => expect(byte).toBe(6);
    await expect(measured({ sensor: { ...sensor, write } })).rejects.toThrow('expected 5 to be 6');
  });

  test('a fault ends a run, and names its line', async () => {
    const source = 'b start\n.fill 7, 4, 0xeafffffe\nstart: mov r0, #0x50000000\nldr r0, [r0]\n';
    const board = await open(compile({ bare: true, sources: { 'wild.s': source } }));
    const message = expect.stringMatching(/Data abort: a read of 0x50000000[^]*wild\.s:4/);
    await expect(board.runFor('1s')).rejects.toMatchObject({ reason: 'fault', message });
  });
});
