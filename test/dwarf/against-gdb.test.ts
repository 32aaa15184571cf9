import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import type { DebugInfo } from '../../src/dwarf/debug-info';
import { typeName, type StructType } from '../../src/dwarf/types';
import { compile, needs, runTool } from '../support/toolchain';
import { askGdb, buildOf, C_PROGRAM, open, TOOLS } from './builds';

const BUILDS = [
  'gcc -O0 -gdwarf-2',
  'gcc -O0 -gdwarf-5 -mthumb -gz=zlib -fdebug-types-section',
  'gcc -O2 -gdwarf-4 -mthumb -gz=zlib-gnu -fdebug-types-section',
  'gcc -O2 -gdwarf-5 -ffunction-sections',
  'clang -O0 -gdwarf-4 -mthumb',
  'clang -O2 -gdwarf-5 -ffunction-sections',
];
const FUNCTIONS = ['probe', 'forgets', 'widen', 'descend', 'main'];
const GLOBALS = ['sink', 'flags', 'nodes', 'labels', 'handler', 'table', 'handle', 'lookup', 'ratio'];

describe.runIf(needs(...TOOLS)).each(BUILDS)('%s', (command) => {
  let elf: string;
  let info: DebugInfo;
  let addresses: number[];
  beforeAll(() => {
    elf = compile(buildOf(C_PROGRAM, command));
    info = open(elf);
    addresses = [...FUNCTIONS, '_start', 'reset_handler']
      .map((name) => info.symbols.named(name)!)
      .flatMap(({ address, size }) => Array.from({ length: size / 2 }, (_, i) => address + 2 * i))
      .filter((address) => info.symbols.contentAt(address) !== 'data');
  });

  test('every instruction has the line that GDB gives', () => {
    const answers = askGdb(
      elf,
      addresses.map((address) => `info line *${address}`),
    );
    const theirs = answers
      .map((answer) => /^Line (\d+) of "(.*?)"/.exec(answer))
      .map((m) => m && `${basename(m[2])}:${m[1]}`);
    const ours = addresses
      .map((address) => info.lineAt(address))
      .map((at) => (at ? `${basename(at.file)}:${at.line}` : null));
    expect(ours).toEqual(theirs);
  });

  test('inlined calls are those that GDB finds', () => {
    const inC = addresses.filter((address) => info.functionAt(address)?.language === 'c');
    // The symbol of an inlined call has the line of the call.
    const walk = 'python up = lambda b: ([b.function] if b.function else []) + up(b.superblock) if b else []';
    const list = `python import json; print(json.dumps([[[f.name, f.line] for f in up(gdb.block_for_pc(a))] for a in [${inC}]]))`;
    const theirs = (JSON.parse(askGdb(elf, [walk, list])[1]) as [string, number][][]).map((calls) =>
      calls.map(([name], i) => (i ? `${name}:${calls[i - 1][1]}` : name)),
    );
    const ours = inC.map((address) =>
      info.framesAt(address).map(({ scope, position }, i) => (i ? `${scope.name}:${position?.line}` : scope.name)),
    );
    expect(ours).toEqual(theirs);
    expect(ours.some((frames) => frames.length === 2)).toBe(true);
  });

  test('breakpoints on functions and lines go where GDB puts them', () => {
    const lines = readFileSync(C_PROGRAM, 'utf8')
      .trim()
      .split('\n')
      .map((_, i) => i + 1);
    const names = [...FUNCTIONS, 'square'];
    const places = [...names, ...lines.map((line) => `program.c:${line}`)];
    const answers = askGdb(
      elf,
      places.flatMap((place) => ['delete', `break ${place}`, 'info breakpoints']),
    ).filter((_, i) => i % 3 === 2);
    const theirs = answers.map((answer) => [...answer.matchAll(/0x[0-9a-f]{8}/g)].map(Number));
    const ours = [
      ...names.map((name) => info.functionsNamed(name).map((scope) => info.prologueEnd(scope))),
      ...lines.map((line) =>
        info.addressesOfLine('C:\\Elsewhere\\Fixtures\\PROGRAM.C', line).map(({ address }) => address),
      ),
    ];
    const listed = (all: number[][]) => all.map((some, i) => `${places[i]} ${some.toSorted((a, b) => a - b)}`);
    expect(listed(ours)).toEqual(listed(theirs));
  });

  test('globals have the type, size and address that GDB gives', () => {
    const theirs = askGdb(
      elf,
      GLOBALS.flatMap((name) => [`whatis ${name}`, `output sizeof ${name}`, `output/d &${name}`]),
    );
    const ours = GLOBALS.map((name) => info.findVariable(name)!).flatMap(({ type, address }) => [
      `type = ${typeName(type)}`,
      `${type.size}`,
      `${address}`,
    ]);
    expect(ours).toEqual(theirs);
    expect(
      info
        .globals(info.functionsNamed('main')[0])
        .map(({ name }) => name)
        .sort(),
    ).toEqual([...GLOBALS, 'frame'].sort());
  });

  test('bit-fields lie where the procedure call standard puts them', () => {
    const bits = (name: string) =>
      (info.findType(name) as StructType).members.map(({ offset, bitField }) => [
        8 * offset + (bitField?.bitOffset ?? 0),
        bitField?.bitSize,
      ]);
    expect(bits('struct flags')).toEqual([
      [0, 1],
      [1, 5],
      [8, 4],
      [12, 40],
    ]);
    expect(bits('struct frame')).toEqual([
      [0, undefined],
      [8, 30],
      [40, undefined],
    ]);
  });

  test('types and enumerators are found by name', () => {
    expect(['LOW', 'MIDDLE', 'HIGH'].map((name) => info.findEnumerator(name)?.value)).toEqual([-2n, -1n, 300n]);
    expect(info.findType('node_t')).toMatchObject({ kind: 'typedef', size: 16, target: { name: 'node' } });
    expect(info.findType('struct opaque')).toMatchObject({ complete: false });
    expect(info.findType('union node')).toBeUndefined();
    expect(info.problems).toEqual([]);
  });

  test('frame rules are those that readelf computes', () => {
    const tables = runTool('arm-none-eabi-readelf', ['--debug-dump=frames-interp', elf])
      .split('\n\n')
      .filter((text) => /FDE.*\n.*LOC/.test(text));
    expect(tables.length).toBeGreaterThanOrEqual(4);
    for (const table of tables) {
      const end = parseInt(/\.\.([\da-f]+)/.exec(table)![1], 16);
      const [, header, ...rows] = table
        .trim()
        .split('\n')
        .map((row) => row.trim().split(/\s+/));
      for (const [location, ...theirs] of rows.filter(([at]) => parseInt(at, 16) < end)) {
        const { cfa, registers } = info.frameRulesAt(parseInt(location, 16))!;
        const saved = header.slice(2).map((name) => registers.get(name === 'ra' ? 14 : Number(name.slice(1))));
        expect([
          `r${cfa.register}+${cfa.offset}`,
          ...saved.map((rule) => (rule?.kind === 'saved-at' ? `c${rule.offset}` : 'u')),
        ]).toEqual(theirs);
      }
    }
  });
});

test.runIf(needs('arm-none-eabi-gcc'))('strict DWARF 2 has no call lines, so the code before a call gives them', () => {
  const info = open(compile(buildOf(C_PROGRAM, 'gcc -O0 -gdwarf-2 -gstrict-dwarf')));
  expect(info.functionsNamed('square').map(({ entry }) => info.framesAt(entry)[1].position?.line)).toEqual([54, 56]);
});
