import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Debugger } from '../../src/debugger/debugger';
import { Expression } from '../../src/debugger/expression/expression';
import { viewContextOf } from '../../src/extension/emulator/view-context';
import type { TimelineQuery } from '../../src/protocol/timeline';
import { timelineView } from '../../src/views/timeline/view';
import { scratchFolder } from '../support/cli';
import { needs } from '../support/toolchain';
import { BOARD, signalsElf } from './firmware';
import { decodeUart } from './sigrok';

const VARIABLES = ['state', 'ticks', 'brightness * 2'];
/** What the firmware sets up, in nanoseconds: 1200 ticks of 3 MHz, and 16 × 39 of 12 MHz. */
const [TICK, BIT] = [400_000, 52_000];

/** @param now By default time stands still, so that no replay is too long. */
async function open(variables = VARIABLES, now = () => 0) {
  const debug = await Debugger.open({ images: [signalsElf()], board: BOARD, cwd: '.' }, () => performance.now());
  onTestFinished(() => debug.close());
  const context = viewContextOf(debug, now);
  const look = (query: Partial<TimelineQuery> = {}) =>
    timelineView.render(context, { span: 5e7, to: 5e7, pixels: 5e7, added: [], removed: [], variables, ...query });
  const lane = (name: string, query?: Partial<TimelineQuery>) => look(query).lanes.find((each) => each.name === name)!;
  const value = (text: string) => new Expression(text).toWord(debug.context());
  return { debug, context, look, lane, value, run: (seconds: number) => debug.history.runUntil(seconds) };
}

async function recorded(seconds = 0.03, variables?: string[]) {
  const bench = await open(variables);
  bench.look();
  bench.run(seconds);
  return bench;
}

