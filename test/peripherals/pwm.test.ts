import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Pwm } from '../../src/peripherals/timers/pwm';
import { Line } from '../../src/sim/line';
import { PinBench } from '../support/pin-bench';

const RUN = 0b1001;
const ALL_ON = 0x3f << 9;
const DOUBLE_2 = 1 << 2;

/** PWM1[1] to PWM1[6] are on P2.0 to P2.5, and match 0 resets PWM1. */
function bench() {
  const chip = new PinBench();
  const masterEnable = new Line(chip.sim, 'masterEnable');
  const [, pwm] = [0, 1].map((unit) => {
    const interrupt = unit === 0 ? new Line(chip.sim, 'pwm0') : chip.interrupt;
    return chip.add(
      new Pwm({ ...chip.wiring(`PWM${unit}`, 0xe0014000 + 0x4000 * unit), unit, masterEnable, interrupt }),
    );
  });
  return Object.assign(chip, { pwm }).write({ PINSEL4: 0x555, PWM1MCR: 0b010 });
}

/** Starts PWM1 and runs it to the beginning of its second cycle. */
function started(setUp: Record<string, number>) {
  const chip = bench().write({ PWM1PCR: ALL_ON, ...setUp, PWM1TCR: RUN | 2 });
  return chip.write({ PWM1TCR: RUN }).runPclk(setUp.PWM1MR0 * ((setUp.PWM1PR ?? 0) + 1));
}

/** The level of an output on each of the next PCLKs, such as `1100`. */
function wave(chip: PinBench, output: number, ticks: number) {
  const pad = chip.pad(`P2.${output - 1}`);
  return Array.from({ length: ticks }, () => [Number(pad.level), chip.runPclk(1)][0]).join('');
}

describe('outputs', () => {
  test("the manual's sample waveforms", () => {
    const matches = { PWM1MR0: 100, PWM1MR1: 41, PWM1MR2: 78, PWM1MR3: 53, PWM1MR4: 27, PWM1MR5: 65 };
    const chip = started({ ...matches, PWM1PCR: ALL_ON | 0b10100 });
    const edges = ['P2.1', 'P2.3', 'P2.4'].map((pin) => chip.record(pin));
    chip.runPclk(100);
    expect(edges).toEqual([
      [
        [141, true],
        [178, false],
      ],
      [
        [127, false],
        [153, true],
      ],
      [
        [165, false],
        [200, true],
      ],
    ]);
    expect([2, 4, 5].map((output) => chip.pwm.dutyCycle(output))).toEqual([0.37, 0.74, 0.65]);
  });

  test('the counter resets to 1 in PWM mode and to 0 in timer mode', () => {
    const values = (PWM1TCR) => bench().write({ PWM1MR0: 3, PWM1TCR }).sample('PWM1TC', { everyPclk: 1, times: 5 });
    expect([values(RUN), values(1)]).toEqual([
      [1, 2, 3, 1, 2],
      [1, 2, 3, 0, 1],
    ]);
  });

  test.each([
    [0, '00000000', 0],
    [1, '11000000', 0.25],
    [3, '11111100', 0.75],
    [4, '11111111', 1],
    [5, '11111111', 1],
  ])('a single edge at %d of 4 gives %s', (PWM1MR6, levels, duty) => {
    const chip = started({ PWM1PR: 1, PWM1MR0: 4, PWM1MR6 });
    expect([wave(chip, 6, 16), chip.pad('P2.5').duty]).toEqual([levels + levels, duty]);
  });

  test.each([
    ['0 is the same as the rate', 0, 2, '1100'],
    ['the rate is the same as 0', 4, 2, '1100'],
    ['a fall at 0 is one at the end', 1, 0, '0111'],
    ['clear beats set', 2, 2, '0000'],
    ['clear beats set across the boundary', 0, 4, '0000'],
    ['a clear out of range never comes', 2, 9, '1111'],
    ['a set out of range never comes', 9, 2, '0000'],
  ])('double edges: %s', (_, PWM1MR1, PWM1MR2, levels) => {
    const chip = started({ PWM1MR0: 4, PWM1MR1, PWM1MR2, PWM1PCR: ALL_ON | DOUBLE_2 });
    expect([wave(chip, 2, 8), chip.pwm.dutyCycle(2)]).toEqual([levels + levels, levels.replaceAll('0', '').length / 4]);
  });

  test('an output that is off is low, and a stopped one keeps its level', () => {
    const chip = started({ PWM1MR0: 4, PWM1MR1: 2, PWM1MR2: 2, PWM1PCR: 1 << 9 }).write({ PWM1TCR: 8 });
    expect([wave(chip, 1, 4), wave(chip, 2, 4), chip.pwm.dutyCycle(1)]).toEqual(['1111', '0000', 1]);
  });

  test('the summary gives rate, duty and pins', () => {
    const chip = started({ PWM1MR0: 18000, PWM1MR1: 4500, PWM1PCR: 1 << 9 });
    expect([chip.summaryOf('PWM1'), chip.diagnostics]).toEqual(['1 kHz, PWM1[1] on P2.0 at 25%', []]);
  });
});

