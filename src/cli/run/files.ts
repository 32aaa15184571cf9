import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { stackUse } from '../../debugger/measure/stack-use';
import { accessOutput } from '../../machine/host/output-files';
import type { Machine } from '../../machine/machine';
import type { OpenMachine } from '../../machine/open';
import type { Diagnostic } from '../../sim/diagnostics';
import type { RunOptions } from './options';
import type { Ending } from './run';

/** Finds out before a long run, not after it, that a file cannot be written. Missing folders are made. */
export function prepareFiles(
  { screenshotFile, vcdFile, serialLogFile, reportFile, coverageFile, profileFile, traceFile }: RunOptions,
  { outputs }: OpenMachine,
): void {
  for (const path of [screenshotFile, vcdFile, serialLogFile, reportFile, coverageFile, profileFile, traceFile]) {
    if (path === undefined) continue;
    accessOutput(path, () => {
      const stats = statSync(path, { throwIfNoEntry: false });
      if (!stats) mkdirSync(dirname(path), { recursive: true });
      // A device or a pipe, such as /dev/stderr, holds nothing that could be lost.
      if (!stats || stats.isFile() || stats.isDirectory()) outputs.reserve(path);
    });
  }
}

export function writeReport(
  path: string,
  machine: Machine,
  diagnostics: readonly Diagnostic[],
  ending: Ending,
  status: number,
  fault?: string,
): void {
  const report = {
    stop: ending.kind,
    status,
    fault,
    emulatedSeconds: machine.seconds,
    cycles: machine.cycles,
    instructions: machine.cpu.instructions,
    pc: ending.kind === 'fault' ? ending.exception.registers[15] : machine.cpu.registers.pc,
    stacks: stackUse(machine),
    diagnostics: diagnostics.map(({ id, message, pc, count }) => ({ id, message, pc, count })),
  };
  accessOutput(path, () => writeFileSync(path, `${JSON.stringify(report, null, 2)}\n`));
}
