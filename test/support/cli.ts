/** Runs the bundled `lpc24xx` command as a user would. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, vi } from 'vitest';
import { bundle } from '../../scripts/bundles';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const DEMO = join(ROOT, 'examples', 'lcd-demo', 'lcd-demo.elf');

/** A folder that goes when the test ends. */
export function scratchFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'lpc24xx-')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Call it at the top of a test file. */
export function useCli() {
  const folder = mkdtempSync(join(tmpdir(), 'lpc24xx-cli-'));
  const path = join(folder, 'cli.js');
  beforeAll(async () => void (await bundle(ROOT, 'cli', folder)));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));

  return {
    path,
    run(args: string[], options: { cwd?: string; input?: string } = {}) {
      const limits = { timeout: 50_000, maxBuffer: 1 << 26 };
      const { status, stdout, stderr } = spawnSync(process.execPath, [path, ...args], { ...options, ...limits });
      return { status, stdout: stdout.toString(), stderr: stderr.toString() };
    },
    start: (args: string[], cwd?: string) => start(process.execPath, [path, ...args], cwd),
  };
}

/** Starts a program that is ended with the test at the latest. */
export function start(program: string, args: string[], cwd?: string) {
  const child = spawn(program, args, { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  const text = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (data) => (text[name] += data));
  return {
    child,
    text,
    status: once(child, 'close').then(([status]) => status as number | null),
    async sees(name: 'stdout' | 'stderr', pattern: RegExp) {
      await vi.waitFor(() => expect(text[name]).toMatch(pattern), { timeout: 30_000, interval: 10 });
      return pattern.exec(text[name])!;
    },
  };
}
