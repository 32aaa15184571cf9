import { buildSync } from 'esbuild';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { setItem } from '../../../src/debugger/expression/expression';
import { CHAR, INT, LONG_LONG, SHORT, UNSIGNED } from '../../../src/debugger/values/c-types';
import { Item } from '../../../src/debugger/values/item';
import { DebugInfo } from '../../../src/dwarf/debug-info';
import { OPTIMISED_OUT, type Location } from '../../../src/dwarf/location';
import { arrayOf, pointerTo, type Type } from '../../../src/dwarf/types';
import { ElfFile } from '../../../src/formats/elf';
import { needs, runTool } from '../../support/toolchain';
import { C_FILES, contextOf, elfOf, show, StillTarget } from './still-target';

const register = (number: number): Location => ({ kind: 'register', register: number });
const pieces = (...parts: [Location, number][]): Location => ({
  kind: 'pieces',
  pieces: parts.map(([location, bitSize]) => ({ location, bitSize, bitOffset: 0 })),
});

function placed(type: Type, place: Location) {
  const context = new StillTarget().frame();
  return { item: new Item(context, 'v', { type, place }), registers: context.registers, target: context.target };
}

test('a value in a register is changed without the rest of the register', () => {
  const { item, registers } = placed(arrayOf(SHORT, 2), register(4));
  registers[4] = 0x0001ffff;
  expect(item.text()).toBe('{-1, 1}');
  setItem(item.children()[1], '-2');
  expect(registers[4]).toBe(0xfffeffff);
});

test('a 64-bit value takes two registers', () => {
  const { item, registers } = placed(LONG_LONG, register(2));
  setItem(item, '-0x100000000LL + 5');
  expect([registers[2], registers[3], item.text()]).toEqual([5, 0xffffffff, '-4294967291']);
});

test('a value in pieces is written to each', () => {
  const { item, registers, target } = placed(
    LONG_LONG,
    pieces([register(7), 32], [{ kind: 'memory', address: 0x40000010 }, 32]),
  );
  setItem(item, '0x0102030405060708');
  expect([registers[7], ...target.peek(0x40000010, 5)]).toEqual([0x05060708, 4, 3, 2, 1, 0]);
});

test('a lost piece costs only the parts that it holds', () => {
  const place = pieces([register(1), 32], [OPTIMISED_OUT, 32]);
  const { item, registers } = placed(arrayOf(INT, 2), place);
  registers[1] = 9;
  expect([item.text(), ...item.children().map(({ editable }) => editable)]).toEqual([
    '{9, <optimised out>}',
    true,
    false,
  ]);
  const wide = placed(LONG_LONG, place);
  expect(wide.item.text()).toBe('<partly optimised out>');
  const before = [...wide.registers];
  expect(() => setItem(wide.item, '1')).toThrow('The value cannot be changed: optimised out.');
  expect(wide.registers).toEqual(before);
});

test('a constant is shown but cannot be changed, and a lost pointer still leads to one', () => {
  const constant: Location = { kind: 'value', bytes: Uint8Array.of(0xf9, 255, 255, 255, 255, 255, 255, 255) };
  const { item } = placed(INT, constant);
  expect([item.text(), item.editable]).toEqual(['-7', false]);
  const pointer = placed(pointerTo(INT), { kind: 'implicit-pointer', target: constant, offset: 0 }).item;
  expect([pointer.text(), pointer.children()[0].text()]).toEqual(['<pointer optimised out>', '-7']);
});

test('a register that a caller did not save, and memory with a hole, say so', () => {
  const { item, registers } = placed(INT, register(0));
  delete registers[0];
  expect(item.text()).toBe('<r0 not saved in this frame>');
  expect(placed(arrayOf(INT, 2), { kind: 'memory', address: 0x4000fffc }).item.text()).toBe(
    '{0, <no memory at 0x40010000>}',
  );
});

test('a long UTF-8 string is cut between two characters', () => {
  const { item, target } = placed(arrayOf(CHAR, 400), { kind: 'memory', address: 0x40000000 });
  target.write(0x40000000, Buffer.from('€'.repeat(100)));
  expect(item.text()).toBe(`"${'€'.repeat(66)}"…`);
});

test('a bit-field laid over a peripheral register writes only its own field', () => {
  const context = contextOf();
  const place: Location = { kind: 'memory', address: 0xe0004000 };
  setItem(new Item(context, 'MR1INT', { type: UNSIGNED, place, bitOffset: 1, bitSize: 1 }), '1');
  expect(context.target.peripheralWrites).toEqual([['T0IR', 'MR1', 1]]);
});

describe.runIf(needs('arm-none-eabi-gcc'))('before the EABI', () => {
  test('a double has its high word first', () => {
    const bytes = readFileSync(elfOf(C_FILES));
    // The header's flags: no EABI version, and software floating point in the FPA's format.
    bytes.writeUInt32LE(0x202, 36);
    const context = contextOf(elfOf(C_FILES));
    context.target.images[0] = new DebugInfo(new ElfFile('old', bytes));
    show(context, 'third = 1');
    expect(show(context, '(unsigned *)&third,2h')).toBe('{0x3FF00000, 0x00000000}');
    expect(['third', 'third + 0.5', '*(double *)&third'].map((text) => show(context, text))).toEqual(['1', '1.5', '1']);
  });
});

test('the demangler works from a bundle with no file beside it', () => {
  const contents = `console.log(require('./src/debugger/values/demangle').demangle('_ZN2io4Port4sendEi'))`;
  const { outputFiles } = buildSync({
    stdin: { contents, resolveDir: process.cwd() },
    ...{ bundle: true, write: false, platform: 'node', target: 'node20', loader: { '.wasm': 'binary' } },
  });
  expect(runTool(process.execPath, ['-'], { input: outputFiles[0].text, cwd: '/' })).toBe('io::Port::send(int)\n');
});
