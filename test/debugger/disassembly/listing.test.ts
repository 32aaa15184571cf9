import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { listInstructions } from '../../../src/debugger/disassembly/listing';
import { DebugInfo } from '../../../src/dwarf/debug-info';
import { parseImage } from '../../../src/formats/image';
import { Machine } from '../../../src/machine/machine';
import { compile, needs } from '../../support/toolchain';

const PROGRAM = `.syntax unified
start:  ldr r0, =counter
        adr r1, caller + 1
        bx r1
        .ltorg
        .thumb
        .thumb_func
caller: movs r0, #200
        bl callee
        .byte 1, 2
        .thumb_func
callee: bx lr
        .bss
counter: .word 0
        .size counter, 4`;

function load() {
  const path = compile({ sources: { 'mixed.s': PROGRAM }, bare: true });
  const image = parseImage(path, readFileSync(path));
  const { probe } = new Machine({ images: [image] });
  return { probe, source: { peek: probe.peek.bind(probe), programs: [new DebugInfo(image.elf!)], thumb: false } };
}

describe.runIf(needs('arm-none-eabi-gcc'))('a listing', () => {
  test('follows the mapping symbols, and names targets and literals', () => {
    const rows = listInstructions(load().source, 0, 0, 8);
    expect(rows.map(({ address, symbol, text }) => [address, symbol, text])).toEqual([
      [0x00, 'start', 'ldr     r0, [pc, #4]  @ [0xc] = 0x40000000 <counter>'],
      [0x04, 'start', 'add     r1, pc, #5  @ 0x11 <caller>'],
      [0x08, 'start', 'bx      r1'],
      [0x0c, 'start', '.word   0x40000000  @ counter'],
      [0x10, 'caller', 'movs    r0, #200  @ 0xc8'],
      [0x12, 'caller', 'bl      0x18 <callee>'],
      [0x16, 'caller', '.short  0x0201'],
      [0x18, 'callee', 'bx      lr'],
    ]);
    expect(rows[5]).toMatchObject({ bytes: 'f000 f801', position: { line: 9 } });
  });

  test('gives the same rows from any row and offset, with fillers before address 0', () => {
    const { source } = load();
    const all = listInstructions(source, 0, -3, 14);
    expect(all.slice(0, 4).map((row) => row.address)).toEqual([undefined, undefined, undefined, 0]);
    for (let anchor = 3; anchor < all.length; anchor++) {
      for (let first = 0; first < all.length; first++) {
        const rows = listInstructions(source, all[anchor].address!, first - anchor, all.length - first);
        expect(rows).toEqual(all.slice(first));
      }
    }
  });

  test('has a row for a PC between the halves of a BL', () => {
    expect(listInstructions(load().source, 0x14, -1, 3).map((row) => row.address)).toEqual([0x12, 0x14, 0x16]);
  });

  test('crosses holes and the end of the addresses', () => {
    const { source } = load();
    const brief = (address: number) => listInstructions(source, address, -1, 3).map((row) => [row.address, row.valid]);
    expect(brief(0x40010000)).toEqual([
      [0x4000fffc, true],
      [0x40010000, false],
      [0x40010004, false],
    ]);
    expect(brief(0xfffffffc).map(([address]) => address)).toEqual([0xfffffff8, 0xfffffffc, undefined]);
  });

  test("reads live memory, in the CPU's state where no symbol says", () => {
    const { probe, source } = load();
    probe.poke(0x40001000, Uint8Array.of(0x70, 0x47, 0xa0, 0xe3));
    const text = (thumb: boolean) => listInstructions({ ...source, thumb }, 0x40001000, 0, 1)[0].text;
    expect(text(true)).toBe('bx      lr');
    expect(text(false)).toMatch(/^mov +r4, /);
  });

  test('refuses what would take for ever', () => {
    expect(() => listInstructions(load().source, 0, -1e9, 1)).toThrow('100000 instructions at most');
  });
});
