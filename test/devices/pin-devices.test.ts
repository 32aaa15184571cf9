import { describe, expect, test } from 'vitest';
import { BoardBench, SPI_PINS } from '../support/board-bench';

const pwm1 = (period: number, high: number) => ({
  PINSEL4: 1,
  PWM1MR0: period - 1,
  PWM1MR1: high - 1,
  PWM1MCR: 2,
  PWM1LER: 3,
  PWM1PCR: 1 << 9,
  PWM1TCR: 9,
});
const pclk = (bench: BoardBench) => bench.machine.sim.scheduler.cpuHz / 4;

describe('an LED', () => {
  const led = (more = {}) => BoardBench.with({ type: 'led', pin: 'P2.0', ...more });

  test('needs a driven pin, since a pull-up is too weak', () => {
    const bench = led();
    expect(bench.shows()[0].brightness).toBe(0);
    expect(bench.output('P2.0', 1).shows()[0]).toMatchObject({ on: true, brightness: 1 });
    expect(led({ activeLow: true }).output('P2.0', 0).shows()[0].brightness).toBe(1);
  });

  test('is dark until its enable pin is high', () => {
    const bench = led({ enable: 'P0.22' }).output('P2.0', 1);
    expect([bench.shows()[0].on, bench.output('P0.22', 1).shows()[0].on]).toEqual([false, true]);
  });

  test('is dimmed by a fast PWM at no cost in events, and blinks with a slow one', () => {
    const fast = led().write(pwm1(1000, 250)).run(0.01);
    expect(fast.shows()[0].brightness).toBeCloseTo(0.25, 2);
    const { scheduler } = fast.machine.sim;
    expect(scheduler.nextEventCycle - scheduler.now).toBeGreaterThan(0.05 * scheduler.cpuHz);
    const slow = led();
    slow.write(pwm1(pclk(slow), pclk(slow) / 4));
    expect([slow.run(1.1).shows()[0].brightness, slow.run(0.5).shows()[0].brightness]).toEqual([1, 0]);
  });

  test('is dimmed by software PWM, and steady again once that stops', () => {
    const bench = led();
    for (let n = 0; n < 30; n++) bench.output('P2.0', 1).run(0.0003).output('P2.0', 0).run(0.0007);
    expect(bench.shows()[0].brightness).toBeCloseTo(0.3, 2);
    expect(bench.run(0.1).shows()[0].brightness).toBe(0);
  });
});

test('a button pulls its pin against its resistor, also over a reset', () => {
  const low = BoardBench.with({ type: 'button', pin: 'P0.10' });
  expect([low.pin('P0.10').level, low.set('pressed', 1).pin('P0.10').level]).toEqual([true, false]);
  low.machine.pressReset(undefined);
  expect(low.run(0.001).pin('P0.10').level).toBe(false);
  const high = BoardBench.with({ type: 'button', pin: 'P0.10', activeLow: false });
  expect([high.pin('P0.10').level, high.set('pressed', 1).pin('P0.10').level]).toEqual([false, true]);
});

test('a joystick has a contact for each direction, and a wrong control is refused with the choices', () => {
  const bench = BoardBench.with({ type: 'joystick', up: 'P2.0', down: 'P2.1', left: 'P2.2', right: 'P2.3' });
  expect(bench.set('left', 1).read('FIO2PIN') & 15).toBe(0b1011);
  expect(() => bench.set('centre', 1)).toThrow('The choices are up, down, left, right.');
  expect(() => bench.set('up', 0.5)).toThrow('It must be 0 or 1.');
  expect(() => bench.machine.devices.setControl('stick', 'up', 1)).toThrow('The choices are it.');
});

test('a potentiometer divides the supply, from the cycle that is asked for', () => {
  const bench = BoardBench.with({ type: 'potentiometer', pin: 'P0.23' });
  bench.machine.devices.setControl('it', 'position', 0.25, bench.machine.cycles + 100);
  expect([bench.pin('P0.23').volts, bench.run(0.001).pin('P0.23').volts]).toEqual([1.65, 0.825]);
  expect(() => bench.set('position', NaN)).toThrow('from 0 to 1');
});

