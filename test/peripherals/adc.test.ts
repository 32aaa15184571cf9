import { describe, expect, test } from 'vitest';
import { Adc } from '../../src/peripherals/adc/adc';
import { Dac } from '../../src/peripherals/dac';
import { Timer } from '../../src/peripherals/timers/timer';
import { PinBench } from '../support/pin-bench';

/** Powered, with the A/D clock at 18 MHz / 4: a conversion takes 44 PCLKs. */
const ON = (1 << 21) | (3 << 8);
const NOW = 1 << 24;
const BURST = 1 << 16;
const FALLING = 1 << 27;
const CONVERSION = 44;

function bench() {
  const chip = new PinBench();
  const [timer0, timer1] = [0, 1].map((unit) => {
    const ports = chip.wiring(`TIMER${unit}`, 0xe0004000 + 0x4000 * unit);
    return chip.add(new Timer({ ...ports, unit, interrupt: chip.wakeUp.port0 }));
  });
  chip.add(new Adc({ ...chip.wiring('ADC', 0xe0034000), matchOutputs: [timer0.matchOutputs, timer1.matchOutputs] }));
  chip.add(new Dac(chip.wiring('DAC', 0xe006c000)));
  return chip.write({ PINSEL1: 0b010101 << 14 });
}

function result(word: number) {
  return {
    value: (word >> 6) & 0x3ff,
    channel: (word >> 24) & 7,
    overrun: !!(word & (1 << 30)),
    done: word >= 2 ** 31,
  };
}

const convert = (chip: PinBench, channel: number) =>
  result(
    chip
      .write({ AD0CR: ON | NOW | (1 << channel) })
      .runPclk(CONVERSION)
      .read(`AD0DR${channel}`),
  ).value;

