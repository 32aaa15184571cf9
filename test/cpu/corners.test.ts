// Expected values follow ARM's ARM7TDMI data sheet (DDI 0029) and the ARMv4T architecture manual.
import { describe, expect, test } from 'vitest';
import { needs } from '../support/toolchain';
import { RAM, RESERVED, run } from './core';

const N = 8;
const Z = 4;
const C = 2;
const DATA = `ldr r0, =${RAM}; ldr r1, =0x8899AABB; str r1, [r0]`;

describe.runIf(needs('arm-none-eabi-gcc'))('the corners of the ARM7TDMI', () => {
  test('R15 reads 8 ahead, and 12 with a shift by a register or as data to store', () => {
    const { r, at, words } = run(`
      mov r3, #0; ldr r4, =${RAM}
      a: mov r0, pc
      b: .inst 0xE1A0131F @ mov r1, pc, lsl r3
      c: .inst 0xE08F2313 @ add r2, pc, r3, lsl r3
      d: str pc, [r4], #4
      e: stmia r4, {pc}`);
    expect(r.slice(0, 3)).toEqual([at('a') + 8, at('b') + 12, at('c') + 12]);
    expect(words(RAM, 2)).toEqual([at('d') + 12, at('e') + 12]);
  });

  test('in Thumb state R15 reads 4 ahead, rounded down to a word for addresses', () => {
    const { r, at } = run('enter_thumb; nop; a: mov r0, pc; nop; b: add r1, pc, #8');
    expect(at('b') % 4).toBe(2);
    expect(r.slice(0, 2)).toEqual([at('a') + 4, at('b') + 2 + 8]);
  });

  test('STM stores the old base if that is first in the list, and the new one otherwise', () => {
    const { words } = run(`
      ldr r1, =${RAM}; mov r0, #7; mov r2, #9
      .inst 0xE8A10006 @ stmia r1!, {r1, r2}
      .inst 0xE8A10003 @ stmia r1!, {r0, r1}`);
    expect(words(RAM, 4)).toEqual([RAM, 9, 7, RAM + 16]);
  });

  test('a loaded base wins over write-back, and a stored one goes out unchanged', () => {
    const { r, words } = run(`${DATA}; mov r2, r0; mov r3, r0; add r4, r0, #8
      .inst 0xE8B2000C @ ldmia r2!, {r2, r3}
      mov r3, r0
      .inst 0xE4933004 @ ldr r3, [r3], #4
      .inst 0xE5A44004 @ str r4, [r4, #4]!`);
    expect(r.slice(2, 5)).toEqual([0x8899aabb, 0x8899aabb, RAM + 12]);
    expect(words(RAM + 12, 1)).toEqual([RAM + 8]);
  });

  test('an empty list moves R15 alone, and the base by 64', () => {
    const { r, at, words } = run(`
      ldr r0, =${RAM}; add r1, r0, #0x44; add r2, r0, #8; adr r3, there; str r3, [r2]
      a: .inst 0xE8A00000 @ stmia r0!, {}
      b: .inst 0xE9210000 @ stmdb r1!, {}
      .inst 0xE8B20000 @ ldmia r2!, {}
      mov r4, #1
      there:`);
    expect(words(RAM, 2)).toEqual([at('a') + 12, at('b') + 12]);
    expect([r[0], r[1], r[2], r[4]]).toEqual([RAM + 0x40, RAM + 4, RAM + 0x48, 0]);
  });

  test('with ^, LDM and STM reach the registers of User mode', () => {
    const { r, words, machine } = run(`
      msr cpsr_c, #0xDF; mov r8, #1; mov sp, #2
      msr cpsr_c, #0xD1; mov r8, #3; mov sp, #4
      ldr r0, =${RAM}; stmia r0, {r8, sp}^; ldmia r0, {r9, lr}^`);
    expect(words(RAM, 2)).toEqual([1, 2]);
    expect([r[8], r[9], r[13], r[14]]).toEqual([3, 0, 4, 0]);
    expect([9, 14].map((n) => machine.cpu.registers.get(n, 0x10))).toEqual([1, 2]);
  });

  test('LDM with R15 and ^ restores CPSR, Thumb bit and all', () => {
    const { r, cpsr } = run(`
      ldr r0, =${RAM}; adr r1, 1f; str r1, [r0]; ldr r1, =0x80000030; msr spsr_fc, r1; ldmia r0, {pc}^
      .thumb
      1: mov r8, r0`);
    expect([cpsr, r[8]]).toEqual([0x80000030, RAM]);
  });

  test('unaligned loads rotate, but LDRSH takes a byte', () => {
    const { r } = run(`${DATA}
      ldr r1, [r0, #1]; ldr r2, [r0, #2]; ldr r3, [r0, #3]; ldrh r4, [r0, #1]; ldrsh r5, [r0, #3]
      add r6, r0, #2; ldmia r6, {r6}`);
    expect(r.slice(1, 7)).toEqual([0xbb8899aa, 0xaabb8899, 0x99aabb88, 0xbb0000aa, 0xffffff88, 0x8899aabb]);
  });

  test('unaligned stores ignore the low bits, and SWP does both', () => {
    const { r, words } = run(
      `${DATA}; str r1, [r0, #5]; strh r1, [r0, #11]; add r2, r0, #1; mov r3, #5; swp r4, r3, [r2]`,
    );
    expect(words(RAM, 3)).toEqual([5, 0x8899aabb, 0xaabb0000]);
    expect(r[4]).toBe(0xbb8899aa);
  });

  test.each([
    ['lsl', 0, 0x80000001, N],
    ['lsl', 32, 0, Z | C],
    ['lsl', 33, 0, Z],
    ['lsl', 256, 0x80000001, N],
    ['lsr', 32, 0, Z | C],
    ['lsr', 33, 0, Z],
    ['asr', 32, 0xffffffff, N | C],
    ['asr', 200, 0xffffffff, N | C],
    ['ror', 32, 0x80000001, N | C],
    ['ror', 33, 0xc0000000, N | C],
  ])('0x80000001 %s by a register that holds %i', (shift, amount, result, flags) => {
    const { r, cpsr } = run(`mov r0, #0x80000001; mov r1, #${amount}; movs r2, r0, ${shift} r1`);
    expect([r[2], cpsr >>> 28]).toEqual([result, flags]);
  });

  test.each([
    ['a data abort', `ldr r0, =${RESERVED}`, 'ldr r1, [r0]', 0x10, 0xd7, 8, 8],
    ['a store to flash', 'ldr r0, =0x100', 'str r1, [r0]', 0x10, 0xd7, 8, 8],
    ['an SWI', '', 'svc 1', 0x08, 0xd3, 4, 2],
    ['an undefined instruction', '', 'udf #0', 0x04, 0xdb, 4, 2],
  ])('%s enters its vector with the right LR in both states', (_, setup, cause, vector, control, arm, thumb) => {
    for (const [state, offset, spsr] of [
      ['', arm, 0x1f],
      ['enter_thumb', thumb, 0x3f],
    ] as const) {
      const outcome = run(`msr cpsr_c, #0x5F; msr cpsr_c, #0x1F; ${setup}; ${state}; here: ${cause}`);
      expect([outcome.r[12], outcome.r[14] - outcome.at('here')]).toEqual([vector, offset]);
      expect([outcome.cpsr, outcome.spsr]).toEqual([control & ~0x40, spsr]);
    }
  });

  test.each([RESERVED, RESERVED + 1, 0xe0004000, 0x3fffc000])('a jump to %i is a prefetch abort', (target) => {
    const { r } = run(`ldr r0, =${target}; bx r0`);
    expect([r[12], r[14]]).toEqual([0x0c, ((target & ~1) >>> 0) + 4]);
  });

  test('an abort still writes the base back, but loads nothing from then on', () => {
    expect(run(`ldr r0, =${RESERVED}; mov r1, #5; ldr r1, [r0], #4`).r.slice(0, 2)).toEqual([RESERVED + 4, 5]);
    const { r } = run(`ldr r0, =${RAM + 0xfffc}; str r0, [r0]; mov r2, #5; ldmia r0!, {r1, r2, pc}`);
    expect([r[0], r[1], r[2], r[12]]).toEqual([RAM + 0x10008, RAM + 0xfffc, 5, 0x10]);
  });

  test.each([
    ['CLZ', '.inst 0xE16F0F11'],
    ['BLX', '.inst 0xE12FFF31'],
    ['BKPT', '.inst 0xE1200070'],
    ['LDRD', '.inst 0xE1C020D0'],
    ['QADD', '.inst 0xE1020051'],
    ['MOVW', '.inst 0xE3000001'],
    ['UXTB', '.inst 0xE6EF0071'],
    ['MRC to CP15', 'mrc p15, 0, r0, c0, c0'],
    ['Thumb BLX', 'enter_thumb; .inst.n 0x4788'],
    ['Thumb UXTB', 'enter_thumb; .inst.n 0xB2C8'],
    ['the first half of Thumb-2', 'enter_thumb; .inst.n 0xE92D'],
  ])('%s is undefined', (_, source) => {
    expect(run(source).r[12]).toBe(0x04);
  });

  test('the condition NV never holds', () => {
    expect(run('.inst 0xF3A00001 @ movnv r0, #1').r[0]).toBe(0);
  });

  test('User mode can change the flags but not the mode', () => {
    expect(run('msr cpsr_c, #0x10; ldr r0, =0xF00000DF; msr cpsr_fc, r0').cpsr).toBe(0xf0000010);
  });

  test('FIQ comes before IRQ, masks both, and returns to the next instruction less 4', () => {
    const { machine, cpsr, r, at } = run(`
      ldr r0, =0xFFFFF000; mov r1, #2; str r1, [r0, #0x0C]; mov r1, #0x12; str r1, [r0, #0x10]; str r1, [r0, #0x18]
      msr cpsr_c, #0x1F; nop
      next: nop`);
    expect([cpsr, r[12], r[14]]).toEqual([0xd1, 0x1c, at('next') + 4]);
    expect(machine.cpu.exceptions.active.map(({ kind }) => kind)).toEqual(['fiq']);
  });

  const RAISE_IRQ = 'ldr r0, =0xFFFFF000; mov r1, #2; str r1, [r0, #0x10]; str r1, [r0, #0x18]';

  test('one more instruction runs after MSR has unmasked an interrupt', () => {
    const { r } = run(`${RAISE_IRQ}; msr cpsr_c, #0x1F; mov r2, #1; mov r2, #2`);
    expect([r[2], r[12]]).toEqual([1, 0x18]);
  });

  test('an interrupt that comes as it is being masked is taken, with the mask set in SPSR', () => {
    const { r, spsr } = run(`${RAISE_IRQ}; msr cpsr_c, #0x1F; msr cpsr_c, #0x9F; mov r2, #1`);
    expect([r[2], r[12], spsr]).toEqual([0, 0x18, 0x9f]);
  });

  // In SRAM a MOV takes one cycle, and the synchroniser takes four (DDI 0210C, 2.9.1).
  test('the instructions that begin while a request passes the synchroniser still run', () => {
    const moves = [1, 2, 3, 4, 5].map((n) => `mov r2, #${n}`).join('; ');
    const { r } = run(`msr cpsr_c, #0x1F; ${RAISE_IRQ}; ${moves}`, { inRam: true });
    expect([r[2], r[12]]).toEqual([4, 0x18]);
  });

  test('a timer that is started on its match value leaves time to load and store the next one', () => {
    const { r, words } = run(
      `msr cpsr_c, #0x1F; ldr r0, =0xFFFFF000; mov r1, #0x10; str r1, [r0, #0x10]
      ldr r0, =0xE0004000; mov r1, #3; str r1, [r0, #0x14]
      mov r1, #1; str r1, [r0, #4]; ldr r2, =123456; str r2, [r0, #0x18]; mov r2, #0`,
      { inRam: true },
    );
    expect([words(0xe0004018, 1)[0], r[2], r[12]]).toEqual([123456, 123456, 0x18]);
  });

  test('the two instructions after a store have been fetched, so overwriting them shows only next time', () => {
    const code = (rounds: number) => `
      adr r0, 2f; ldr r1, 3f; ldr r2, 3f; ldr r3, 3f; mov r7, #${rounds}; b 1f
      3: add r5, r5, #1
      1: stmia r0, {r1-r3}
      2: add r4, r4, #1; add r4, r4, #1; add r4, r4, #1
      subs r7, r7, #1; bne 1b`;
    expect(run(code(1), { inRam: true }).r.slice(4, 6)).toEqual([2, 1]);
    expect(run(code(2), { inRam: true }).r.slice(4, 6)).toEqual([2, 4]);
  });

  test('a branch among those two fetches anew', () => {
    const { r } = run('adr r0, 2f; ldr r1, 3f; str r1, [r0]; b 2f; 2: mov r4, #1; b end; 3: mov r4, #2', {
      inRam: true,
    });
    expect(r[4]).toBe(2);
  });

  test('Thumb code prefetches two half-words', () => {
    const source = `adr r0, 2f; ldr r1, =0x35013501; mov r2, r1; enter_thumb; nop
      stmia r0!, {r1, r2}
      2: adds r4, #1; adds r4, #1; adds r4, #1; adds r4, #1`;
    expect(run(source, { inRam: true }).r.slice(4, 6)).toEqual([2, 2]);
  });
});