test('a speaker shows the pitch of the DAC, of a PWM and of a toggling match output', () => {
  const dac = BoardBench.with({ type: 'speaker', pin: 'P0.26' }).write({ PINSEL1: 2 << 20 });
  for (let n = 1; n < 1000; n++) {
    dac.write({ DACR: Math.round(512 + 400 * Math.sin((2 * Math.PI * n) / 16)) << 6 }).machine.runUntil(n / 8000);
  }
  expect([dac.shows()[0].text, dac.run(0.1).shows()[0].text]).toEqual(['500 Hz', 'silent']);
  const pwm = BoardBench.with({ type: 'speaker', pin: 'P2.0' });
  expect(
    pwm
      .write(pwm1(Math.round(pclk(pwm) / 440), 100))
      .run(0.01)
      .shows()[0].text,
  ).toBe('440 Hz');
  const match = BoardBench.with({ type: 'speaker', pin: 'P1.28' });
  match.write({ PINSEL3: 3 << 24, T0MR0: Math.round(pclk(match) / 880), T0MCR: 2, T0EMR: 0x30, T0TCR: 1 });
  expect(match.run(0.01).shows()[0].text).toBe('440 Hz');
});

describe('a four-wire touch screen', () => {
  const pins = { xPlus: 'P0.24', xMinus: 'P0.22', yPlus: 'P0.21', yMinus: 'P0.23' };
  const screen = () =>
    BoardBench.with({ type: 'four-wire-touch', ...pins, width: 10, height: 10 }).write({ PINMODE1: 0xaaaaaaaa });

  test('puts the divided voltage of the driven plate on the other', () => {
    const bench = screen().output('P0.24', 1).output('P0.22', 0);
    bench.machine.devices.touch({ x: 2, y: 7 });
    expect(bench.pin('P0.23').volts).toBeCloseTo(0.25 * 3.3, 3);
    bench.output('P0.24', undefined).output('P0.22', undefined).output('P0.21', 1).output('P0.23', 0);
    expect(bench.pin('P0.24').volts).toBeCloseTo(0.75 * 3.3, 3);
  });

  test('overcomes a pull-down only while it is pressed', () => {
    const bench = screen().write({ PINMODE1: 0xaaaabaaa }).output('P0.21', 1);
    const levels = [null, { x: 0, y: 0 }, null].map(
      (point) => (bench.machine.devices.touch(point), bench.pin('P0.22').level),
    );
    expect(levels).toEqual([false, true, false]);
    expect(() => bench.machine.devices.touch({ x: 10, y: 0 })).toThrow('10 × 10 pixels');
  });
});

describe('an ADS7846', () => {
  const screen = (more = {}) => {
    const bench = BoardBench.with({
      type: 'ads7846',
      ...SPI_PINS,
      penInterrupt: 'P2.13',
      width: 8,
      height: 8,
      ...more,
    });
    bench.machine.devices.touch({ x: 2, y: 6 });
    return bench;
  };
  const convert = (bench: BoardBench, command: number) => {
    const [, high, low] = bench.spi([command, 0, 0]);
    return ((high << 8) | low) >> 3;
  };

  test('gives twelve bits after one clock of BUSY', () => {
    expect([0xd0, 0x90].map((command) => convert(screen(), command))).toEqual([(4096 * 2.5) / 8, (4096 * 6.5) / 8]);
    expect(convert(screen({ swapAxes: true, top: 1, bottom: 0 }), 0xd0)).toBe((4096 * 1.5) / 8);
  });

  test('gives eight bits in a frame of nine, and lets conversions overlap', () => {
    expect(screen().spi([0xd8, 0], 9)).toEqual([0, 80]);
    expect(screen().spi([0xd0, 0, 0x90, 0, 0])).toEqual([0, 1280 >> 5, 0, 3328 >> 5, 0]);
  });

  test("gives pressures that fit the data sheet's formula for the touch resistance", () => {
    const [x, z1, z2] = [0xd0, 0xb0, 0xc0].map((command) => convert(screen(), command));
    expect(400 * (x / 4096) * (z2 / z1 - 1)).toBeCloseTo(600, -1);
  });

  test('holds PENIRQ low during a touch unless PD0 is set', () => {
    const bench = screen();
    expect(bench.pin('P2.13').level).toBe(false);
    convert(bench, 0xd1);
    expect(bench.pin('P2.13').level).toBe(true);
  });
});

