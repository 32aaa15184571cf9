import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readImage } from '../../src/formats/read-image';
import { Machine } from '../../src/machine/machine';
import { EXAMPLE } from '../../scripts/project';
import { compile, needs } from '../support/toolchain';
import { digest } from './digest';
import { Random } from './random';
import { wildBody } from './wild-programs';

const RAM_BODY = 0x40002000;
/** SRAM, the code itself, USB RAM, SDRAM, flash, the end of SRAM, a running timer, fast GPIO, reserved space. */
const POINTERS = [
  0x40001000,
  0x40001000,
  0x40004000,
  0x40006000,
  RAM_BODY + 64,
  0x7fd01000,
  0xa0001000,
  0x1000,
  0x4000fff0,
  0xe0004008,
  0x3fffc040,
  0x50000000,
];

function stepTo(machine: Machine, cycle: number): void {
  while (machine.cycles < cycle) machine.step();
}

/** Runs in pieces of random length, with breakpoints and watchpoints coming and going. */
function runInPieces(machine: Machine, cycle: number, random: Random, start: number): void {
  machine.bus.watchpoints.hit.on(() => machine.halt());
  while (machine.cycles < cycle) {
    if (random.chance(2)) machine.cpu.setBreakpoints(random.chance(50) ? [start + 2 * random.below(40)] : []);
    if (random.chance(1)) {
      machine.bus.watchpoints.set([
        { address: random.pick(POINTERS), length: 8, read: random.chance(50), write: true },
      ]);
    }
    const stop = machine.runToCycle(Math.min(cycle, machine.cycles + 1 + random.below(9000)));
    if (stop.kind === 'breakpoint') machine.step();
  }
}

function runTo(machine: Machine, cycle: number): void {
  while (machine.cycles < cycle) machine.runToCycle(cycle);
}

describe.runIf(needs('arm-none-eabi-gcc'))('random opcodes under interrupts', () => {
  test.each(['ARM', 'Thumb'])(
    'translator, interpreter and stepping reach the same state on the same cycle: %s',
    (state) => {
      const harness = readImage(compile({ files: ['test/cpu/wild-harness.S'], bare: true }));
      const at = (name: string) => harness.elf.symbols.named(name).address;
      const machines = (['interpreter', 'interpreter', 'translator', 'translator'] as const).map(
        (engine) => new Machine({ images: [harness], engine, warmUp: 2 }),
      );
      const [stepped, interpreted, translated, debugged] = machines;
      for (const { cpu, sim } of machines) {
        const note = (what) => sim.diagnostics.report('test', `${JSON.stringify(what)} on ${sim.scheduler.now}`);
        cpu.stackBounds.left.on(note);
        cpu.misaligned.on(note);
      }
      const fresh = stepped.save();
      const words = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);

      const property = fc.property(fc.noShrink(fc.integer()), (seed) => {
        const random = new Random(seed);
        const start = random.pick([RAM_BODY, at('flash_body')]);
        const body = wildBody(random, state === 'Thumb', at('again'));
        const covering = random.chance(30);
        const pointers = [0, 0, 0, 0].map(() => random.pick(POINTERS));
        const settings = words(random.below(3), ...pointers, start | Number(state === 'Thumb'), 0x40008000);
        for (const machine of machines) {
          machine.restore(fresh);
          machine.probe.store(start, body);
          machine.cpu.stackBounds.set(0x1f, 0x40007fe0, 0x40008000);
          if (covering) machine.cpu.startCoverage();
          machine.probe.store(at('mam_mode'), settings);
        }
        const end = 60_000;
        stepTo(stepped, end);
        runTo(interpreted, end);
        runTo(translated, end);
        runInPieces(debugged, end, random, start);
        const expected = digest(stepped);
        for (const machine of [interpreted, translated, debugged]) expect(digest(machine)).toEqual(expected);
        if (covering) expect(translated.cpu.coverage()).toEqual(stepped.cpu.coverage());
      });
      fc.assert(property, { seed: 7, numRuns: Number(process.env.FUZZ_RUNS ?? 60) });
      expect(translated.cpu.translator.statistics.translations).toBeGreaterThan(200);
    },
  );
});

test('the example reaches the same state on the same cycle in each engine', () => {
  const images = [readImage(`${EXAMPLE}/lcd-demo.elf`)];
  const [stepped, interpreted, translated] = (['interpreter', 'interpreter', 'translator'] as const).map(
    (engine) => new Machine({ images, engine, warmUp: 20 }),
  );
  const end = 6_000_000;
  stepTo(stepped, end);
  for (const machine of [interpreted, translated]) {
    runTo(machine, stepped.cycles);
    expect(digest(machine)).toEqual(digest(stepped));
  }
  expect(stepped.probe.peekWord(images[0].elf.symbols.named('ticks').address)).toBeGreaterThan(0);
});
