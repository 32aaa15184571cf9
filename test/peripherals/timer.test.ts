import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Timer } from '../../src/peripherals/timers/timer';
import { PinBench } from '../support/pin-bench';

const MAT0_0_ON_P1_28 = { PINSEL3: 3 << 24 };
const CAP0_ON_P1_26_AND_27 = { PINSEL3: 0xf << 20 };

function bench() {
  const chip = new PinBench();
  chip.add(new Timer({ ...chip.wiring('TIMER0', 0xe0004000), unit: 0 }));
  return chip;
}

function pulse(chip: PinBench, pin: string, times = 1) {
  for (let i = 0; i < times; i++) {
    for (const drive of ['low', 'high'] as const) chip.runPclk(5).pins.drive(pin, drive);
  }
}

/** The given registers after each of `ticks` PCLKs. */
function trace(chip: PinBench, ticks: number, ...names: string[]) {
  return Array.from({ length: ticks }, () => (chip.runPclk(1), names.map((name) => chip.peek(name)).join(' ')));
}

describe('counting', () => {
  test('TC counts every PR + 1 ticks while enabled', () => {
    const chip = bench().write({ T0PR: 9 }).runPclk(50).write({ T0TCR: 1 }).runPclk(47);
    expect([chip.read('T0TC'), chip.read('T0PC')]).toEqual([4, 7]);
    chip.write({ T0TCR: 0 }).runPclk(100).write({ T0TCR: 1 }).runPclk(3);
    expect([chip.read('T0TC'), chip.read('T0PC')]).toEqual([5, 0]);
  });

  test('the counters stay reset until the reset bit is cleared', () => {
    const chip = bench().write({ T0PR: 1, T0TCR: 1 }).runPclk(9).write({ T0TCR: 3 }).runPclk(9);
    expect([chip.read('T0TC'), chip.read('T0PC')]).toEqual([0, 0]);
    expect(chip.write({ T0TCR: 1 }).runPclk(4).read('T0TC')).toBe(2);
  });

  test('TC wraps with no interrupt', () => {
    const chip = bench().write({ T0TC: 0xfffffffe, T0TCR: 1 });
    expect(chip.sample('T0TC', { everyPclk: 1, times: 3 })).toEqual([0xffffffff, 0, 1]);
    expect(chip.interrupt.level).toBe(false);
  });

  test('a PC above a new PR goes all the way round first', () => {
    const chip = bench().write({ T0PR: 100, T0TCR: 1 }).runPclk(50).write({ T0PR: 9 }).runPclk(1000);
    expect([chip.read('T0TC'), chip.read('T0PC')]).toEqual([0, 1050]);
    expect(chip.runPclk(2 ** 32 - 1050 + 10).read('T0TC')).toBe(1);
  });

  test('it follows its clock through a stop and a change of speed', () => {
    const chip = bench().write({ T0MR0: 30, T0MCR: 1, T0TCR: 1 }).runCycles(40);
    chip.clock.setDivisor(0);
    chip.runCycles(1000).clock.setDivisor(1);
    expect([chip.runCycles(20).read('T0TC'), chip.interrupt.level]).toEqual([30, false]);
    expect(chip.runCycles(1).interrupt.level).toBe(true);
  });
});

describe('matches', () => {
  test('with reset, the match value gets a full period and the interrupt comes one clock into it', () => {
    const chip = bench().write({ T0PR: 2, T0MR0: 6, T0MCR: 0b011, T0TCR: 1 }).runPclk(16);
    expect(trace(chip, 6, 'T0TC', 'T0PC', 'T0IR')).toEqual(['5 2 0', '6 0 0', '6 1 1', '6 2 1', '0 0 1', '0 1 1']);
  });

  test('with stop, the enable bit clears one clock after TC reaches the match value', () => {
    const chip = bench().write({ T0PR: 2, T0MR0: 6, T0MCR: 0b101, T0TCR: 1 }).runPclk(16);
    expect(trace(chip, 4, 'T0TC', 'T0PC', 'T0TCR', 'T0IR')).toEqual(['5 2 1 0', '6 0 1 0', '6 0 0 1', '6 0 0 1']);
  });

  test('with no prescaler TC stops on the match value too, or on 0 if the match also resets', () => {
    const stopped = (T0MCR) => bench().write({ T0MR1: 6, T0MCR, T0TCR: 1 }).runPclk(50).read('T0TC');
    expect([stopped(0b100_000), stopped(0b110_000)]).toEqual([6, 0]);
  });

  test('writing 1 clears a flag, and the interrupt lasts while any is set', () => {
    const chip = bench().write({ T0MR2: 3, T0MR3: 4, T0MCR: 0b001_001_000_000, T0TCR: 1 }).runPclk(9);
    expect([chip.write({ T0IR: 0b0111 }).read('T0IR'), chip.interrupt.level]).toEqual([0b1000, true]);
    expect(chip.write({ T0IR: 0b1000 }).interrupt.level).toBe(false);
  });

  test('a handler that runs while TC still has the match value is not interrupted again, and may change the period', () => {
    const chip = bench().write({ T0PR: 99, T0MR0: 5, T0MCR: 0b011, T0TCR: 1 }).runPclk(510);
    chip.write({ T0IR: 1, T0MR0: 2 }).runPclk(90);
    expect([chip.read('T0TC'), chip.read('T0IR')]).toEqual([0, 0]);
    expect(chip.sample('T0TC', { everyPclk: 100, times: 4 })).toEqual([1, 2, 0, 1]);
  });

  test('a match value that TC has passed waits for the wrap, and one that TC has now matches at once', () => {
    const chip = bench().write({ T0PR: 9, T0MR0: 100, T0MCR: 0b011, T0TCR: 1 }).runPclk(505);
    expect(chip.write({ T0MR0: 20 }).runPclk(1000).read('T0TC')).toBe(150);
    expect(chip.write({ T0MR0: 150 }).read('T0IR')).toBe(1);
    expect(chip.runPclk(5).read('T0TC')).toBe(0);
  });

  test('the summary gives the period', () => {
    const chip = bench().write({ T0MR0: 17999, T0MCR: 3, T0TCR: 1, ...MAT0_0_ON_P1_28 });
    expect(chip.summaryOf('TIMER0')).toBe('matches every 1 ms, MAT0[0] on P1.28');
    expect(chip.write({ T0MCR: 0, T0PR: 17, PINSEL3: 0 }).summaryOf('TIMER0')).toBe('counts at 1 MHz');
    expect(chip.resetChip().summaryOf('TIMER0')).toBe('stopped');
  });
});