describe.each([4, 8])('an HD44780 on %i lines', (width) => {
  function display(more = {}) {
    const data = Array.from({ length: width }, (_, n) => `P2.${n}`);
    const bench = BoardBench.with({ type: 'hd44780', data, rs: 'P1.28', rw: 'P1.29', e: 'P1.31', columns: 8, ...more });
    const pulse = (value: number) =>
      bench.write({ FIO2DIR: 0xff, FIO2PIN: value }).output('P1.31', 1).output('P1.31', 0);
    const parts = (byte: number) => (width === 4 ? [byte >> 4, byte & 15] : [byte]);
    const send = (rs: number, ...bytes: number[]) => {
      bench.output('P1.28', rs).output('P1.29', 0);
      bytes.flatMap(parts).forEach(pulse);
    };
    const read = (rs: number) => {
      bench.write({ FIO2DIR: 0 }).output('P1.28', rs).output('P1.29', 1);
      return parts(0).reduce((byte) => {
        const levels = bench.output('P1.31', 1).read('FIO2PIN') & ((1 << width) - 1);
        bench.output('P1.31', 0);
        return (byte << 4) | levels;
      }, 0);
    };
    bench.output('P1.28', 0).output('P1.29', 0);
    if (width === 4) [3, 3, 3, 2].forEach(pulse);
    send(0, width === 4 ? 0x28 : 0x38, 0x0e, 0x06);
    return {
      bench,
      send,
      read,
      print: (text: string) => send(1, ...Buffer.from(text, 'latin1')),
      rows: () => bench.shows()[0].rows,
    };
  }

  test('shows what is written, with the second line at 0x40', () => {
    const { bench, send, print, rows } = display();
    print('HITACHI');
    send(0, 0xc0);
    print('5\xdfC\\');
    expect(rows()).toEqual(['HITACHI ', '5°C¥    ']);
    expect(bench.shows()[0].cursor).toEqual({ row: 1, column: 4 });
    send(0, 0x18);
    expect(rows()[0]).toBe('ITACHI  ');
    send(0, 0x08);
    expect(rows()[0]).toBe('        ');
  });

  test('is busy for 37 µs, or 1.52 ms after a clear, and reads back', () => {
    const { bench, send, read, print } = display();
    print('AB');
    expect([read(0), (bench.run(40e-6), read(0))]).toEqual([0x82, 0x02]);
    send(0, 0x80);
    expect([read(1), read(1)]).toEqual([0x41, 0x42]);
    send(0, 0x01);
    expect([(bench.run(1.5e-3), read(0)), (bench.run(30e-6), read(0))]).toEqual([0x80, 0]);
  });

  test('runs from the end of the first line into the second, and lays four rows over the two', () => {
    const { print, rows } = display({ columns: 20, rows: 4 });
    print(['a', 'b', 'c', 'd'].map((letter) => letter.repeat(20)).join(''));
    expect(rows().map((row) => row[0])).toEqual(['a', 'c', 'b', 'd']);
  });

  test("draws the firmware's own glyphs on the screen", () => {
    const { bench, send } = display();
    send(0, 0x48);
    send(1, 0x10, 0x01);
    send(0, 0x80);
    send(1, 1);
    const { width: pixels, rgba } = bench.machine.screen() as any;
    const inked = (y: number) => [1, 2, 3, 4, 5].map((x) => Number(rgba[4 * (y * pixels + x)] !== rgba[0])).join('');
    expect([inked(1), inked(2)]).toEqual(['10000', '00001']);
  });
});

test('a supply below 2.95 V interrupts, and one below 2.65 V resets', () => {
  const bench = BoardBench.with({ type: 'supply' }).write({ RSID: 15 });
  const [BOD, BODR] = [1 << 20, 1 << 3];
  const at = (volts: number) => [bench.set('volts', volts).run(0.001).read('VICRawIntr') & BOD, bench.read('RSID')];
  expect([at(3), at(2.9)]).toEqual([
    [0, 0],
    [BOD, 0],
  ]);
  at(2.6);
  expect(at(3.3)).toEqual([0, BODR]);
});
