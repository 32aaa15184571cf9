import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { setItem } from '../../../src/debugger/expression/expression';
import type { Item } from '../../../src/debugger/values/item';
import { fileItems, globalItems, localItems } from '../../../src/debugger/values/variables';
import { DebugInfo } from '../../../src/dwarf/debug-info';
import { ElfFile } from '../../../src/formats/elf';
import { needs } from '../../support/toolchain';
import { C_FILES, contextOf, CPP_FILES, elfOf, itemOf, show } from './still-target';

const rows = (items: Item[]) => items.map((item) => `${item.name}: ${item.text()}`);
const withoutAddresses = (text: string) => text.replace(/0x[04]000[\dA-F]{4}(?= <| ")/g, '@');
const descendants = (items: Item[], depth = 3): Item[] =>
  depth === 0 ? [] : items.flatMap((item) => [item, ...descendants(item.children(0, 8), depth - 1)]);

// DWARF 2 and Clang's DWARF 4 have the old encoding of bit-fields, and GCC's DWARF 5 has the new.
describe.runIf(needs('arm-none-eabi-gcc', 'clang')).each(['gcc -gdwarf-2', 'gcc -gdwarf-5 -mthumb', 'clang -gdwarf-4'])(
  'C, built with %s',
  (command) => {
    let elf: string;
    beforeAll(() => void (elf = elfOf(C_FILES, command)));

    test('each global shows what the source gave it', () => {
      const expected = {
        tiny: '-128',
        byte: '200',
        letter: "97 'a'",
        yes: 'true',
        word: '4294967294',
        least: '-9223372036854775808',
        most: '18446744073709551615',
        tenth: '0.1',
        third: '0.3333333333333333',
        turn: '1.5 + 2i',
        level: 'LOW',
        between: '7',
        access: 'READ | RUN',
        stray: 'WRITE | 0x40',
        path: '{{x = 1, y = 2}, {x = 3, y = 4}, {x = 5, y = 6}}',
        flags: `{ready = 1, delta = -7, mode = 9, wide = ${0xfedcba9876}}`,
        frame: "{tag = 70 'F', length = 123456789, crc = -2}",
        last: '{next = 0x00000000, {number = 16909060, bytes = {4, 3, 2, 1}}, level = HIGH}',
        grid: '{{1, 2, 3}, {4, 5, 6}}',
        ramp: `{7, ${'0, '.repeat(33)}…}`,
        name: String.raw`"tab\t\"q\"\\\001"`,
        full: '"abc"',
        endless: `"${'x'.repeat(200)}"…`,
        packet: '{1, 2, 3, 4}',
        reply: '"OK go"',
        none: '0x00000000',
        cell: '@ <grid+16>',
        operation: '@ <twice>',
        '*wild': '<no memory at 0x90000000>',
        '*handle': '<incomplete type>',
      };
      const context = contextOf(elf);
      const shown = Object.keys(expected).map((name) => [name, withoutAddresses(show(context, name))]);
      expect(Object.fromEntries(shown)).toEqual(expected);
      expect(show(context, 'greeting')).toMatch(/ "grüß"$/);
    });

    test('a format applies to a value and to its parts', () => {
      const context = contextOf(elf);
      const expected = {
        'negative,h': '0xFB2E',
        'corner,x': '{x = 0x0003, y = 0xFFFC}',
        'byte,b': '0b11001000',
        'flags.delta,b': '0b11001',
        'byte,o': '0310',
        'level,d': '-2',
        '65,c': "65 'A'",
        'packet,s': String.raw`"\001\002\003\004"`,
        'full,d': '{97, 98, 99}',
        'cell,2': '{5, 6}',
        'packet + 1, 2, h': '{0x02, 0x03}',
        'tenth,h': '0.1',
        '(1, 2)': '2',
      };
      expect(Object.fromEntries(Object.keys(expected).map((text) => [text, show(context, text)]))).toEqual(expected);
      expect(rows(itemOf(context, 'cell,2h').children())).toEqual(['[0]: 0x00000005', '[1]: 0x00000006']);
      expect(itemOf(context, 'byte').text('hex')).toBe('0xC8');
    });

    test('arrays come in pages, and pointers open onto what they point at', () => {
      const context = contextOf(elf);
      const ramp = itemOf(context, 'ramp');
      expect([ramp.elementCount, ramp.children().length]).toEqual([3000, 1000]);
      expect(rows(ramp.children(2998, 100))).toEqual(['[2998]: 0', '[2999]: 9']);
      expect(ramp.children(5000, 10)).toEqual([]);
      const names = (text: string) =>
        itemOf(context, text)
          .children()
          .map((child) => child.evaluateName);
      expect(names('first.next')).toEqual(['next', 'number', 'bytes', 'level'].map((name) => `first.next->${name}`));
      expect(names('*row')).toEqual(['(*row)[0]', '(*row)[1]', '(*row)[2]']);
      for (const text of ['none', 'anything', 'operation', 'handle', 'word']) {
        expect(itemOf(context, text).hasChildren).toBe(false);
      }
    });

    test('the memory view opens at a value, or where a pointer points', () => {
      const context = contextOf(elf);
      const at = (name: string) => context.target.images[0].symbols.named(name)!.address;
      expect(itemOf(context, 'cell')).toMatchObject({
        memoryAddress: at('grid') + 16,
        storage: { address: at('cell'), size: 4 },
      });
      expect(itemOf(context, 'flags.wide')).toMatchObject({ storage: { address: at('flags') + 1, size: 6 } });
      expect(itemOf(context, 'word + 1')).toMatchObject({ memoryAddress: undefined, editable: false });
    });

    test('every row has an expression for itself, and takes back the text that it shows', () => {
      const context = contextOf(elf).target.frame('main');
      const items = descendants(globalItems(context));
      expect(items.length).toBeGreaterThan(120);
      for (const item of items) {
        const text = item.text();
        expect(show(context, item.evaluateName!), item.evaluateName).toBe(text);
        if (!item.editable || /^[<{]|…$/.test(text) || item.storage!.address < 0x40000000) continue;
        setItem(item, text);
        expect(item.text()).toBe(text);
      }
    });

    test('a hidden local and statics of one name stay apart', () => {
      const context = contextOf(elf).target.frame('globals.c:50');
      expect(localItems(context).map(({ name, evaluateName, type }) => [name, evaluateName, type])).toEqual(
        expect.arrayContaining([
          ['byte (line 47)', undefined, 'int'],
          ['byte', 'byte', expect.stringMatching(/^long long/)],
          ['calls', 'calls', 'volatile int'],
        ]),
      );
      const own = (items: Item[]) => rows(items.filter(({ name }) => name.startsWith('own')));
      expect(own(globalItems(context))).toEqual(['own (globals.c): 1', 'own (other.c): 2']);
      expect(own(fileItems(context))).toEqual(['own: 1']);
    });
  },
);

describe.runIf(needs('arm-none-eabi-gcc', 'clang')).each(['gcc -O0', 'clang -O0'])('C++, built with %s', (command) => {
  test('a class shows its bases, members and static members', () => {
    const context = contextOf(elfOf(CPP_FILES, command));
    expect(rows(itemOf(context, 'port').children()).map((row) => row.replace(/0x\w+ (<.*> )?/, ''))).toEqual([
      '<io::Named>: {name = "uart"}',
      '<io::Device>: {id = 7}',
      'mode: Busy',
      'count: 3',
      'opened: 2',
      'limit: 16',
    ]);
    expect(['alias', 'field', 'tally', '&io::Port::kind'].map((text) => withoutAddresses(show(context, text)))).toEqual(
      ['5', '&io::Device::id', '@ <io::count>', '@ <io::Port::kind()>'],
    );
  });

  test('a pointer to a base offers the whole object, and every row has an expression for itself', () => {
    const context = contextOf(elfOf(CPP_FILES, command));
    const [whole, id] = itemOf(context, 'device').children();
    expect([whole.name, whole.text(), id.text()]).toEqual(['<io::Port>', show(context, 'port'), '7']);
    for (const item of descendants(globalItems(context))) {
      expect(show(context, item.evaluateName!), item.evaluateName).toBe(item.text());
    }
  });

  test('a reference and a scoped enumeration can be edited', () => {
    const context = contextOf(elfOf(CPP_FILES, command));
    setItem(
      globalItems(context).find(({ name }) => name === 'alias')!,
      '6',
    );
    setItem(itemOf(context, 'port.mode'), 'Idle');
    expect([show(context, 'count'), show(context, 'port.mode,d')]).toEqual(['6', '0']);
  });
});

test.runIf(needs('arm-none-eabi-gcc')).each([[C_FILES], [CPP_FILES]])('damaged types never throw: %s', (files) => {
  const original = readFileSync(elfOf(files));
  const { target } = contextOf(elfOf(files));
  const { offset, size } = target.images[0].elf.sections.find(({ name }) => name === '.debug_info')!;
  const edit = fc.noBias(fc.tuple(fc.nat(Math.min(size, 2000) - 1), fc.nat(255)));
  const survives = fc.property(fc.array(edit, { minLength: 1, maxLength: 12 }), (edits) => {
    const bytes = Uint8Array.from(original);
    for (const [at, byte] of edits) bytes[offset + at] = byte;
    target.images[0] = new DebugInfo(new ElfFile('damaged', bytes));
    const look = (item: Item) => [item.text(), item.type, item.storage, item.memoryAddress, item.editable];
    expect(() => descendants(globalItems({ target }), 2).map(look)).not.toThrow();
  });
  fc.assert(survives, { seed: 2478, numRuns: 100 });
});
