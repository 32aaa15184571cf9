import { describe, expect, test } from 'vitest';
import { BoardBench, SPI_PINS } from '../support/board-bench';

describe('a PCA9532', () => {
  const dimmer = () => BoardBench.with({ type: 'pca9532', buttons: [0, 9] });

  test("follows the data sheet's example: on, blinking at 1 Hz, and dimmed to 25%", () => {
    const bench = dimmer();
    bench.i2c(0x60, [0x12, 0x97, 0x80, 0x00, 0x40, 0x55, 0xfa, 0x00, 0x00]);
    const levels = () =>
      bench
        .shows()
        .slice(3, 9)
        .map(({ brightness }) => brightness);
    expect(levels()).toEqual([1, 1, 1, 0.25, 0.25, 0]);
    bench.run(0.6);
    expect(levels()).toEqual([1, 0, 0, 0.25, 0.25, 0]);
  });

  test('reads its pins, and rolls over after the last register only with auto-increment', () => {
    const bench = dimmer().set('button9', 1);
    bench.i2c(0x60, [0x06, 0x01, 0x04]);
    expect(bench.i2c(0x60, [0x19], 5).bytes).toEqual([0, 0xfd, 0xfd, 0, 0x80]);
    expect(bench.i2c(0x61, [0]).outcome).toBe('not-acknowledged');
  });
});

describe('an I2C EEPROM', () => {
  test('wraps a write within its page, and does not answer for 5 ms', () => {
    const bench = BoardBench.with({ type: 'i2c-eeprom', size: '32KB' });
    bench.i2c(0x50, [0x01, 0x3f, 1, 2]);
    expect(bench.run(0.004).i2c(0x50, []).outcome).toBe('not-acknowledged');
    expect(bench.run(0.001).i2c(0x50, [0x01, 0x3f], 2).bytes).toEqual([1, 0xff]);
    expect(bench.i2c(0x50, [0x00, 0xff], 1).bytes).toEqual([0xff]);
    expect(bench.i2c(0x50, [], 1).bytes).toEqual([2]);
  });

  test('writes nothing without a STOP', () => {
    const bench = BoardBench.with({ type: 'i2c-eeprom', size: '256B' });
    bench.i2c(0x50, [7, 42], 1);
    expect(bench.i2c(0x50, [7], 1).bytes).toEqual([0xff]);
  });

  test('takes the high address bits from the slave address when it is small', () => {
    const bench = BoardBench.with({ type: 'i2c-eeprom', size: '1KB' });
    bench.i2c(0x53, [0x10, 42]);
    expect(bench.machine.lasting.get('it').bytes[0x310]).toBe(42);
    expect(bench.run(0.01).i2c(0x54, []).outcome).toBe('not-acknowledged');
  });
});

describe('an LM75', () => {
  const sensor = () => BoardBench.with({ type: 'lm75', os: 'P0.4' });

  test.each([
    [125, 0x0fa],
    [0.5, 0x001],
    [-0.5, 0x1ff],
    [-55, 0x192],
  ])('reads %d °C as in the table', (celsius, code) => {
    expect(sensor().set('temperature', celsius).i2c(0x48, [], 2).bytes).toEqual([code >> 1, (code & 1) << 7]);
  });

  test('as a comparator, trips above 80 °C and lets go below 75', () => {
    const bench = sensor();
    expect([80, 81, 76, 74].map((celsius) => bench.set('temperature', celsius).pin('P0.4').level)).toEqual([
      true,
      false,
      false,
      true,
    ]);
  });

  test('in interrupt mode, holds OS until a read; shut down, it keeps its last reading', () => {
    const bench = sensor();
    bench.i2c(0x48, [3, 30, 0x80]);
    bench.i2c(0x48, [2, 28, 0]);
    bench.i2c(0x48, [1, 2]);
    expect(bench.set('temperature', 31).pin('P0.4').level).toBe(false);
    expect(bench.i2c(0x48, [3], 2).bytes).toEqual([30, 0x80]);
    expect(bench.pin('P0.4').level).toBe(true);
    bench.i2c(0x48, [1, 1]);
    expect(bench.set('temperature', 0).i2c(0x48, [0], 1).bytes).toEqual([31]);
  });
});

