// With no wait states, each S, N and I cycle of ARM's instruction timing tables takes one clock.
import { describe, expect, test } from 'vitest';
import { needs } from '../support/toolchain';
import { assemble, RAM } from './core';

/** What the instructions between two labels cost. */
function cyclesOf(source: string, { setup = '', inRam = true } = {}): number {
  const { machine, at } = assemble(`ldr r0, =${RAM}; ${setup}; from: ${source}; to:`, { inRam });
  const reach = (label: string) => {
    machine.cpu.setBreakpoints([at(label)]);
    expect(machine.runFor(1).kind).toBe('breakpoint');
    return machine.cycles;
  };
  const start = reach('from');
  return reach('to') - start;
}

const mam = (mode: number) => `ldr r1, =0xE01FC000; mov r2, #4; str r2, [r1, #4]; mov r2, #${mode}; str r2, [r1]`;

describe.runIf(needs('arm-none-eabi-gcc'))('cycle counts', () => {
  const target = 'adr r1, to; str r1, [r0]; str r1, [r0, #4]';
  test.each([
    ['add r1, r1, r2, lsl #3', 'S', 1],
    ['add r1, r1, r2, lsl r3', 'S + I', 2],
    ['ldreq r1, [r0]', 'S when its condition fails', 1],
    ['mov pc, r1', '2S + N', 3],
    ['b to', '2S + N', 3],
    ['bl to', '2S + N', 3],
    ['bx r1', '2S + N', 3],
    ['mrs r1, cpsr', 'S', 1],
    ['ldr r1, [r0]', 'S + N + I', 3],
    ['ldr pc, [r0]', '2S + 2N + I', 5],
    ['strh r1, [r0]', '2N', 2],
    ['ldmia r0, {r1-r4}', '4S + N + I', 6],
    ['ldmia r0, {r1, pc}', '3S + 2N + I', 6],
    ['stmia r0, {r1-r4}', '3S + 2N', 5],
    ['swp r1, r2, [r0]', 'S + 2N + I', 4],
  ])('%s takes %s', (source, _, cycles) => {
    expect(cyclesOf(source, { setup: target })).toBe(cycles);
  });

  test("Thumb's BL takes S, then 2S + N", () => {
    expect(cyclesOf('bl to', { setup: 'enter_thumb' })).toBe(4);
  });

  test.each([
    [0xff, 1, 1],
    [0x100, 2, 2],
    [0xffffff, 3, 3],
    [0x1000000, 4, 4],
    [0xffffff00, 1, 4],
    [0xffff0000, 2, 4],
    [0x80000000, 4, 4],
  ])('a multiplier of %i takes %i cycles, or %i if unsigned', (multiplier, signed, unsigned) => {
    const setup = `ldr r3, =${multiplier}`;
    expect(cyclesOf('mul r1, r2, r3; mla r1, r2, r3, r4', { setup })).toBe(1 + signed + (2 + signed));
    expect(cyclesOf('smull r1, r4, r2, r3; umlal r1, r4, r2, r3', { setup })).toBe(2 + signed + (3 + unsigned));
  });

  test('with the MAM off, every access to flash takes MAMTIM clocks', () => {
    const options = { setup: mam(0), inRam: false };
    expect(cyclesOf('nop; nop', options)).toBe(2 * 4);
    expect(cyclesOf('b to', options)).toBe(3 * 4);
    expect(cyclesOf('ldr r1, [pc]', options)).toBe(2 * 4 + 1);
  });

  test.each([1, 2])('in MAM mode %i straight-line code does not wait, but a jump forward does', (mode) => {
    const options = { setup: mam(mode), inRam: false };
    expect(cyclesOf('nop; nop', options)).toBe(2);
    expect(cyclesOf('b to', options)).toBe(2 + 4);
  });

  test('a store to legacy GPIO takes 3.5 times as long as one to fast GPIO', () => {
    const store = (address: number) => cyclesOf('str r2, [r1]', { setup: `ldr r1, =${address}` });
    expect(store(0xe0028004) / store(0x3fffc018)).toBe(3.5);
  });

  test('a word from static memory takes WAITRD + 1 clocks more for each transfer on a narrower bus', () => {
    const read = (width: number) =>
      cyclesOf('ldr r2, [r1]', {
        setup: `ldr r1, =0xFFE08220; mov r2, #${width}; str r2, [r1]; mov r2, #5; str r2, [r1, #12]; mov r1, #0x81000000`,
      });
    expect([read(1) - read(2), read(0) - read(2)]).toEqual([6, 18]);
  });
});