describe('match outputs', () => {
  test('a match does nothing to its output, clears it, sets it or toggles it', () => {
    const after = (levels) =>
      bench()
        .write({ T0EMR: 0b11_10_01_00_0000 | levels, T0TCR: 1 })
        .runPclk(5)
        .read('T0EMR') & 15;
    expect([after(0b0000), after(0b1111)]).toEqual([0b1100, 0b0101]);
  });

  test('a toggling output makes a square wave on its pin', () => {
    const chip = bench().write({ ...MAT0_0_ON_P1_28, T0MR0: 9, T0MCR: 0b010, T0EMR: 0x30, T0TCR: 1 });
    const edges = chip.record('P1.28');
    chip.runPclk(35);
    expect(edges).toEqual([
      [10, true],
      [20, false],
      [30, true],
    ]);
    expect(chip.pad('P1.28').duty).toBe(0.5);
  });

  test('software can set the output', () => {
    const chip = bench().write(MAT0_0_ON_P1_28);
    const edges = chip.record('P1.28');
    chip.write({ T0EMR: 1 });
    expect(edges).toEqual([[0, true]]);
  });
});

describe('inputs', () => {
  test('a chosen edge captures TC and may interrupt', () => {
    const chip = bench().write({ ...CAP0_ON_P1_26_AND_27, T0CCR: 0b110_001, T0TCR: 1 });
    pulse(chip, 'P1.26');
    expect([chip.read('T0CR0'), chip.read('T0IR')]).toEqual([10, 0]);
    pulse(chip, 'P1.27');
    expect([chip.read('T0CR1'), chip.read('T0IR'), chip.interrupt.level]).toEqual([15, 0x20, true]);
  });

  test('nothing is captured from a pin that is GPIO, or while the timer has no clock', () => {
    const chip = bench().write({ T0CCR: 0b111, T0TCR: 1 });
    pulse(chip, 'P1.26');
    chip.write(CAP0_ON_P1_26_AND_27).clock.setDivisor(0);
    chip.pins.drive('P1.26', 'low');
    expect(chip.peek('T0IR')).toBe(0);
  });

  test.each([
    [0b0101, 3],
    [0b0110, 3],
    [0b0111, 6],
    [0b0011, 0],
  ])('with CTCR %d, three pulses on CAP0[1] count %d', (T0CTCR, count) => {
    const chip = bench().write({ ...CAP0_ON_P1_26_AND_27, T0CTCR, T0TCR: 1 });
    pulse(chip, 'P1.27', 3);
    expect(chip.read('T0TC')).toBe(count);
  });

  test('counted edges go through the prescaler, and match without waiting for another edge', () => {
    const chip = bench().write({ ...CAP0_ON_P1_26_AND_27, T0CTCR: 1, T0PR: 1, T0MR0: 2, T0MCR: 0b011, T0TCR: 1 });
    pulse(chip, 'P1.26', 3);
    expect([chip.read('T0TC'), chip.read('T0IR')]).toEqual([1, 0]);
    pulse(chip, 'P1.26');
    expect([chip.read('T0TC'), chip.read('T0IR')]).toEqual([2, 1]);
    pulse(chip, 'P1.26', 2);
    expect(chip.read('T0TC')).toBe(0);
  });
});

