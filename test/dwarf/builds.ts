import { debugInfoOf } from '../../src/debugger/debug-info-of';
import type { DebugInfo } from '../../src/dwarf/debug-info';
import { readImage } from '../../src/formats/read-image';
import { runTool, type Build } from '../support/toolchain';

export const TOOLS = ['arm-none-eabi-gcc', 'clang', 'gdb-multiarch'];
export const C_PROGRAM = 'test/dwarf/fixtures/program.c';
export const CPP_PROGRAM = 'test/dwarf/fixtures/classes.cpp';

/** A build of a fixture, from a line such as `gcc -O2 -mthumb`. */
export function buildOf(file: string, command: string): Build {
  const [compiler, ...flags] = command.split(' ');
  return { files: [file], compiler: compiler as Build['compiler'], flags };
}

export function open(path: string): DebugInfo {
  return debugInfoOf(readImage(path).elf!);
}

/** GDB's answer to each command. */
export function askGdb(elf: string, commands: string[]): string[] {
  const args = commands.flatMap((command) => ['-ex', 'echo \\n@@@\\n', '-ex', command]);
  const output = runTool('gdb-multiarch', ['-nx', '-batch', elf, ...args, '-ex', 'echo']);
  return output
    .split('\n@@@\n')
    .slice(1)
    .map((answer) => answer.trim());
}
