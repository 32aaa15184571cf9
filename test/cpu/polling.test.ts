import { describe, expect, test } from 'vitest';
import { readImage } from '../../src/formats/read-image';
import { Machine } from '../../src/machine/machine';
import { compile, needs } from '../support/toolchain';
import { digest } from './digest';

const PRELUDE = `
  #define R(address) (*(volatile unsigned *)(address))
  #define TC R(0xE0004008)
  volatile unsigned ticks, seen;
  __attribute__((interrupt("IRQ"), target("arm"))) static void tick(void) { R(0xE0008000) = 1; ticks++; R(0xFFFFFF00) = 0; }
  __attribute__((noinline)) unsigned now(void) { return TC; }
  void start(unsigned period) {
    R(0xE01FC004) = 1;
    R(0xE0008018) = period; R(0xE0008014) = 3; R(0xE0008004) = 1;
    R(0xFFFFF114) = (unsigned)tick; R(0xFFFFF010) = 1 << 5;
    R(0xE0004004) = 1;
  }`;

/** Each waits for LONG ticks of PCLK, or for ever. */
const LOOPS = {
  'a branch to itself': 'for (;;);',
  'a variable that an interrupt sets': 'while (ticks < LONG / PERIOD);',
  'idle mode': 'while (ticks < LONG / PERIOD) R(0xE01FC0C0) = 1;',
  'the enable bit that a match clears': 'R(0xE000401C) = LONG; R(0xE0004014) = 4 << 3; while (R(0xE0004004) & 1);',
  'a count against a limit': 'while (TC < LONG);',
  'a count that wraps, through a call': 'TC = -LONG / 2; unsigned t = now(); while (now() - t < LONG);',
  'a signed difference': 'TC = 0x7FFFFFFF - LONG / 2; unsigned t = TC + LONG; while ((int)(t - TC) > 0);',
  'a count that is kept': 'while ((seen = TC) < LONG);',
  'a slow count that is divided': 'R(0xE000400C) = PERIOD / 2; while (TC / 7 < LONG / PERIOD / 4);',
  'the last two counts':
    'R(0xE000400C) = PERIOD / 2; unsigned old, t = 0; do old = t, t = TC; while (old < LONG / PERIOD); seen = old;',
};

function machineFor(loop: string, flags: string[], engine = 'translator'): Machine {
  const source = `${PRELUDE} int main(void) { start(PERIOD); ${loop} return 0; }`;
  return new Machine({ images: [readImage(compile({ sources: { 'main.c': source }, flags }))], engine: engine as any });
}

describe.runIf(needs('arm-none-eabi-gcc')).each(Object.entries(LOOPS))('waiting on %s', (_, loop) => {
  test.each([['-O0'], ['-O2', '-mthumb']])('ends in the state that stepping reaches (%s)', (...flags) => {
    const [stepped, skipped] = [0, 1].map(() => machineFor(loop, [...flags, '-DLONG=40000', '-DPERIOD=3001']));
    while (stepped.cycles < 200_000 && stepped.step().kind === 'time');
    skipped.runToCycle(stepped.cycles);
    expect(stepped.cycles).toBeGreaterThan(40_000);
    expect(digest(skipped)).toEqual(digest(stepped));
  });

  test('is skipped rather than run', () => {
    const machine = machineFor(loop, ['-O1', '-DLONG=100000000', '-DPERIOD=1000000'], 'interpreter');
    const { interpreter } = machine.cpu as any;
    const execute = interpreter.execute.bind(interpreter);
    let executed = 0;
    interpreter.execute = (instruction) => (executed++, execute(instruction));
    machine.runToCycle(500_000_000);
    expect(machine.cycles).toBeGreaterThan(150_000_000);
    expect(executed).toBeLessThan(100_000);
  });
});