describe('events', () => {
  test('a ten-minute delay is one event', () => {
    const chip = bench().write({ T0PR: 17, T0MR0: 600e6, T0MCR: 0b100, T0TCR: 1 });
    chip.read('T0TC');
    expect(chip.sim.scheduler.nextEventCycle).toBe(600 * 72e6 + 4);
    expect(chip.runSeconds(601).read('T0TCR')).toBe(0);
  });

  test('a short period costs none once its flag is set, even with a toggling pin', () => {
    const chip = bench()
      .write({ ...MAT0_0_ON_P1_28, T0MR0: 2, T0MCR: 0b011, T0EMR: 0x30, T0TCR: 1 })
      .runPclk(3);
    expect(chip.idle).toBe(true);
    chip.runPclk(3e12 + 1);
    expect([chip.peek('T0TC'), chip.pad('P1.28').level]).toEqual([1, true]);
  });

  test.each([
    ['T0TC', { T0MR0: 9, T0MCR: 0b010 }, 10],
    ['T0TC', { T0TC: 0xfffffff0 }, 16],
    ['T0EMR', { T0MR1: 6, T0EMR: 0x80 }, 7],
    ['IO1PIN', { ...MAT0_0_ON_P1_28, T0MR0: 6, T0EMR: 0x30 }, 7],
  ])('a read of %s brings an event where a polling loop must look again', (name, setUp, tick) => {
    const chip = bench()
      .write({ ...setUp, T0TCR: 1 })
      .runPclk(2);
    chip.peek(name);
    expect(chip.idle).toBe(true);
    chip.read(name);
    expect(chip.sim.scheduler.nextEventCycle).toBe(chip.clock.cycleOf(tick));
  });
});

/** The timer of the manual's diagrams, one clock at a time. */
class TickedTimer {
  registers = { T0IR: 0, T0TCR: 0, T0TC: 0, T0PC: 0, T0EMR: 0 };

  constructor(readonly setUp) {
    Object.assign(this.registers, { T0TC: setUp.T0TC, T0EMR: setUp.T0EMR, T0TCR: 1 });
  }

  tick() {
    const r = this.registers;
    if (r.T0TCR === 0) return;
    const equal = [0, 1, 2, 3].filter((n) => this.setUp[`T0MR${n}`] === r.T0TC);
    const any = (action) => equal.some((n) => (this.setUp.T0MCR >> (3 * n)) & action);
    for (const n of r.T0PC === 0 ? equal : []) {
      r.T0IR |= ((this.setUp.T0MCR >> (3 * n)) & 1) << n;
      r.T0EMR = [r.T0EMR, r.T0EMR & ~(1 << n), r.T0EMR | (1 << n), r.T0EMR ^ (1 << n)][(r.T0EMR >> (4 + 2 * n)) & 3];
    }
    if (r.T0PC === 0 && any(4)) Object.assign(r, { T0TCR: 0, T0TC: any(2) ? 0 : r.T0TC });
    else if (r.T0PC < this.setUp.T0PR) r.T0PC++;
    else Object.assign(r, { T0PC: 0, T0TC: any(2) ? 0 : (r.T0TC + 1) >>> 0 });
  }
}

test('any set-up agrees with a timer that is ticked, across saving and restoring', () => {
  const near0 = fc.integer({ min: -3, max: 9 }).map((value) => value >>> 0);
  const setUps = fc.record({
    T0PR: fc.nat(3),
    T0TC: near0,
    T0MR0: near0,
    T0MR1: near0,
    T0MR2: near0,
    T0MR3: near0,
    T0MCR: fc.tuple(fc.nat(0xfff), fc.boolean()).map(([bits, stops]) => (stops ? bits : bits & 0o3333)),
    T0EMR: fc.nat(0xfff),
  });
  const [one, other] = [bench(), bench()];
  const agrees = (setUp, moves) => {
    let chip = one.resetChip().write({ ...setUp, T0TCR: 1 });
    const model = new TickedTimer(setUp);
    for (const [ticks, move] of moves) {
      chip.runPclk(ticks);
      for (let i = 0; i < ticks; i++) model.tick();
      const names = Object.keys(model.registers);
      expect(Object.fromEntries(names.map((name) => [name, chip.peek(name)]))).toEqual(model.registers);
      if (move === 'read') names.forEach((name) => chip.read(name));
      if (move === 'clear') {
        chip.write({ T0IR: 15, T0TCR: 1 });
        Object.assign(model.registers, { T0IR: 0, T0TCR: 1 });
      }
      if (move === 'restore') {
        const next = chip === one ? other : one;
        next.sim.store.restore(chip.sim.store.save());
        chip = next;
      }
    }
  };
  const moves = fc.array(fc.tuple(fc.nat(70), fc.constantFrom('wait', 'read', 'clear', 'restore')), { minLength: 4 });
  fc.assert(fc.property(setUps, moves, agrees), { seed: 24, numRuns: 300 });
});
