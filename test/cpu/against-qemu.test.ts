import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { qemuArguments } from '../../scripts/qemu';
import { readImage } from '../../src/formats/read-image';
import { Machine } from '../../src/machine/machine';
import { compile, needs } from '../support/toolchain';
import { definedProgram } from './defined-programs';

const CASES = 120;

describe.runIf(needs('arm-none-eabi-gcc', 'qemu-system-arm'))('random programs give what QEMU gives', () => {
  test.each([
    ['ARM', 1],
    ['ARM', 2],
    ['Thumb', 3],
    ['Thumb', 4],
  ])('%s, seed %i', (state, seed) => {
    const elf = compile({ sources: definedProgram(seed, CASES, state === 'Thumb'), flags: ['-O2'] });
    const qemu = spawnSync('qemu-system-arm', qemuArguments(elf), { encoding: 'utf8', timeout: 30_000 });
    const expected = qemu.stderr.match(/^[0-9a-f]{8}$/gm);
    expect(new Set(expected).size).toBe(CASES);

    for (const engine of ['interpreter', 'translator'] as const) {
      const machine = new Machine({ images: [readImage(elf)], engine, warmUp: 1 });
      let output = '';
      machine.semihosting.output.on((bytes) => (output += Buffer.from(bytes)));
      expect(machine.runFor(60)).toEqual({ kind: 'exit', status: 0 });
      expect(output.trim().split('\n'), engine).toEqual(expected);
      if (engine === 'translator') expect(machine.cpu.translator.statistics.translations).toBeGreaterThan(CASES);
    }
  });
});
