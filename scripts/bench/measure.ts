import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { ROOT } from '../project';

export const CLI = join(ROOT, 'dist', 'cli.js');

/** With this variable Node.js reads a bundle of certificates as it starts, which has nothing to do with us. */
const ENVIRONMENT = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export interface Measured {
  /** User and system time of the whole process, all threads together, in seconds. */
  readonly cpu: number;
  /** Seconds until its first output, or its end. */
  readonly firstOutput: number;
  /** Standard output, then standard error. */
  readonly output: string;
}

/** Runs a command to its end, and fails unless it succeeds. `drive` may talk to it on standard input meanwhile. */
export async function measure(command: string[], drive?: (child: ChildProcess) => void): Promise<Measured> {
  const started = performance.now();
  const child = spawn('bash', ['-c', '"$@" && times >&3', 'bash', ...command], {
    env: ENVIRONMENT,
    stdio: [drive ? 'pipe' : 'ignore', 'pipe', 'pipe', 'pipe'],
  });
  const texts = ['', '', '', ''];
  let firstOutput = Infinity;
  for (const descriptor of [1, 2, 3]) {
    child.stdio[descriptor]?.on('data', (data) => {
      firstOutput = Math.min(firstOutput, (performance.now() - started) / 1000);
      texts[descriptor] += data;
    });
  }
  drive?.(child);
  const [status] = await once(child, 'close');
  if (status !== 0) throw new Error(`${command.join(' ')} failed:\n${texts[2]}`);
  const times = [...texts[3].matchAll(/(\d+)m([\d.,]+)s/g)].slice(2);
  const cpu = times.reduce(
    (sum, [, minutes, seconds]) => sum + 60 * Number(minutes) + Number(seconds.replace(',', '.')),
    0,
  );
  return { cpu, firstOutput, output: texts[1] + texts[2] };
}

export function lpc24xx(...args: string[]): Promise<Measured> {
  return measure([process.execPath, CLI, 'run', ...args]);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median of each measurement. They take turns, so that a busy moment does not fall on one alone. */
export async function medians(rounds: number, ...measurements: (() => Promise<number>)[]): Promise<number[]> {
  const results = measurements.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [n, measurement] of measurements.entries()) results[n].push(await measurement());
  }
  return results.map(median);
}

export function report(what: string, result: string, target?: string): void {
  console.log(`  ${what.padEnd(52)}${result}${target ? `  (target ${target})` : ''}`);
}
