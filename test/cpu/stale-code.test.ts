// Each program makes some code hot enough to be translated, and then something happens to it.
import { describe, expect, test } from 'vitest';
import { readImage } from '../../src/formats/read-image';
import { Machine } from '../../src/machine/machine';
import { compile, needs } from '../support/toolchain';

const PRELUDE = `
  #define R(address) (*(volatile unsigned *)(address))
  enum { MOV_R0 = 0xE3A00000, BX_LR = 0xE12FFF1E, CALLS = 2000 };
  /* What the function gives on average. */
  __attribute__((noinline)) unsigned call(unsigned address) {
    unsigned sum = 0;
    for (int i = 0; i < CALLS; i++) sum += ((unsigned (*)(void))address)();
    return sum / CALLS;
  }`;

function load(source: string) {
  const image = readImage(compile({ sources: { 'main.c': PRELUDE + source }, flags: ['-O1'] }));
  return { machine: new Machine({ images: [image] }), at: (name: string) => image.elf.symbols.named(name).address };
}

function resultOf(main: string): number {
  const { machine } = load(`int main(void) { ${main} }`);
  const stop = machine.runFor(10);
  expect(machine.cpu.translator.statistics.translations).toBeGreaterThan(1);
  return stop.kind === 'exit' ? stop.status : -1;
}

describe.runIf(needs('arm-none-eabi-gcc'))('translated code', () => {
  test('follows a store over it, also through a mirror', () => {
    const main = `
      R(0xB0000000) = MOV_R0 | 1; R(0xB0000004) = BX_LR;
      unsigned first = call(0xB0000000);
      R(0xB4000000) = MOV_R0 | 2;
      return 10 * first + call(0xB0000000);`;
    expect(resultOf(main)).toBe(12);
  });

  test('follows a DMA transfer over it', () => {
    const main = `
      R(0x7FD00000) = MOV_R0 | 1; R(0x7FD00004) = BX_LR; R(0x7FD01000) = MOV_R0 | 3;
      unsigned first = call(0x7FD00000);
      R(0xE01FC0C4) |= 1 << 29; R(0xFFE04030) = 1;
      R(0xFFE04100) = 0x7FD01000; R(0xFFE04104) = 0x7FD00000; R(0xFFE0410C) = 2 << 21 | 2 << 18 | 1; R(0xFFE04110) = 1;
      while (R(0xFFE0401C));
      return 10 * first + call(0x7FD00000);`;
    expect(resultOf(main)).toBe(13);
  });

  test('follows IAP, for a literal too', () => {
    const main = `
      static unsigned page[64] = { 0xE59F0000, BX_LR }, status[5], digits;
      void (*iap)(unsigned *, unsigned *) = (void *)0x7FFFFFF1;
      for (page[2] = 1; page[2] <= 2; page[2]++) {
        iap((unsigned[]){ 50, 9, 9 }, status); iap((unsigned[]){ 52, 9, 9, 4000 }, status);
        iap((unsigned[]){ 50, 9, 9 }, status); iap((unsigned[]){ 51, 0x10000, (unsigned)page, 256, 4000 }, status);
        digits = 10 * digits + call(0x10000);
      }
      return digits;`;
    expect(resultOf(main)).toBe(12);
  });

  test('follows MEMMAP, as code and as data', () => {
    const { machine } = load(`
      unsigned room[16] = { [14] = MOV_R0 | 4, BX_LR };
      unsigned read(void) { unsigned volatile address = 0x38; return R(address) == (MOV_R0 | 4); }
      int main(void) {
        unsigned before = call((unsigned)read);
        R(0xE01FC040) = 2;
        unsigned after = 10 * call((unsigned)read) + call(0x38);
        room[14] = MOV_R0 | 5;
        return (unsigned)room == 0x40000000 ? 1000 * before + 10 * after + call(0x38) : -1;
      }`);
    expect(machine.runFor(10)).toEqual({ kind: 'exit', status: 145 });
  });

  const COUNTER = `
    volatile unsigned rare, count, limit = 500000;
    __attribute__((noinline)) void once(void) { rare = rare + 1; }
    int main(void) { while (++count < limit) if (count % 0x40000 == 0) once(); return count; }`;

  test('stops at a breakpoint that is set in it, and goes on when that is gone', () => {
    const { machine, at } = load(COUNTER);
    machine.runFor(0.5);
    expect(machine.cpu.translator.statistics.translations).toBeGreaterThan(0);
    const { pc } = machine.cpu.registers;
    const before = machine.probe.peekWord(at('count'));
    machine.step();
    machine.cpu.setBreakpoints([pc]);
    expect(machine.runFor(1).kind).toBe('breakpoint');
    expect([machine.cpu.registers.pc, machine.probe.peekWord(at('count'))]).toEqual([pc, before + 1]);
    machine.cpu.setBreakpoints([]);
    expect(machine.runFor(100)).toEqual({ kind: 'exit', status: 500000 });
  });

  test.each([
    ['write', 'count'],
    ['read', 'limit'],
  ])('reports every %s of a watched variable', (access, name) => {
    const { machine, at } = load(COUNTER);
    machine.runFor(0.5);
    let hits = 0;
    machine.bus.watchpoints.hit.on(() => hits++);
    machine.bus.watchpoints.set([{ address: at(name), length: 4, read: access === 'read', write: access === 'write' }]);
    const before = machine.probe.peekWord(at('count'));
    expect(machine.runFor(100).kind).toBe('exit');
    // The turn in progress may have written without having read yet.
    expect([500000 - before, 500000 - before + Number(access === 'read')]).toContain(hits);
  });
});
