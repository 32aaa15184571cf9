import type { ChildProcess } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { floodFirmware } from '../../test/robustness/flood';
import { WorkerRun } from '../../test/robustness/worker-run';
import { buildBundles } from '../bundles';
import { EXAMPLE, ROOT } from '../project';
import { CLI, measure, report } from './measure';
import { busyBoard } from './programs';
import { boardFile, canLog, cardFolder, programOf, rawImage, recordImage } from './sized-inputs';

const ROUNDS = 3;
const DEMO = join(EXAMPLE, 'lcd-demo.elf');
const TELL_PEAK = `process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS)); require(process.argv[1])`;

type Request = readonly [command: string, args?: object];

/** The arguments of `lpc24xx`, and the requests to send if it is the debug adapter. */
interface Command {
  readonly args: string[];
  readonly requests?: Request[];
}

const run = (timeout: string, ...args: string[]): Command => ({ args: ['run', '--timeout', timeout, ...args] });

function session(executable: string, ...requests: Request[]): Command {
  const start: Request[] = [
    ['initialize', { adapterID: 'lpc24xx', pathFormat: 'path' }],
    ['launch', { executable }],
    ['configurationDone'],
  ];
  return { args: ['dap'], requests: [...start, ...requests, ['disconnect']] };
}

/** Each of these requests reads every unit. */
function debugging(executable: string): Command {
  return session(
    executable,
    ['setFunctionBreakpoints', { breakpoints: [{ name: 'work1_1' }] }],
    ['setBreakpoints', { source: { path: join(dirname(executable), 'unit2.c') }, breakpoints: [{ line: 4 }] }],
    ['evaluate', { expression: '*(block7_t *)&data3' }],
    ['completions', { text: 'da', column: 3 }],
  );
}

/** What grows, its usual size, and the command for a size. */
function cases(folder: string): [string, number, (size: number) => Command][] {
  const out = join(folder, 'out');
  const saved = join(folder, 'saved');
  const flood = (way: 'UART' | 'semihosting', kilobytes: number): Command =>
    run('1000s', floodFirmware(way, 64, 16 * kilobytes));
  return [
    ['Intel HEX, kB loaded', 500, (size) => run('1ms', recordImage(folder, 'ihex', size))],
    ['S-record, kB loaded', 500, (size) => run('1ms', recordImage(folder, 'srec', size))],
    ['ELF in the debugger, source files', 30, (size) => debugging(programOf(size))],
    ['ELF with coverage, source files', 30, (size) => run('10ms', programOf(size), '--coverage-file', out)],
    ['board file, devices', 16, (size) => run('1ms', DEMO, '--board', boardFile(folder, size))],
    ['card folder, files', 100, (size) => run('1ms', DEMO, '--sd-card', cardFolder(folder, size))],
    [
      'saving a machine, MB in use',
      4,
      (size) => run('1ms', rawImage(folder, 1024 * size), '--save-file', saved + size),
    ],
    ['resuming it, MB in use', 4, (size) => run('1ms', rawImage(folder, 1024 * size), '--resume-file', saved + size)],
    ['CAN log, frames', 20_000, (size) => run('1ms', DEMO, '--can-replay', canLog(folder, size))],
    ['trace, seconds run', 2, (size) => run(`${size}s`, busyBoard(), '--trace-file', out)],
    ['profile, seconds run', 2, (size) => run(`${size}s`, busyBoard(), '--profile-file', out)],
    ['VCD file, seconds run', 1, (size) => run(`${size}s`, busyBoard(), '--vcd-file', out)],
    ['UART output, kB', 200, (size) => flood('UART', size)],
    ['semihosting output, kB', 2000, (size) => flood('semihosting', size)],
    ['restarts', 5, (size) => session(DEMO, ...Array.from({ length: size }, (): Request => ['restart']))],
  ];
}

/** Sends each request when the one before it has been answered. */
function send({ stdin, stdout }: ChildProcess, requests: Request[]): void {
  let seq = 0;
  const sendNext = (): void => {
    const [command, args] = requests[seq++];
    const json = JSON.stringify({ seq, type: 'request', command, arguments: args });
    stdin?.write(`Content-Length: ${Buffer.byteLength(json)}\r\n\r\n${json}`);
  };
  let heard = '';
  stdout?.on('data', (data) => {
    heard += data;
    if (seq < requests.length && heard.includes(`"request_seq":${seq},`)) sendNext();
  });
  sendNext();
}

/** The median CPU time and peak memory of the whole process. */
async function cost({ args, requests }: Command): Promise<string> {
  const [seconds, megabytes]: number[][] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    const drive = requests && ((child: ChildProcess): void => send(child, requests));
    const { cpu, output } = await measure([process.execPath, '-e', TELL_PEAK, CLI, ...args], drive);
    if (output.includes('"success":false')) throw new Error(`A request failed:\n${output}`);
    seconds.push(cpu);
    megabytes.push(Number(/peak (\d+)/.exec(output)?.[1]) / 1024);
  }
  const [time, memory] = [seconds, megabytes].map((values) => values.sort((a, b) => a - b)[ROUNDS >> 1]);
  return `${time.toFixed(2)} s, ${memory.toFixed(0)} MB`;
}

/** The memory of a process that starts one worker after another, as the extension host does. */
async function reportLaunches(): Promise<void> {
  await buildBundles(ROOT, ['extension']);
  const held: string[] = [];
  for (let n = 1; n <= 50; n++) {
    const worker = new WorkerRun('demo', join(ROOT, 'dist', 'worker.js'));
    await worker.launch({ executable: DEMO, uartPorts: { uart1: 0 }, tcpPorts: { 80: 0 } });
    await worker.stop();
    if (n === 5 || n === 50) held.push(`${(process.memoryUsage.rss() / 2 ** 20).toFixed(0)} MB`);
  }
  report('held after launches in a worker: 5, 50', held.join('; '), 'flat');
}

/** Prints what each input and output costs at its usual size and at ten times that. */
export async function benchmarkScaling(): Promise<void> {
  const folder = mkdtempSync(join(tmpdir(), 'lpc24xx-'));
  try {
    report('the example for 1 ms, which every row includes', await cost(run('1ms', DEMO)));
    for (const [what, usual, command] of cases(folder)) {
      report(`${what}: ${usual}, ${10 * usual}`, `${await cost(command(usual))}; ${await cost(command(10 * usual))}`);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  await reportLaunches();
}