describe.runIf(needs('arm-none-eabi-gcc'))('the Timeline', () => {
  test('shows what is in use, and takes lanes away and in', async () => {
    const { look } = await recorded();
    const names = (query = {}) => look(query).lanes.map(({ name }) => name);
    expect(names()).toEqual([
      ...VARIABLES,
      'TIMER0',
      'UART0 TX',
      'SSP0 MOSI',
      'SSP0 MISO',
      'I2C on P0.27',
      'AOUT',
      'P0.2',
      'P0.16',
      'P2.0',
    ]);
    expect(names({ added: ['P4.0'], removed: ['P2.0'] }).slice(-2)).toEqual(['P0.16', 'P4.0']);
  });

  test('has the periods and the bytes that the firmware asks for', async () => {
    const { lane, debug, run } = await recorded();
    const rises = (name: string) =>
      lane(name)
        .trace.filter(([, , , , last]) => last === 1)
        .map(([time]) => time);
    for (const name of ['TIMER0', 'P2.0'])
      expect(Math.abs(rises(name)[14] - rises(name)[4] - 10 * TICK)).toBeLessThan(4000);
    const texts = (name: string, count: number, n = -1) =>
      lane(name)
        .frames!.slice(0, count)
        .map((frame) => frame.texts.at(n));
    expect(texts('UART0 TX', 7).join('')).toBe('21.5␣C\\n');
    expect(lane('UART0 TX').frames![0].to - lane('UART0 TX').frames![0].from).toBe(10 * BIT);
    expect(texts('SSP0 MOSI', 3)).toEqual(['D0', '00', '90']);
    expect(texts('I2C on P0.27', 4, 0)).toEqual(['Start 0x60 write ACK', '0x08 ACK', '0x55 ACK', 'Stop']);
    expect(Math.max(...lane('AOUT').trace.map(([, , , high]) => high))).toBeCloseTo((3.3 * 992) / 1024);
    debug.machine.chip.uarts[0].type(Buffer.from('hi'));
    run(0.035);
    expect(texts('UART0 RX', 3)).toEqual(['h', 'i']);
  });

  test('has every value of a variable, at a time when its interrupt was in service', async () => {
    const { lane, value } = await recorded();
    const { trace } = lane('ticks');
    expect(trace.map(([, , , , last]) => last)).toEqual([...Array(value('ticks') + 1).keys()]);
    expect(lane('TIMER0', { at: trace[5][0] }).reading).toBe('served');
    expect(lane('brightness * 2', { at: trace[8][0] - 1 }).reading).toBe('198');
    expect(lane('state', { at: lane('UART0 TX').frames![1].from }).reading).toBe('REPORTING');
  });

  test('says why it cannot follow an expression', async () => {
    const { look } = await recorded(0.001, ['nothing', 'SINE', 'T0TC', 'ticks = 1']);
    const problems = [/nothing/, /Name a number/, /in memory/, /./];
    expect(
      look()
        .lanes.slice(0, 4)
        .map(({ problem }) => problem),
    ).toEqual(problems.map((each) => expect.stringMatching(each)));
  });

  test('changes nothing that the firmware does, and leaves watchpoints to the debugger', async () => {
    const [watched, plain] = [await recorded(), await open()];
    plain.run(0.03);
    const outcome = ({ debug: { machine } }: typeof plain) => [
      machine.cycles,
      machine.cpu.instructions,
      machine.cpu.registers.pc,
      machine.probe.peek(0x40000000, 0x10000),
    ];
    expect(isDeepStrictEqual(outcome(watched), outcome(plain))).toBe(true);

    const { debug, context, lane, value } = watched;
    context.program.setBreaks([{ label: 'state', address: value('&state'), length: 1, access: 'write' }]);
    debug.continue();
    await new Promise((resolve) => debug.stopped.on(resolve));
    context.program.setBreaks([]);
    watched.run(0.049);
    expect(lane('ticks').trace.length).toBe(value('ticks') + 1);
  });

  test('goes to a moment, and a replay leaves the recording as one run would', async () => {
    const [travelled, straight] = [await recorded(0.0252), await recorded(0.045)];
    const { debug, context, look, lane, value } = travelled;
    const [time] = lane('ticks').trace[20];
    const arrived = new Promise((resolve) => debug.stopped.on(resolve));
    timelineView.act(context, { goTo: time + 1000 });
    await arrived;
    expect(value('ticks')).toBe(20);
    expect(look().end).toBeGreaterThanOrEqual(25.2e6);
    travelled.run(0.045);
    expect(look().lanes).toEqual(straight.look().lanes);
    expect(() => timelineView.act(context, { goTo: 1e9 })).toThrow('not in the recording');
  });

  test('forgets the future once the past is changed', async () => {
    const { debug, look, lane, value, run } = await recorded();
    debug.history.goTo(Math.round(debug.machine.cycles / 2));
    const before = value('ticks');
    debug.machine.probe.poke(value('&ticks'), Uint8Array.of(200));
    expect(look().end).toBe(look().now);
    run(0.03);
    const values = lane('ticks').trace.map(([, , , , last]) => last);
    expect(values.slice(before - 1, before + 3)).toEqual([before - 1, before, 200, 201]);
    expect(values.at(-1)).toBe(value('ticks'));
  });

  test('has the past when it is first opened', async () => {
    const [late, early] = [await open(), await recorded(0.045)];
    late.run(0.03);
    late.look();
    late.run(0.045);
    expect(late.look()).toEqual(early.look());
  });

  test('does not listen while hidden, and makes up for it when shown', async () => {
    const [hidden, shown] = [await recorded(0.0102), await recorded(0.045)];
    const { chip, bus } = hidden.debug.machine;
    timelineView.hide!(hidden.context);
    expect([chip.vic.updated.heard, chip.spiBus.traffic.heard, bus.watchpoints.any]).toEqual([false, false, false]);
    hidden.run(0.03);
    hidden.look();
    hidden.run(0.045);
    expect(hidden.look()).toEqual(shown.look());
  });

  test('misses nothing when the run jumps over its end', async () => {
    const [jumper, straight] = [await open(), await recorded(0.045)];
    jumper.run(0.045);
    const { history, machine } = jumper.debug;
    const present = machine.cycles;
    history.goTo(Math.round(present / 4));
    jumper.look();
    history.goTo(present);
    expect(jumper.look()).toEqual(straight.look());
  });

  test('notices a change of the past that was made while it was hidden', async () => {
    const { debug, context, lane, value, run } = await recorded();
    timelineView.hide!(context);
    debug.history.goTo(Math.round(debug.machine.cycles / 2));
    const before = value('ticks');
    debug.machine.probe.poke(value('&ticks'), Uint8Array.of(200));
    run(0.035);
    const values = lane('ticks').trace.map(([, , , , last]) => last);
    expect(values.slice(before - 1, before + 3)).toEqual([before - 1, before, 200, 201]);
    expect(values.at(-1)).toBe(value('ticks'));
  });

  test('leaves out the middle of a past that would take long', async () => {
    let ms = 0;
    const { run, look, lane, value } = await open(VARIABLES, () => (ms += 10));
    run(0.045);
    const { gaps, end } = look();
    expect([gaps[0].from < 10e6, gaps.at(-1)!.to > 20e6, gaps.at(-1)!.to < end]).toEqual([true, true, true]);
    expect(lane('ticks').trace.at(-1)![4]).toBe(value('ticks'));
  });

  describe('after it was hidden for too long', () => {
    async function broken() {
      let [ms, pace] = [0, 0];
      const bench = await open(VARIABLES, () => (ms += pace));
      bench.look();
      bench.run(0.01);
      timelineView.hide!(bench.context);
      bench.run(0.045);
      pace = 10;
      const { gaps } = bench.look();
      pace = 0;
      return { ...bench, gaps, inGap: (gaps[0].from + gaps[0].to) / 2 };
    }

    test('has all that one run would, before and after the gap', async () => {
      const [{ lane, gaps, inGap, context }, straight] = [await broken(), await recorded(0.045)];
      const isKept = ([time]: readonly number[]) => gaps.every(({ from, to }) => time < from || time > to);
      expect(gaps[0].from).toBeGreaterThanOrEqual(10e6);
      for (const name of ['ticks', 'TIMER0', 'P2.0', 'AOUT']) {
        expect(lane(name).trace.filter(isKept)).toEqual(straight.lane(name).trace.filter(isKept));
        expect(lane(name, { at: inGap }).reading).toBe('');
      }
      expect(() => timelineView.act(context, { goTo: inGap })).toThrow('not in the recording');
    });

    test('exports the gap as unknown levels', async () => {
      const { look, gaps } = await broken();
      const vcd = Buffer.from(look({ exporting: true }).vcd!).toString();
      const [, code] = /wire 1 (\S+) P2_0 /.exec(vcd)!;
      const valuesAt = (time: number) => vcd.split(`\n#${time}\n`)[1].split('\n#')[0].split('\n');
      expect(valuesAt(gaps[0].from)).toContain(`x${code}`);
      expect(valuesAt(gaps[0].to)).toContainEqual(expect.toBeOneOf([`0${code}`, `1${code}`]));
    });

    test('ends the gap where the past is changed', async () => {
      const { debug, look, lane, value, run, gaps, inGap } = await broken();
      debug.history.goTo(Math.round((debug.machine.cycles * inGap) / look().now));
      debug.machine.probe.poke(value('&ticks'), Uint8Array.of(200));
      expect(look().gaps).toEqual([{ from: gaps[0].from, to: look().now }]);
      run(0.045);
      expect(lane('ticks').trace.map(([, , , , last]) => last)).toEqual(expect.arrayContaining([1, 200, 201]));
    });
  });

  test.runIf(needs('sigrok-cli'))('exports a VCD file in which sigrok finds the text', async () => {
    const { look } = await recorded(0.02);
    const path = join(scratchFolder(), 'export.vcd');
    writeFileSync(path, look({ exporting: true }).vcd!);
    expect(decodeUart(path)).toBe('21.5 C\n'.repeat(2));
  });
});
