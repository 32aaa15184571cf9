import { describe, expect, test } from 'vitest';
import { qemuArguments } from '../../scripts/qemu';
import { compile, needs, runTool } from '../support/toolchain';
import { Client, fixture } from './client';

const REQUESTS: Record<string, string> = { step: 'stepIn', next: 'next', finish: 'stepOut' };
const WALKS = [['step'], ['next', 'step', 'step', 'next', 'step', 'step', 'finish']];

/** Every compiler, level and instruction set for both languages. The DWARF versions take turns. */
const BUILDS = ['tour.c', 'tour.cpp']
  .flatMap((file) => (['gcc', 'clang'] as const).map((compiler) => ({ file, compiler })))
  .flatMap((build) => ['-marm', '-mthumb'].map((set) => ({ ...build, set })))
  .flatMap((build, row) =>
    ['-O0', '-Og', '-O2'].map((level, i) => ({ ...build, level, dwarf: [2, 4, 5][(row + i) % 3] })),
  );

function recordGdb(elf: string, moves: string[]): { move: string | null; frames: any[] }[] {
  const qemu = ['qemu-system-arm', ...qemuArguments(elf), '-S', '-gdb', 'stdio'].map((word) => `'${word}'`).join(' ');
  const commands = [
    `target remote | exec ${qemu}`,
    'set trust-readonly-sections on',
    `python MOVES = ${JSON.stringify(moves)}`,
    `source ${fixture('record.py')}`,
  ];
  const printed = runTool('gdb-multiarch', ['-nx', '-batch', elf, ...commands.flatMap((command) => ['-ex', command])]);
  return JSON.parse(/^STOPS (.*)$/m.exec(printed)![1]);
}

/** The numbers in a variable, as record.py lists them. */
async function numbers(client: Client, variable: any): Promise<string> {
  const { value, type, variablesReference, evaluateName } = variable;
  const isPointer = /\*( ?const)?$/.test(type);
  if (variablesReference && !isPointer) {
    const children = Object.values(await client.children(variablesReference));
    // The row that shows an object as the class that it really is has no counterpart in GDB's list of fields.
    const fields = children.filter(({ name }) => !(type.includes('Shape') && name === '<shapes::Square>'));
    return (await Promise.all(fields.map((field) => numbers(client, field)))).join(' ');
  }
  const named = ({ false: '0', true: '1', RED: '0', GREEN: '1', BLUE: '2' } as Record<string, string>)[value];
  const number = named ?? /^-?(0x[\dA-F]+|\d+)/i.exec(value)?.[0];
  expect(number ?? value, evaluateName).toMatch(/^[-\d]|optimised/);
  return number === undefined ? '?' : String(BigInt(number));
}

const plainName = (name: string) => name.replace(/ \[inlined\]$/, '').replace(/.*operator\(\).*/, 'operator()');
const whollyUnknown = (text: string) => text.replace(/^\?( \?)*$/, '?');

async function ourFrames(client: Client) {
  const frames = [];
  for (const [index, { name, line, instructionPointerReference }] of (await client.stack()).entries()) {
    const variables: Record<string, string> = {};
    expect(line, name).toBeGreaterThan(0);
    for (const local of Object.values(await client.children(await client.scope('Locals', index)))) {
      if (local.evaluateName) variables[local.name] = whollyUnknown(await numbers(client, local));
    }
    frames.push({ name: plainName(name), line, pc: Number(instructionPointerReference), variables });
  }
  return frames;
}

describe.runIf(needs('arm-none-eabi-gcc', 'clang', 'gdb-multiarch', 'qemu-system-arm'))('beside GDB on QEMU', () => {
  test.each(BUILDS)('$file, $compiler $level $set, DWARF $dwarf', async ({ file, compiler, level, set, dwarf }) => {
    // GDB steps into a tail call even with `next`, and makes up a frame for it.
    const flags = [level, set, `-gdwarf-${dwarf}`, '-fno-optimize-sibling-calls'];
    const executable = compile({ files: [fixture(file)], compiler, flags });
    for (const walk of WALKS) {
      const stops = recordGdb(executable, walk);
      expect(stops.length).toBeGreaterThan(5);
      const client = await Client.launch({ executable });
      for (const [index, { move, frames }] of stops.entries()) {
        if (move) await client.go(REQUESTS[move]);
        const theirs = frames.map(({ name, variables, ...rest }) => ({
          ...rest,
          name: plainName(name),
          variables: Object.fromEntries(
            Object.entries<string>(variables).map(([key, text]) => [
              key,
              text === null ? expect.any(String) : whollyUnknown(text),
            ]),
          ),
        }));
        expect(await ourFrames(client), `stop ${index}, after ${move} in ${executable}`).toEqual(theirs);
      }
    }
  });
});
