import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseImage } from '../../src/formats/image';
import { InputError } from '../../src/formats/input-error';
import { readImage } from '../../src/formats/read-image';
import { toolchainsOf } from '../../src/formats/toolchains';
import { seededRuns } from '../robustness/dice';
import { compile, needs, runTool } from '../support/toolchain';

const sources = { 'main.c': 'int table[3] = {1, 2, 3}, zeros[9]; int main(void) { return table[zeros[0]]; }' };
const program = () => compile({ sources, flags: ['-mthumb'] });
const flatten = (segments: { address: number; bytes: Uint8Array }[]) =>
  segments.flatMap(({ address, bytes }) => [...bytes].map((byte, i) => [address + i, byte]));

describe.runIf(needs('arm-none-eabi-gcc'))('ELF', () => {
  test.each(['ihex', 'srec'])('loads what objcopy writes as %s, with data at its load address', (format) => {
    const converted = join(dirname(program()), `program.${format}`);
    runTool('arm-none-eabi-objcopy', ['-O', format, program(), converted]);
    expect(flatten(readImage(program()).segments)).toEqual(flatten(readImage(converted).segments));
  });

  test('an application above a boot loader does not bring the ELF header with it', () => {
    const linkerScript = 'SECTIONS { .text 0x400 : { *(.text) } }';
    const { segments } = readImage(compile({ sources: { 'a.s': '.word 0x04030201' }, bare: true, linkerScript }));
    expect(segments).toEqual([{ address: 0x400, bytes: Uint8Array.of(1, 2, 3, 4) }]);
  });

  test('symbols give names, the instruction set and data', () => {
    const { symbols } = readImage(program()).elf!;
    const [, address, size] = /(\w+) (\w+) T main/
      .exec(runTool('arm-none-eabi-nm', ['-S', program()]))!
      .map((n) => parseInt(n, 16));
    expect(symbols.named('main')).toMatchObject({ address, size, kind: 'function', thumb: true });
    expect([address + 2, 0x40000008, 0x30000000].map((at) => symbols.at(at)?.name)).toEqual([
      'main',
      'table',
      undefined,
    ]);
    expect([0, 0x14, address, address + size - 4].map((at) => symbols.contentAt(at))).toEqual([
      'arm',
      'data',
      'thumb',
      'data',
    ]);
  });

  test('toolchains are named from comments and producers', () => {
    const version = runTool('arm-none-eabi-gcc', ['-dumpversion']).trim();
    const producers = ['ARM C/C++ Compiler, 4.1 [Build 894]', 'IAR ANSI C/C++ Compiler V6.70.1.5641/W32 for ARM'];
    expect(toolchainsOf(readImage(program()).elf!, producers)).toEqual([
      `GCC ${version}`,
      'Arm Compiler 4.1',
      'IAR 6.70',
    ]);
  });

  test.each<[string, Record<number, number>]>([
    ['is built for RISC-V', { 18: 243 }],
    ['is built for x86-64', { 4: 2, 18: 62 }],
    ['is a 64-bit ELF file', { 4: 2 }],
    ['is big-endian', { 5: 2, 18: 0, 19: 40 }],
    ['is an object file', { 16: 1 }],
    ['segment 0 and segment 1 overlap', { 96: 4, 97: 0 }],
  ])('a file that %s is rejected', (message, changes) => {
    expect(() => parseImage('a.elf', Object.assign(readFileSync(program()), changes))).toThrow(message);
  });

  test.each(['cortex-m0', 'cortex-m4'])('a program for a %s is rejected, with or without vectors', (cpu) => {
    const elf = compile({ sources: { 'a.c': 'void _start(void) {}' }, bare: true, flags: [`-mcpu=${cpu}`, '-mthumb'] });
    expect(() => readImage(elf)).toThrow('program.elf is built for a Cortex-M chip');
  });

  test.each(['zlib-gabi', 'zlib-gnu'])('a %s section gives no more than it states, within the limit', (kind) => {
    const packed = join(dirname(program()), `${kind}.elf`);
    runTool('arm-none-eabi-objcopy', [`--compress-debug-sections=${kind}`, program(), packed]);
    const bytes = readFileSync(packed);
    const { elf } = parseImage('a.elf', bytes);
    expect([...elf!.sectionBytes('.debug_info')!]).toEqual([...readImage(program()).elf!.sectionBytes('.debug_info')!]);
    const { offset } = elf!.sections.find(({ name }) => name.endsWith('debug_info'))!;
    const stating = (size: number) => {
      if (kind === 'zlib-gnu') bytes.writeUInt32BE(size, offset + 8);
      else bytes.writeUInt32LE(size, offset + 4);
      return () => parseImage('a.elf', bytes).elf!.sectionBytes('.debug_info');
    };
    expect(stating(10)).toThrow('the compressed section .debug_info is damaged');
    expect(stating(1 << 30)).toThrow(
      'The debug information of a.elf is too large: it has 1025 MB, and the limit is 128',
    );
  });

  test('a file cut anywhere says so', () => {
    const bytes = readFileSync(program());
    for (let size = 4; size < bytes.length; size += 37) {
      expect(() => parseImage('a.elf', bytes.subarray(0, size))).toThrow('a.elf is cut short');
    }
  });

  test('damaged headers give an InputError at worst', () => {
    const original = readFileSync(program());
    const place = fc.oneof(
      fc.integer({ min: 4, max: 150 }),
      fc.integer({ min: original.length - 2500, max: original.length - 1 }),
    );
    const survives = fc.property(fc.array(fc.tuple(place, fc.nat(255))), (edits) => {
      try {
        const { elf } = parseImage('a.elf', Object.assign(Uint8Array.from(original), Object.fromEntries(edits)));
        void [elf!.symbols.contentAt(0x100), toolchainsOf(elf!), elf!.sectionBytes('.debug_info')];
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    });
    fc.assert(survives, seededRuns(1, 500));
  });
});