describe('latches', () => {
  test('a new value waits for its LER bit and then for match 0, which clears LER', () => {
    const chip = started({ PWM1MR0: 4, PWM1MR1: 1, PWM1MR2: 1 }).write({ PWM1MR1: 3, PWM1MR2: 3 });
    expect(wave(chip, 1, 8)).toBe('10001000');
    chip.write({ PWM1LER: 0b010 });
    expect([chip.read('PWM1LER'), wave(chip, 1, 8), chip.read('PWM1LER')]).toEqual([0b010, '10001110', 0]);
    expect(wave(chip, 2, 4)).toBe('1000');
  });

  test('a new rate begins with the next cycle', () => {
    const chip = started({ PWM1MR0: 4, PWM1MR1: 1 }).runPclk(2).write({ PWM1MR0: 2, PWM1LER: 1 });
    expect(wave(chip, 1, 6)).toBe('001010');
  });

  test('changing to and from 0 makes no stray pulse', () => {
    const chip = started({ PWM1MR0: 4, PWM1MR1: 2 }).write({ PWM1MR1: 0, PWM1LER: 2 });
    expect(wave(chip, 1, 8)).toBe('11000000');
    expect(wave(chip.write({ PWM1MR1: 2, PWM1LER: 2 }), 1, 8)).toBe('00001100');
  });

  test.each([
    ['an old fall at the rate is used once more', [2, 4], [1, 3], '0011' + '0110'],
    ['an old fall at 0 is not', [2, 0], [1, 3], '0011' + '1110'],
    ['a new rise at 0 counts at once', [1, 3], [0, 2], '0110' + '1100'],
    ['a new rise at 0 replaces an old fall at the rate', [2, 4], [0, 2], '0011' + '1100'],
  ])('double edges: %s', (_, before, after, levels) => {
    const chip = started({ PWM1MR0: 4, PWM1MR1: before[0], PWM1MR2: before[1], PWM1PCR: ALL_ON | DOUBLE_2 });
    expect(wave(chip.write({ PWM1MR1: after[0], PWM1MR2: after[1], PWM1LER: 0b110 }), 2, 8)).toBe(levels);
  });

  test('a rate that is written after PWM mode has started never takes effect, until the counter is reset', () => {
    const chip = bench().write({ PWM1TCR: RUN }).runPclk(5).write({ PWM1MR0: 10, PWM1LER: 1 }).runPclk(95);
    expect([chip.read('PWM1TC'), chip.diagnostics]).toEqual([100, ['pwm-never-latched']]);
    expect(
      chip
        .write({ PWM1TCR: RUN | 2 })
        .write({ PWM1TCR: RUN })
        .runPclk(10)
        .read('PWM1TC'),
    ).toBe(1);
  });
});

describe('as a timer', () => {
  test('matches 4 to 6 have flags 8 to 10, and can stop it', () => {
    const chip = bench().write({ PWM1MR4: 2, PWM1MR5: 4, PWM1MR6: 6, PWM1MCR: 0o5110000, PWM1TCR: 1 });
    expect(chip.sample('PWM1IR', { everyPclk: 2, times: 4 })).toEqual([0, 0x100, 0x300, 0x700]);
    expect([chip.read('PWM1TC'), chip.read('PWM1TCR'), chip.interrupt.level]).toEqual([6, 0, true]);
  });

  test('PCAP1[1] captures while PCAP1[0] is counted', () => {
    const chip = bench().write({ PINSEL3: 0b1010 << 24, PWM1MCR: 0, PWM1CTCR: 3, PWM1CCR: 0b110_000, PWM1TCR: 1 });
    for (const drive of ['low', 'high', 'low'] as const) chip.runPclk(10).pins.drive('P1.28', drive);
    chip.pins.drive('P1.29', 'low');
    expect([chip.read('PWM1CR1'), chip.read('PWM1IR')]).toEqual([3, 0x20]);
  });

  test('the master bit of PWM0 starts and stops both together', () => {
    const chip = bench().write({ PWM1MCR: 0, PWM1TCR: 0x10 }).runPclk(5).write({ PWM0TCR: 0x10 }).runPclk(7);
    chip.write({ PWM0TCR: 0 }).runPclk(5);
    expect([chip.read('PWM0TC'), chip.read('PWM1TC')]).toEqual([7, 7]);
    chip.write({ PWM0TCR: 0x10 }).resetChip().runPclk(5);
    expect([chip.read('PWM0TC'), chip.read('PWM1TC')]).toEqual([0, 0]);
  });
});