describe('a software start', () => {
  test('takes 11 A/D clocks, and gives the voltage at its start', () => {
    const chip = bench();
    chip.pins.drive('P0.24', 1.65);
    chip.write({ AD0CR: ON | NOW | 0b10 }).pins.drive('P0.24', 0);
    expect(result(chip.runPclk(CONVERSION - 1).read('AD0DR1')).done).toBe(false);
    expect(chip.runPclk(1).read('AD0GDR')).toBe(0x81008000);
    expect(chip.read('AD0DR1')).toBe(0x80008000);
    expect([chip.idle, chip.diagnostics]).toEqual([true, []]);
  });

  test.each([
    [0, 0],
    [0.825, 256],
    [3.3, 1023],
    [5, 1023],
  ])('%d V converts to %d', (volts, value) => {
    const chip = bench();
    chip.pins.drive('P0.25', volts);
    expect(convert(chip, 2)).toBe(value);
  });

  test('each channel has its pin', () => {
    const chip = bench();
    const pins = chip.pins.describe().filter((pin) => pin.functions.some((name) => name?.startsWith('AD0[')));
    const values = pins.map((pin) => {
      chip.pins.drive(pin.name, 0.825);
      const value = convert(chip, Number(/AD0\[(\d)/.exec(pin.functions.join())[1]));
      chip.pins.drive(pin.name, 'release');
      return value;
    });
    expect(values).toEqual(Array(8).fill(256));
  });

  test('a pin that is a GPIO output converts too, which makes a self-test', () => {
    const chip = bench().write({ IO1DIR: 3 << 30, IO1SET: 1 << 31 });
    expect([convert(chip, 4), convert(chip, 5)]).toEqual([0, 1023]);
  });

  test('reading a result clears its DONE only, and writing AD0CR clears the global one', () => {
    const chip = bench()
      .write({ AD0CR: ON | NOW })
      .runPclk(CONVERSION);
    expect(chip.read('AD0STAT')).toBe(0x10001);
    expect([chip.read('AD0DR0'), chip.read('AD0DR0')]).toEqual([0x8000ffc0, 0xffc0]);
    expect(result(chip.peek('AD0GDR')).done).toBe(true);
    expect(result(chip.write({ AD0CR: ON }).peek('AD0GDR')).done).toBe(false);
  });

  test('a second start in mid-conversion sets the global DONE and begins again', () => {
    const chip = bench()
      .write({ AD0CR: ON | NOW })
      .runPclk(20)
      .write({ AD0CR: ON | NOW });
    expect(result(chip.read('AD0GDR')).done).toBe(true);
    expect(chip.sample('AD0STAT', { everyPclk: CONVERSION / 2 + 2, times: 2 })).toEqual([0, 0x10001]);
  });

  test('with that DONE, the result is the voltage on the selected pin, not the result before', () => {
    const chip = bench();
    chip.pins.drive('P0.23', 3.3);
    chip.pins.drive('P0.24', 1.65);
    convert(chip, 0);
    for (const select of [0, 2, 2]) chip.write({ AD0CR: ON | NOW | select }).runPclk(5);
    expect(result(chip.read('AD0GDR'))).toEqual({ value: 512, channel: 1, overrun: false, done: true });
  });

  test('an unread result is no overrun outside burst mode', () => {
    const chip = bench();
    for (let i = 0; i < 2; i++) chip.write({ AD0CR: ON | NOW }).runPclk(CONVERSION);
    expect(result(chip.read('AD0DR0')).overrun).toBe(false);
  });
});

describe('interrupts', () => {
  test('after reset the global DONE interrupts, until AD0GDR is read', () => {
    const chip = bench()
      .write({ AD0CR: ON | NOW })
      .runPclk(CONVERSION);
    expect(['AD0DR0', 'AD0GDR'].map((name) => (chip.read(name), chip.interrupt.level))).toEqual([true, false]);
  });

  test('one channel can interrupt while another is polled', () => {
    const chip = bench()
      .write({ AD0INTEN: 0b100, AD0CR: ON | NOW | 0b010 })
      .runPclk(CONVERSION);
    expect([chip.interrupt.level, chip.read('AD0STAT')]).toEqual([false, 0b010]);
    expect(chip.write({ AD0CR: ON | NOW | 0b100 }).runPclk(CONVERSION).interrupt.level).toBe(true);
    chip.read('AD0DR2');
    expect([chip.interrupt.level, result(chip.read('AD0DR1')).done]).toEqual([false, true]);
  });
});

describe('burst mode', () => {
  const nextChannel = (chip: PinBench) => result(chip.runPclk(CONVERSION).read('AD0GDR')).channel;

  test('scans from the lowest selected channel, and finishes its conversion when turned off', () => {
    const chip = bench().write({ AD0CR: ON | BURST | 0b10100100 });
    expect([0, 1, 2, 3].map(() => nextChannel(chip))).toEqual([2, 5, 7, 2]);
    expect(nextChannel(chip.write({ AD0CR: ON }))).toBe(5);
    expect(chip.idle).toBe(true);
  });

  test('CLKS trades bits for time', () => {
    const chip = bench().write({ AD0CR: ON | BURST | (7 << 17) });
    expect(result(chip.runPclk(4 * 4).read('AD0DR0'))).toMatchObject({ done: true, value: 0b1110000000 });
  });

  test('a result that is replaced unread sets OVERRUN, which a read clears', () => {
    const chip = bench().write({ AD0INTEN: 0, AD0CR: ON | BURST | 0b11 });
    expect(chip.sample('AD0STAT', { everyPclk: CONVERSION, times: 4 })).toEqual([0x001, 0x003, 0x103, 0x303]);
    expect(result(chip.read('AD0DR0')).overrun).toBe(true);
    expect(chip.read('AD0STAT')).toBe(0x202);
  });

  test('a burst that nobody reads costs no events, yet keeps its place in the scan and follows its inputs', () => {
    const chip = bench()
      .write({ AD0CR: ON | BURST | 0b111 })
      .runPclk(3e9 * CONVERSION + 2 * CONVERSION + 10);
    expect(chip.idle).toBe(true);
    chip.pins.drive('P0.23', 0.825);
    chip.runPclk(3 * CONVERSION);
    expect(result(chip.read('AD0GDR'))).toEqual({ value: 1023, channel: 1, overrun: true, done: true });
    expect(result(chip.read('AD0DR0')).value).toBe(256);
    expect(result(chip.runPclk(CONVERSION - 11).read('AD0GDR')).done).toBe(false);
    expect(result(chip.runPclk(1).read('AD0GDR'))).toMatchObject({ channel: 2, done: true, overrun: false });
  });
});

describe('a start on an edge', () => {
  const started = (chip: PinBench) => result(chip.runPclk(CONVERSION).read('AD0GDR')).done;

  test.each([
    [2, 'P2.10'],
    [3, 'P1.27'],
  ])('START %d waits for the chosen edge of %s', (start, pin) => {
    for (const edge of [0, FALLING]) {
      const chip = bench().write({ AD0CR: ON | edge | (start << 24) });
      const starts = (['release', 'low', 'high'] as const).map((drive) => (chip.pins.drive(pin, drive), started(chip)));
      expect(starts).toEqual([false, edge === FALLING, edge !== FALLING]);
    }
  });

  test.each([
    [4, 0, 1],
    [5, 0, 3],
    [6, 1, 0],
    [7, 1, 1],
  ])('START %d waits for MAT%d[%d], which needs no pin', (start, unit, match) => {
    const chip = bench().write({ AD0CR: ON | (start << 24) });
    const ticks = [];
    chip.interrupt.onChange((level) => level && (ticks.push(chip.clock.ticks), chip.registers.read(0xe0034004)));
    const timer = { [`MR${match}`]: 99, MCR: 2 << (3 * match), EMR: 0x30 << (2 * match), TCR: 1 };
    for (const [name, value] of Object.entries(timer)) chip.write({ [`T${unit}${name}`]: value });
    chip.runPclk(600);
    expect(ticks).toEqual([100, 300, 500].map((edge) => edge + CONVERSION));
  });

  test('goes on after a restore', () => {
    const chip = bench()
      .write({ AD0CR: ON | (4 << 24), T0MR1: 99, T0MCR: 0x10, T0EMR: 0xc0, T0TCR: 1 })
      .runPclk(250);
    chip.read('AD0GDR');
    const copy = bench();
    copy.sim.store.restore(chip.sim.store.save());
    expect([started(copy), started(copy.runPclk(10))]).toEqual([false, true]);
  });
});

describe('mistakes', () => {
  test.each([
    ['PDN', NOW | (3 << 8)],
    ['START', ON | BURST | NOW],
  ])('nothing starts, and the remark names %s', (field, AD0CR) => {
    const chip = bench().write({ AD0CR });
    expect([chip.idle, chip.diagnostics]).toEqual([true, ['adc-no-start']]);
    expect(chip.sim.diagnostics.all[0].message).toContain(`${field} (`);
  });

  test('a clock above 4.5 MHz converts, with a remark', () => {
    const chip = bench()
      .write({ AD0CR: (1 << 21) | NOW | (2 << 8) })
      .runPclk(33);
    expect(result(chip.read('AD0GDR')).done).toBe(true);
    expect(chip.sim.diagnostics.all[0].message).toMatch(/at 6 MHz.* to 3 or more/);
  });
});

test('the summary gives inputs, start and conversion time', () => {
  const chip = bench();
  expect(chip.summaryOf('ADC')).toBe('powered down');
  chip.write({ AD0CR: ON | (4 << 24) | 4 });
  expect(chip.summaryOf('ADC')).toBe('AD0[2] on P0.25, on a rising edge of MAT0[1], 2.4444 µs a conversion');
});

test('channel 3 reads back every value of the DAC, whose pin it shares', () => {
  const chip = bench().write({ PINSEL1: 2 << 20 });
  const values = Array.from({ length: 1024 }, (_, value) => value);
  expect(values.map((value) => convert(chip.write({ DACR: value << 6 }), 3))).toEqual(values);
});