describe('an SPI flash', () => {
  function flash() {
    const bench = BoardBench.with({ type: 'spi-flash', ...SPI_PINS, size: '4MB' });
    const enabled = (...bytes: number[]) => (bench.spi([0x06]), bench.spi(bytes));
    const read = (...address: number[]) => bench.spi([0x03, ...address, 0])[4];
    return { bench, enabled, read, status: () => bench.spi([0x05, 0])[1] };
  }

  test('identifies itself as a W25Q32, and hears only the wake command when powered down', () => {
    const { bench } = flash();
    expect(bench.spi([0x9f, 0, 0, 0]).slice(1)).toEqual([0xef, 0x40, 0x16]);
    bench.spi([0xb9]);
    expect([bench.spi([0x9f, 0])[1], bench.spi([0xab, 0, 0, 0, 0])[4], bench.spi([0x9f, 0])[1]]).toEqual([
      0xff, 0x15, 0xef,
    ]);
  });

  test('programs within a page, only clears bits, and erases by sector', () => {
    const { bench, enabled, read, status } = flash();
    enabled(0x02, 0, 0x10, 0xff, 0x0f, 0x12);
    expect([status(), (bench.run(0.003), status())]).toEqual([3, 0]);
    enabled(0x02, 0, 0x10, 0xff, 0xf5);
    bench.run(0.003);
    expect([read(0, 0x10, 0xff), bench.spi([0x0b, 0, 0x10, 0, 0, 0])[5]]).toEqual([0x05, 0x12]);
    enabled(0x20, 0, 0x1f, 0);
    bench.run(0.4);
    expect(read(0, 0x10, 0)).toBe(0xff);
  });

  test('ignores a write that is not enabled, or is to a protected block', () => {
    const { bench, enabled, read } = flash();
    bench.spi([0x02, 0, 0, 0, 0]);
    expect([read(0, 0, 0), bench.remarks[0].id]).toEqual([0xff, 'spi-flash-disabled']);
    enabled(0x01, 0x04);
    for (const block of [0x3f, 0x3e]) {
      bench.run(0.02);
      enabled(0x02, block, 0, 0, 0);
    }
    bench.run(0.02);
    expect([read(0x3f, 0, 0), read(0x3e, 0, 0)]).toEqual([0xff, 0]);
  });
});

test('a card slot on SPI answers a reset and works its switch', () => {
  const card = { size: 1 << 20, readBlock: () => new Uint8Array(0) };
  const slot = { type: 'spi-sd-card', ...SPI_PINS, cardDetect: 'P2.11' };
  const bench = BoardBench.with(slot, { card });
  expect(bench.spi([0x40, 0, 0, 0, 0, 0x95, 0xff, 0xff, 0xff]).slice(6)).toContain(0x01);
  expect([bench.pin('P2.11').level, bench.set('inserted', 0).pin('P2.11').level]).toEqual([false, true]);
  expect(BoardBench.with(slot).pin('P2.11').level).toBe(true);
});

describe('I2C registers', () => {
  test('begin as the board file says, keep what is written, and wrap after the last', () => {
    const bench = BoardBench.with({ type: 'i2c-registers', address: '0x1D', registers: { '0x01': '0x33' } });
    bench.i2c(0x1d, [0xff, 7, 8]);
    expect(bench.shows()[0].text).toBe('FF 07 08 to 0x1D');
    expect(bench.i2c(0x1d, [0xfe], 3).bytes).toEqual([0, 7, 8]);
    expect(bench.i2c(0x1d, [], 1).bytes).toEqual([0x33]);
    expect(bench.i2c(0x1c, []).outcome).toBe('not-acknowledged');
  });

  test('can answer to a block of addresses', () => {
    const bench = BoardBench.with({ type: 'i2c-registers', address: '0x30', addresses: 16 });
    const answers = [0x2f, 0x30, 0x3f, 0x40].map((address) => bench.i2c(address, []).outcome === 'done');
    expect(answers).toEqual([false, true, true, false]);
  });
});
