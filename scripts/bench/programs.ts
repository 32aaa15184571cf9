import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile } from '../../test/support/toolchain';
import { EXAMPLE, ROOT } from '../project';

const FOLDER = join(ROOT, 'scripts', 'bench', 'workloads');

/** The programs that touch no peripheral, and so run on QEMU too. */
export const KINDS = ['sort', 'hash', 'signal', 'bytecode', 'tree', 'float', 'text'];

/** Each builds a program and gives the path of its ELF. */
export function computing(kind: string, { thumb = false, scale = 1, at72MHz = false } = {}): string {
  const clock = at72MHz ? [join(FOLDER, 'at-72mhz.c'), join(EXAMPLE, 'clock.c')] : [];
  const flags = ['-O2', thumb ? '-mthumb' : '-marm', `-DSCALE=${scale}`, `-I${EXAMPLE}`];
  return compile({ files: [join(FOLDER, `${kind}.c`), ...clock], flags });
}

export function busyBoard(): string {
  const parts = [
    'startup.S',
    'clock.c',
    'lcd.c',
    'palette.c',
    'scene.c',
    'sdram.c',
    'text.c',
    'timer.c',
    'uart.c',
    'waves.c',
  ];
  return compile({
    files: [join(FOLDER, 'busy-board.c'), ...parts.map((part) => join(EXAMPLE, part))],
    flags: ['-O2', `-I${EXAMPLE}`, '-lc'],
    bare: true,
    linkerScript: readFileSync(join(EXAMPLE, 'lpc2478.ld'), 'utf8'),
  });
}
