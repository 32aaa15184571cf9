import { describe, expect, test } from 'vitest';
import { MAX_SLICE_CYCLES } from '../../src/sim/scheduler';
import { Simulation } from '../../src/sim/simulation';

function setUp() {
  const budget = new Int32Array(1);
  const { scheduler } = new Simulation({ budget });
  const fired = [];
  const event = (name: string, action = () => {}) => ({
    cycle: Infinity,
    order: scheduler.nextOrder(),
    fire: () => (fired.push(`${name}@${scheduler.now}`), action()),
  });
  return { scheduler, budget, fired, event };
}

describe('events', () => {
  test('fire in order of time, and on one cycle in the order they were made', () => {
    const { scheduler, fired, event } = setUp();
    const [a, b, c, d] = ['a', 'b', 'c', 'd'].map((name) => event(name));
    for (const [each, cycle] of [
      [d, 31],
      [b, 30],
      [c, 10],
      [a, 30],
    ] as const)
      scheduler.move(each, cycle);
    scheduler.advanceTo(30);
    expect([fired, scheduler.nextEventCycle]).toEqual([['c@10', 'a@30', 'b@30'], 31]);
  });

  test('can be moved and cancelled', () => {
    const { scheduler, fired, event } = setUp();
    const [a, b] = [event('a'), event('b')];
    scheduler.move(a, 10);
    scheduler.move(b, 20);
    scheduler.move(a, 25);
    expect(scheduler.nextEventCycle).toBe(20);
    scheduler.move(b, Infinity);
    scheduler.advanceTo(100);
    expect([fired, scheduler.now, scheduler.nextEventCycle]).toEqual([['a@25'], 100, Infinity]);
  });

  test('can queue themselves again', () => {
    const { scheduler, fired, event } = setUp();
    const tick = event('tick', () => scheduler.move(tick, scheduler.now + 40));
    scheduler.move(tick, 0);
    scheduler.advanceTo(100);
    expect(fired).toEqual(['tick@0', 'tick@40', 'tick@80']);
  });
});

describe('slices', () => {
  test('end at the limit, the next event or the longest slice, whichever is first', () => {
    const { scheduler, budget, event } = setUp();
    const sliceTo = (limit) => (scheduler.beginSlice(limit), budget[0]);
    expect(sliceTo(Infinity)).toBe(MAX_SLICE_CYCLES);
    scheduler.move(event('a'), 50);
    expect([sliceTo(20), sliceTo(80)]).toEqual([20, 50]);
  });

  test('are cut short by a new event or on request, and time stays where it is', () => {
    const { scheduler, budget, event } = setUp();
    scheduler.beginSlice(1000);
    budget[0] -= 100;
    scheduler.move(event('a'), 130);
    expect([scheduler.now, budget[0]]).toEqual([100, 30]);
    scheduler.endSlice();
    expect([scheduler.now, budget[0]]).toEqual([100, 0]);
  });

  test('an event sees its own cycle although the last instruction ran past it', () => {
    const { scheduler, budget, fired, event } = setUp();
    scheduler.move(event('a'), 10);
    scheduler.beginSlice(Infinity);
    budget[0] -= 13;
    scheduler.fireDueEvents();
    expect([fired, scheduler.now]).toEqual([['a@10'], 13]);
  });

  test('looking ahead leaves time and the slice as they were', () => {
    const { scheduler, budget } = setUp();
    scheduler.beginSlice(100);
    budget[0] -= 7;
    expect([scheduler.lookAhead(60, () => scheduler.now), scheduler.now, budget[0]]).toEqual([60, 7, 93]);
  });
});
