import { appendFileSync, openSync } from 'node:fs';
import type { GdbServer } from '../../gdb/server';
import { describeFault } from '../../machine/faults';
import { accessOutput } from '../../machine/host/output-files';
import { openMachine, type OpenMachine } from '../../machine/open';
import { duration } from '../../sim/notation';
import { command } from '../arguments';
import { RUN } from '../help';
import { tell } from '../printable';
import { prepareFiles, writeReport } from './files';
import type { Measuring } from './measure';
import { readRunOptions, type RunOptions } from './options';
import { Run, type Ending } from './run';

/** A shell's way to say that a signal ended a program: 128 and the signal's number. */
const SIGNAL_STATUSES: Partial<Record<NodeJS.Signals, number>> = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

export const main = command(RUN, async (args) => {
  const options = readRunOptions(args);
  const opened = await openMachine(options.setup);
  try {
    prepareFiles(options, opened);
    const measuring = await startMeasuring(opened, options);
    const { vcdFile } = options;
    const vcd = vcdFile === undefined ? undefined : new (await import('./vcd-file')).VcdFile(vcdFile, opened.machine);
    const gdb = await listenForGdb(opened, options, measuring);
    for (const [uart, port] of Object.entries(opened.uartPorts)) tell(`${uart.toUpperCase()} is on 127.0.0.1:${port}.`);
    for (const [name, port] of Object.entries(opened.forwardedPorts)) tell(`${name} is on 127.0.0.1:${port}.`);
    // A resumed machine has some time behind it.
    const timeout = opened.machine.sim.nanoseconds.ticks + options.timeout;
    const run = new Run(opened, { ...options, timeout }, gdb, measuring?.history);
    const { serialLogFile: log } = options;
    if (log !== undefined) {
      const descriptor = accessOutput(log, () => openSync(log, 'w'));
      run.output.flushed.on((bytes) => accessOutput(log, () => appendFileSync(descriptor, bytes)));
    }
    if (gdb) tell(`Waiting for GDB on 127.0.0.1:${gdb.port}.`);
    const ending = await run.toEnd();
    const status = statusOf(ending, options);
    await gdb?.close(status);
    await conclude(run, opened, options, ending, status);
    measuring?.save();
    vcd?.close();
    return status;
  } finally {
    await opened.close();
  }
});

async function listenForGdb(
  { machine }: OpenMachine,
  { gdbPort }: RunOptions,
  measuring: Measuring | undefined,
): Promise<GdbServer | undefined> {
  if (gdbPort === undefined) return undefined;
  const [{ GdbServer }, { History }] = await Promise.all([
    import('../../gdb/server'),
    import('../../debugger/history/history'),
  ]);
  const history = measuring?.history.enabled ? measuring.history : new History(machine, () => performance.now());
  return GdbServer.listen(history, gdbPort);
}

async function startMeasuring(opened: OpenMachine, options: RunOptions): Promise<Measuring | undefined> {
  if ((options.coverageFile ?? options.profileFile ?? options.traceFile) === undefined) return undefined;
  return new (await import('./measure')).Measuring(opened, options);
}

function statusOf(ending: Ending, { expectText }: RunOptions): number {
  const unmet = expectText === undefined ? 0 : 1;
  switch (ending.kind) {
    case 'expect-text':
      return 0;
    case 'fail-text':
    case 'diagnostic':
    case 'fault':
      return 1;
    case 'exit':
      // A status has eight bits, and 256 must not pass for success.
      return ending.status === 0 ? unmet : ending.status & 0xff || 1;
    case 'interrupted':
      return SIGNAL_STATUSES[ending.signal] ?? 1;
    default:
      return unmet;
  }
}

/** Says why the run failed, if it did, and writes the files. */
async function conclude(
  run: Run,
  { machine }: OpenMachine,
  options: RunOptions,
  ending: Ending,
  status: number,
): Promise<void> {
  const { expectText, failText, reportFile, screenshotFile } = options;
  const { screen } = run;
  const time = duration(machine.seconds);
  for (const { id, pc, count } of run.diagnostics)
    if (count > 1) await run.tellAt(pc, `${count} times in all. [${id}]`);
  let fault: string | undefined;
  if (ending.kind === 'fault') {
    fault = describeFault(machine.bus, ending.exception);
    await run.tellAt(ending.exception.registers[15], `${fault} The firmware has no handler for it.`);
  }
  if (ending.kind === 'fail-text') screen.tell(`The fail text ${JSON.stringify(failText)} appeared after ${time}.`);
  else if (expectText !== undefined && ending.kind !== 'expect-text') {
    screen.tell(`The text ${JSON.stringify(expectText)} did not appear in ${time}.`);
  }
  screen.finishLine();
  if (reportFile !== undefined) writeReport(reportFile, machine, run.diagnostics, ending, status, fault);
  if (screenshotFile !== undefined) {
    const whyBlank = (await import('./screenshot')).writeScreenshot(screenshotFile, machine);
    if (whyBlank) screen.tell(`${screenshotFile} is black. ${whyBlank}`);
  }
}
