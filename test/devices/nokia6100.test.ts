// The command codes are those of Epson's S1D15G10 and Philips's PCF8833.
import { describe, expect, test } from 'vitest';
import { BoardBench, SPI_PINS } from '../support/board-bench';

function display(controller: string) {
  const bench = BoardBench.with({ type: 'nokia6100', ...SPI_PINS, reset: 'P0.4', controller });
  const send = (...commands: number[][]) => {
    for (const [code, ...data] of commands) bench.spi([code, ...data.map((byte) => 0x100 | byte)], 9);
  };
  const frame = () => bench.machine.devices.frame() as any;
  const colourAt = (x: number, y: number) =>
    Buffer.from(frame().rgba).toString('hex', 4 * (132 * y + x), 4 * (132 * y + x) + 3);
  return { bench, send, frame, colourAt };
}

function epson() {
  const it = display('s1d15g10');
  it.send([0xd1], [0x94], [0x20, 0x0f], [0xa7], [0xbc, 0, 0, 2], [0xaf]);
  return it;
}

describe('with the Epson controller', () => {
  test('says what is missing until it has been set up, and after a reset', () => {
    const { bench, send, frame } = display('s1d15g10');
    for (const [hint, command] of [
      ['OSCON', [0xd1]],
      ['SLPOUT', [0x94]],
      ['PWRCTR', [0x20, 0x0f]],
      ['DISON', [0xaf]],
    ] as const) {
      expect(frame().blank).toContain(hint);
      send([...command]);
    }
    expect(frame()).toMatchObject({ width: 132, height: 132 });
    bench.output('P0.4', 0);
    expect(frame().blank).toContain('Drive P0.4 high');
    bench.output('P0.4', 1);
    expect(frame().blank).toContain('OSCON');
  });

  test('takes two pixels in three bytes, across selections, and wraps within the window', () => {
    const { bench, send, colourAt } = epson();
    send([0x15, 10, 11], [0x75, 20, 21], [0x5c, 0x11, 0x10]);
    bench.spi([0x1f0, 0x100, 0x1f1, 0x123, 0x1f0, 0x100], 9);
    expect([colourAt(10, 20), colourAt(11, 20)]).toEqual(['ff0000', '00ff00']);
    expect([colourAt(10, 21), colourAt(11, 21), colourAt(12, 20)]).toEqual(['0000ff', '112233', '000000']);
  });

  test('DATCTL mirrors, runs down the pages first, and swaps red with blue', () => {
    const { send, colourAt } = epson();
    send([0xbc, 7, 1, 4], [0x5c, 0x0f, 0x00, 0x01, 0x23]);
    expect([colourAt(131, 131), colourAt(131, 130)]).toEqual(['0000ff', '332211']);
  });

  test('looks 8-bit pixels up in the palette, and shows a negative in the normal mode', () => {
    const { send, colourAt } = epson();
    send(
      [0xbc, 0, 0, 1],
      [0xce, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 1, 2, 3, 4],
      [0x5c, 0b101_010_11],
    );
    expect(colourAt(0, 0)).toBe('55aa44');
    send([0xa6]);
    expect(colourAt(0, 0)).toBe('aa55bb');
  });

  test('finds its words in frames of 8 bits, and drops what is left over when it is deselected', () => {
    const { bench, frame } = epson();
    bench.spi([0xae >> 1, 0]);
    expect(frame().blank).toContain('DISON');
    bench.spi([0xaf], 9);
    expect(frame().blank).toBeUndefined();
  });
});

describe('with the Philips controller', () => {
  test('gives its maker and module after one idle clock, which the Epson does not', () => {
    const read = (controller: string) => {
      const [, maker, second, third] = display(controller).bench.spi([0x04, 0x1ff, 0x1ff, 0x1ff], 9);
      return [maker & 0xff, ((second & 1) << 7) | (third >> 2)];
    };
    expect(read('pcf8833')).toEqual([0x45, 0x03]);
    expect(read('s1d15g10')).toEqual([0xff, 0xff]);
  });

  test('draws 5:6:5 pixels upright with MX and RGB set, until a software reset', () => {
    const { send, frame, colourAt } = display('pcf8833');
    send([0x11], [0x21], [0x36, 0x48], [0x3a, 5], [0x29], [0x2a, 3, 4], [0x2b, 5, 5], [0x2c, 0xf8, 0, 0x07, 0xe0]);
    expect([colourAt(3, 5), colourAt(4, 5)]).toEqual(['ff0000', '00ff00']);
    send([0x01]);
    expect(frame().blank).toContain('SLEEPOUT');
  });
});
