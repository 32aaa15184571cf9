import { describe, expect, test } from 'vitest';
import { DividedClock } from '../../src/sim/clock';
import { Component } from '../../src/sim/component';
import { Line } from '../../src/sim/line';
import { Simulation } from '../../src/sim/simulation';

/** Blinks every 10 ticks, and notes its blinks and the keys that it is sent. */
class Blinker extends Component {
  readonly clock = new DividedClock(this.sim, 'clock', 2);
  readonly lamp = new Line(this.sim, 'lamp');
  readonly state = this.data('state', { log: [] as string[] });
  readonly press = this.input<string>('key', (key) => this.note(key));
  readonly blink = this.alarm('blink', this.clock, () => {
    this.note('blink');
    this.lamp.set(!this.lamp.level);
    this.blink.after(10);
  });

  private note(what: string) {
    this.state.log.push(`${what}@${this.sim.scheduler.now}`);
  }
}

function setUp() {
  const sim = new Simulation();
  const blinker = new Blinker(sim, 'blinker');
  blinker.blink.after(10);
  return { sim, blinker };
}

describe('inputs', () => {
  test('one for now acts at once; later ones wait, keep their order and follow the events of their cycle', () => {
    const { sim, blinker } = setUp();
    blinker.press('b', 20);
    blinker.press('c', 20);
    blinker.press('a', 5);
    blinker.press('now');
    expect(blinker.state.log).toEqual(['now@0']);
    sim.scheduler.advanceTo(25);
    blinker.press('late', 3);
    expect(blinker.state.log).toEqual(['now@0', 'a@5', 'blink@20', 'b@20', 'c@20', 'late@25']);
  });

  test('submitting again what was applied repeats the run', () => {
    const { sim, blinker } = setUp();
    const start = sim.store.save();
    const applied = [];
    const stop = sim.inputs.applied.on((input) => applied.push(input));
    for (const cycle of [7, 20, 20, 41]) {
      sim.scheduler.advanceTo(cycle);
      blinker.press(`key${applied.length}`);
    }
    stop();
    const end = sim.store.save();
    sim.store.restore(start);
    for (const input of applied) sim.inputs.submit(input);
    sim.scheduler.advanceTo(41);
    expect(sim.store.save()).toEqual(end);
  });

  test('an unknown channel and a second one of the same name are refused', () => {
    const { sim } = setUp();
    expect(() => sim.inputs.submit({ cycle: 0, channel: 'other', payload: 1 })).toThrow('other');
    expect(() => sim.inputs.define('blinker.key', () => {})).toThrow('blinker.key');
  });
});

describe('saved state', () => {
  test('gives a new machine the same future, with its alarms, clocks and waiting inputs', () => {
    const { sim, blinker } = setUp();
    blinker.press('a', 33);
    sim.scheduler.advanceTo(24);
    blinker.clock.setDivisor(1);
    sim.scheduler.setCpuHz(8e6);
    const copy = setUp();
    copy.sim.store.restore(structuredClone(sim.store.save()));
    copy.sim.scheduler.advanceTo(44);
    expect(copy.blinker.state.log).toEqual(['blink@20', 'blink@32', 'a@33', 'blink@42']);
    expect(copy.sim.seconds).toBe(8.5e-6);
  });

  test('is changed neither by running on nor by running from it', () => {
    const { sim } = setUp();
    const saved = sim.store.save();
    const before = structuredClone(saved);
    sim.scheduler.advanceTo(100);
    sim.store.restore(saved);
    sim.scheduler.advanceTo(100);
    expect(saved).toEqual(before);
  });

  test('comes back without any listener hearing of it, diagnostics included', () => {
    const { sim, blinker } = setUp();
    const start = sim.store.save();
    sim.scheduler.advanceTo(20);
    sim.diagnostics.report('mistake', 'A mistake.');
    const heard = [];
    blinker.lamp.onChange((level) => heard.push(level));
    sim.store.restore(start);
    expect([blinker.lamp.level, heard, sim.diagnostics.all]).toEqual([false, [], []]);
  });

  test('of another kind of machine is refused before anything changes', () => {
    const { sim } = setUp();
    sim.scheduler.advanceTo(20);
    expect(() => sim.store.restore(new Simulation().store.save())).toThrow('another kind of machine');
    expect(() => new Simulation().store.restore(sim.store.save())).toThrow('another kind of machine');
    expect(sim.scheduler.now).toBe(20);
  });

  test('cannot have two pieces of one name', () => {
    expect(() => new Line(setUp().sim, 'lamp')).toThrow('line.lamp');
  });
});

test('a reset brings back initial data and cancels alarms', () => {
  const { sim, blinker } = setUp();
  sim.scheduler.advanceTo(30);
  blinker.reset();
  sim.scheduler.advanceTo(100);
  expect(blinker.state.log).toEqual([]);
});
