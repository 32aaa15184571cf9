import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Alarm } from '../../src/sim/alarm';
import { DividedClock, FixedClock, type Clock } from '../../src/sim/clock';
import { Simulation } from '../../src/sim/simulation';

const CRYSTAL_HZ = 32768;
const CPU_RATES = [4e6, 12e6, 14_745_600, 48e6, 57.6e6, 72e6];

const run = ({ scheduler }: Simulation, cycles: number) => scheduler.advanceTo(scheduler.now + cycles);

function alarmOn(sim: Simulation, clock: Clock) {
  const fired = [];
  return { fired, alarm: new Alarm(sim, 'alarm', clock, () => fired.push(sim.scheduler.now)) };
}

describe('a divided clock', () => {
  test('keeps its count when its divisor changes or it stops', () => {
    const sim = new Simulation();
    const clock = new DividedClock(sim, 'pclk', 4);
    const ticks = [4, 0, 1, 8].map((divisor) => (clock.setDivisor(divisor), run(sim, 80), clock.ticks));
    expect(ticks).toEqual([20, 20, 100, 110]);
    expect([clock.hz, clock.cycleOf(111)]).toEqual([500_000, 328]);
  });
});

describe('a fixed clock', () => {
  test('loses no part of a tick over thousands of changes of the CPU clock', () => {
    const sim = new Simulation();
    const clock = new FixedClock(sim, 'crystal', CRYSTAL_HZ);
    // 1/6400 s is a whole number of cycles at every rate, but 5.12 ticks.
    for (let i = 0; i < 6401; i++) {
      sim.scheduler.setCpuHz(CPU_RATES[i % CPU_RATES.length]);
      run(sim, sim.scheduler.cpuHz / 6400);
    }
    expect(clock.ticks).toBe(CRYSTAL_HZ + 5);
    expect(sim.seconds).toBeCloseTo(6401 / 6400, 8);
  });

  test('is exact after a day', () => {
    const sim = new Simulation();
    const clock = new FixedClock(sim, 'crystal', CRYSTAL_HZ);
    sim.scheduler.setCpuHz(72e6);
    expect(clock.cycleOf(86400 * CRYSTAL_HZ)).toBe(86400 * 72e6);
  });

  test('names the first cycle on which it has reached a tick', () => {
    const isFirst = (cpuHz, hz, before, ahead) => {
      const sim = new Simulation();
      const clock = new FixedClock(sim, 'clock', hz);
      run(sim, before);
      sim.scheduler.setCpuHz(cpuHz);
      const tick = clock.ticks + ahead;
      const ticksOn = (cycle) => sim.scheduler.lookAhead(cycle, () => clock.ticks);
      return ticksOn(clock.cycleOf(tick)) >= tick && ticksOn(clock.cycleOf(tick) - 1) < tick;
    };
    const rates = fc.constantFrom(CRYSTAL_HZ, 4e6, 1e9);
    const ahead = fc.integer({ min: 1, max: 1e9 });
    fc.assert(fc.property(fc.constantFrom(...CPU_RATES), rates, fc.nat(), ahead, isFirst), { seed: 1, numRuns: 500 });
  });

  test('stands still at 0 Hz', () => {
    const sim = new Simulation();
    const clock = new FixedClock(sim, 'clock', 1e6);
    run(sim, 40);
    clock.setHz(0);
    run(sim, 40);
    expect([clock.ticks, clock.cycleOf(11)]).toEqual([10, Infinity]);
  });
});

describe('an alarm', () => {
  test('fires once, at its latest setting, unless cancelled', () => {
    const sim = new Simulation();
    const { alarm, fired } = alarmOn(sim, new DividedClock(sim, 'pclk', 2));
    alarm.after(5);
    alarm.after(10);
    run(sim, 8);
    expect(alarm.ticksLeft).toBe(6);
    run(sim, 100);
    expect(alarm.pending).toBe(false);
    alarm.after(1);
    alarm.cancel();
    run(sim, 100);
    expect(fired).toEqual([20]);
  });

  test('waits while its clock is stopped, and follows it to a new speed', () => {
    const sim = new Simulation();
    const clock = new DividedClock(sim, 'pclk', 4);
    const { alarm, fired } = alarmOn(sim, clock);
    alarm.after(10);
    run(sim, 16);
    clock.setDivisor(0);
    run(sim, 1000);
    clock.setDivisor(1);
    run(sim, 1000);
    expect(fired).toEqual([16 + 1000 + 6]);
  });

  test('on a fixed clock keeps its time when the CPU clock changes', () => {
    const sim = new Simulation();
    const { alarm, fired } = alarmOn(sim, new FixedClock(sim, 'crystal', CRYSTAL_HZ));
    alarm.after(CRYSTAL_HZ);
    run(sim, 2e6);
    sim.scheduler.setCpuHz(72e6);
    run(sim, 72e6);
    expect(fired).toEqual([2e6 + 36e6]);
  });

  test('for a tick that has passed fires now, and time does not go back', () => {
    const sim = new Simulation();
    const { alarm, fired } = alarmOn(sim, new DividedClock(sim, 'pclk', 1));
    run(sim, 50);
    alarm.at(10);
    sim.scheduler.fireDueEvents();
    expect(fired).toEqual([50]);
  });
});
