import { writeFileSync } from 'node:fs';
import { Debuggee } from '../../debugger/debuggee';
import type { History } from '../../debugger/history/history';
import { accessOutput } from '../../machine/host/output-files';
import type { OpenMachine } from '../../machine/open';
import { tell } from '../printable';
import type { RunOptions } from './options';

/** A trace looks only a short way back. */
const TRACE_HISTORY_MEGABYTES = 64;

function write(path: string, text: string): void {
  accessOutput(path, () => writeFileSync(path, text));
}

/** Measures what the options ask for, from now on. */
export class Measuring {
  private readonly debuggee: Debuggee;

  constructor(
    opened: OpenMachine,
    private readonly options: RunOptions,
  ) {
    const { setup, coverageFile, profileFile, traceFile } = options;
    const historyMegabytes = traceFile === undefined ? 0 : TRACE_HISTORY_MEGABYTES;
    const settings = { ...setup, coverageFile, profileFile, historyMegabytes };
    this.debuggee = new Debuggee(settings, opened, [], () => performance.now());
  }

  /** The machine must be run through it. */
  get history(): History {
    return this.debuggee.history;
  }

  save(): void {
    const { measurements } = this.debuggee;
    const { traceFile } = this.options;
    const remark = measurements.save(write);
    if (remark) tell(remark);
    if (traceFile === undefined) return;
    const rows = measurements.trace().map(({ text }) => `${text}\n`);
    write(traceFile, rows.join(''));
  }
}