describe('events', () => {
  test('an output that nobody listens to costs none, and its pin is still right', () => {
    const chip = started({ PWM1MR0: 4, PWM1MR1: 3 }).runPclk(4e12);
    expect([wave(chip, 1, 4), chip.idle]).toEqual(['1110', true]);
  });

  test('a loop that polls the pin gets an event at each edge, and they end with the loop', () => {
    const chip = started({ PWM1MR0: 100, PWM1MR1: 30, PWM1PCR: 1 << 9 });
    const seen = [0, 1, 2].map(() => {
      const level = chip.read('FIO2PIN') & 1;
      chip.sim.scheduler.advanceTo(chip.sim.scheduler.nextEventCycle);
      return [level, chip.clock.ticks];
    });
    expect([seen, chip.idle]).toEqual([
      [
        [1, 130],
        [0, 200],
        [1, 230],
      ],
      true,
    ]);
  });

  test('a GPIO interrupt sees its edges, from when it is enabled', () => {
    const chip = started({ PWM1MR0: 100, PWM1MR1: 30 }).runPclk(1010).write({ IO2IntEnR: 1, IO2IntEnF: 1 });
    expect(chip.sample('IOIntStatus', { everyPclk: 10, times: 2 })).toEqual([0, 4]);
    expect(chip.read('IO2IntStatR')).toBe(0);
  });

  test('listening changes nothing, and a listener hears every change of the pin, across a restore', () => {
    const names = ['PWM1MR0', 'PWM1MR1', 'PWM1MR2', 'PWM1LER', 'PWM1PR'];
    const write = fc.oneof(
      { weight: 6, arbitrary: fc.tuple(fc.constantFrom(...names), fc.nat(7)) },
      fc.tuple(fc.constant('PWM1PCR'), fc.constantFrom(0, ALL_ON, ALL_ON | DOUBLE_2)),
      fc.tuple(fc.constant('PWM1TCR'), fc.constantFrom(1, 8, RUN, RUN | 2)),
      fc.tuple(fc.constant('PINSEL4'), fc.constantFrom(0, 0x555)),
    );
    const [quiet, heard] = [bench(), bench()];
    const start = started({ PWM1MR0: 5, PWM1MR1: 2, PWM1MR2: 4, PINMODE4: 0xaaa }).sim.store.save();
    const pads = [quiet, heard].map((chip) => chip.pad('P2.1'));
    let told;
    pads[1].onChange((level) => (told = level));
    const agrees = (moves) => {
      for (const chip of [quiet, heard]) chip.sim.store.restore({ ...chip.sim.store.save(), ...start });
      told = pads[1].level;
      for (const [[name, value], ticks] of moves) {
        for (const chip of [quiet, heard]) chip.write({ [name]: value }).runPclk(ticks);
        expect([pads[1].level, told, heard.peek('PWM1TC')]).toEqual([
          pads[0].level,
          pads[0].level,
          quiet.peek('PWM1TC'),
        ]);
      }
    };
    fc.assert(fc.property(fc.array(fc.tuple(write, fc.nat(40)), { minLength: 12 }), agrees), {
      seed: 25,
      numRuns: 200,
    });
  });
});

test('running with no pin for any output that is on is reported', () => {
  const chip = started({ PINSEL4: 0, PWM1MR0: 4, PWM1PCR: 1 << 10 });
  expect(chip.diagnostics).toEqual(['unrouted-pin']);
  expect(chip.sim.diagnostics.all[0].message).toContain('P2.1 (PINSEL4 bits 3:2 = 01)');
});
