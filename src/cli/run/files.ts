import { accessSync, constants, existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { InputError } from '../../formats/input-error';
import type { Machine } from '../../machine/machine';
import type { OpenMachine } from '../../machine/open';
import type { RunOptions } from './options';
import type { Ending } from './run';

const CAUSES: Record<string, string | undefined> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of its path is no folder',
  EEXIST: 'a part of its path is no folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the disk is read-only',
};

/** Runs `write` on a file that the user named. Whatever goes wrong is an `InputError`. */
export function writing<T>(path: string, write: () => T): T {
  try {
    return write();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw code === undefined ? error : new InputError(`${path} cannot be written: ${CAUSES[code] ?? code}.`);
  }
}

/** Finds out before a long run, not after it, that a file cannot be written. Missing folders are made. */
export function prepareFiles({ screenshotFile, serialLogFile, reportFile }: RunOptions, { images }: OpenMachine): void {
  const taken = images.map(({ name }) => resolve(name));
  for (const path of [screenshotFile, serialLogFile, reportFile]) {
    if (path === undefined) continue;
    if (taken.includes(resolve(path))) throw new InputError(`${path} cannot be written: the run uses it already.`);
    taken.push(resolve(path));
    writing(path, () => {
      mkdirSync(dirname(path), { recursive: true });
      if (existsSync(path) && statSync(path).isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
      accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
    });
  }
}

export function writeReport(path: string, machine: Machine, ending: Ending, status: number, fault?: string): void {
  const report = {
    stop: ending.kind,
    status,
    fault,
    emulatedSeconds: machine.seconds,
    cycles: machine.cycles,
    instructions: machine.cpu.instructions,
    pc: ending.kind === 'fault' ? ending.exception.registers[15] : machine.cpu.registers.pc,
    diagnostics: machine.sim.diagnostics.all.map(({ id, message, pc, count }) => ({ id, message, pc, count })),
  };
  writing(path, () => writeFileSync(path, `${JSON.stringify(report, null, 2)}\n`));
}
