import fc from 'fast-check';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { disassemble } from '../../../src/debugger/disassembly/disassemble';
import { listInstructions } from '../../../src/debugger/disassembly/listing';
import { DebugInfo } from '../../../src/dwarf/debug-info';
import { parseImage } from '../../../src/formats/image';
import { Machine } from '../../../src/machine/machine';
import { compile, needs, runTool } from '../../support/toolchain';

const NOTHING = { peek: () => new Uint8Array(), nameOf: () => undefined };

/** Without remarks and symbols, and with a branch's target in one notation. */
const plain = (text: string) =>
  text
    .replace(/\s*[@;].*/, '')
    .replace(/\s+(?:0x)?([0-9a-f]+) <.*/, ' 0x$1')
    .replace(/\s+/g, ' ')
    .trim();

function objdump(args: string[]) {
  const rows = runTool('arm-none-eabi-objdump', ['-z', '-M', 'reg-names-std', ...args]).matchAll(
    /^ *([0-9a-f]+):\t([0-9a-f ]+?) *\t(.*)$/gm,
  );
  return new Map([...rows].map(([, address, bytes, text]) => [parseInt(address, 16), { bytes, text }]));
}

/** Our text and objdump's for the start of each word. */
function both(words: number[], content: 'arm' | 'thumb', size: number) {
  const folder = mkdtempSync(join(tmpdir(), 'disassembly-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const bytes = new Uint8Array(new Uint32Array(words).buffer);
  writeFileSync(join(folder, 'code.bin'), bytes);
  const state = content === 'thumb' ? ['-M', 'force-thumb'] : [];
  const rows = objdump(['-D', '-b', 'binary', '-m', 'armv4t', ...state, join(folder, 'code.bin')]);
  return words.map((word, i) => ({
    opcode: (size === 2 ? word & 0xffff : word >>> 0).toString(16),
    ours: plain(disassemble(4 * i, bytes.subarray(4 * i, 4 * i + size), content, NOTHING)),
    theirs: plain(rows.get(4 * i)!.text),
  }));
}

const differing = <T extends { ours: string; theirs: string }>(rows: T[]) =>
  rows.filter(({ ours, theirs }) => ours !== theirs).slice(0, 20);

describe.runIf(needs('arm-none-eabi-gcc', 'arm-none-eabi-objdump'))('against objdump', () => {
  test('every Thumb opcode', () => {
    // What ARMv4T leaves undefined, and the halves of BL.
    const isNone = (opcode: number) =>
      opcode >= 0xe800 ||
      opcode >> 8 === 0xde ||
      opcode >> 7 === 0x4780 >> 7 ||
      (opcode >> 12 === 0xb && ![0x0, 0x4, 0x5, 0xc, 0xd].includes((opcode >> 8) & 15));
    const opcodes = Array.from({ length: 0x10000 }, (_, opcode) => opcode);
    const text = (opcode: number) => disassemble(0, Uint8Array.of(opcode, opcode >> 8), 'thumb', NOTHING);
    expect(opcodes.filter((opcode) => text(opcode).startsWith('.inst.n') !== isNone(opcode))).toEqual([]);

    // The ARM7 ignores the low bits of BX, where ARMv8-M has BXNS.
    const defined = opcodes.filter((opcode) => !isNone(opcode) && (opcode & 0xff87) !== 0x4704);
    const padded = defined.map((opcode) => 0x46c00000 | opcode);
    expect(differing(both(padded, 'thumb', 2))).toEqual([]);
  });

  test("Thumb's BL", () => {
    const offsets = fc.sample(fc.integer(), { seed: 1, numRuns: 2000 });
    const calls = offsets.map((bits) => 0xf800f000 | (bits & 0x07ff07ff));
    expect(differing(both(calls, 'thumb', 4))).toEqual([]);
  });

  test('seeded ARM opcodes of every format', () => {
    // The fixed bits and the free bits of each format in the architecture manual.
    const formats = [
      [0x02000000, 0x00ffffff], // AND to RSC, immediate
      [0x00000000, 0x00ffffef], // shifted by an amount
      [0x00000010, 0x00ffff6f], // shifted by a register
      [0x03100000, 0x006f0fff], // comparisons
      [0x01100000, 0x006f0f7f],
      [0x03800000, 0x005fffff], // ORR and BIC
      [0x01800000, 0x005fff7f],
      [0x03a00000, 0x0050ffff], // MOV and MVN
      [0x01a00000, 0x0050ff7f],
      [0x01a00000, 0x0050f06f],
      [0x00000090, 0x001f0f0f], // MUL
      [0x00200090, 0x001fff0f], // MLA
      [0x00800090, 0x007fff0f], // long multiplies
      [0x01000090, 0x004ff00f], // SWP
      [0x012fff10, 0x0000000f], // BX
      [0x010f0000, 0x0040f000], // MRS
      [0x0120f000, 0x004f000f], // MSR
      [0x0321f000, 0x004e0fff],
      [0x04000000, 0x01ffffff], // LDR and STR
      [0x040d0000, 0x01b0f004],
      [0x06000000, 0x01ffffef],
      [0x004000b0, 0x01b7ff0f], // LDRH and STRH
      [0x000000b0, 0x01b7f00f],
      [0x005000d0, 0x01a7ff2f], // LDRSB and LDRSH
      [0x015f00d0, 0x0080ff2f],
      [0x08000000, 0x01ffffff], // LDM and STM
      [0x080d0000, 0x01f08011],
      [0x0a000000, 0x01ffffff], // B and BL
      [0x0f000000, 0x00efffff], // SWI
      [0x0e000e00, 0x00fff0ff], // CDP, MCR and MRC
      [0x0d000e01, 0x00f7f0fe], // LDC and STC
      [0x0c800e01, 0x0077f0fe],
    ];
    const random = fc.sample(fc.noBias(fc.tuple(fc.nat(14), fc.integer())), { seed: 2, numRuns: 1500 });
    const words = formats.flatMap(([fixed, free]) =>
      random.map(([condition, bits]) => (condition << 28) | fixed | (bits & free)),
    );
    expect(differing(both(words, 'arm', 4))).toEqual([]);
  });

  test.each(['-marm', '-mthumb'])('a program with much of newlib, %s', (state) => {
    const main = `#include <math.h>
      #include <stdio.h>
      #include <stdlib.h>
      int main(int argc, char **argv) { double x; sscanf(argv[0], "%lf", &x); return printf("%g", pow(sin(x), argc)); }`;
    const path = compile({ sources: { 'main.c': main }, flags: ['-O2', state] });
    const image = parseImage(path, readFileSync(path));
    const { probe } = new Machine({ images: [image] });
    const source = { peek: probe.peek.bind(probe), programs: [new DebugInfo(image.elf!)], thumb: false };
    const theirs = objdump(['-d', '-j', '.text', path]);
    const ours = new Map(listInstructions(source, 0, 0, 2 * theirs.size).map((row) => [row.address, row]));
    // Loading patches the checksum at 0x14.
    const code = [...theirs].filter(([address, { text }]) => address !== 0x14 && !/^\.(short|byte)/.test(text));
    expect(code.length).toBeGreaterThan(10_000);
    const compared = code.map(([address, { bytes, text }]) => ({
      address,
      ours: `${ours.get(address)?.bytes} ${plain(ours.get(address)?.text ?? '')}`,
      theirs: `${bytes} ${plain(text)}`,
    }));
    expect(differing(compared)).toEqual([]);
  });
});
