import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../scripts/commands';
import { ROOT } from '../../scripts/project';
import { scratchFolder } from '../support/cli';

const NPM = process.platform === 'win32' ? 'npm.cmd' : 'npm';
const DEMO = 'node_modules/lpc24xx/examples/lcd-demo/lcd-demo.elf';
const TYPED = `
  import { load, RunError, type I2cDevice } from 'lpc24xx';
  const sensor: I2cDevice = { bus: 'i2c', address: 0x48, read: () => 1 };
  export const reason = (error: unknown) => error instanceof RunError && error.reason;
  export const running = load('a.elf', { devices: { sensor } }).then(async (board) => {
    await board.runUntil({ text: 'ready' }, '2s');
    // @ts-expect-error A time needs a unit that exists.
    await board.runFor('2 days');
  });`;

test("the tarball of the last build, installed elsewhere, runs the example and the manual's test", () => {
  const cwd = scratchFolder();
  const quietly = { cwd, stdio: 'pipe' } as const;
  // In the checkout itself, npm would build again under the feet of other tests, whatever it is told.
  const copy = scratchFolder();
  for (const name of readdirSync(ROOT).filter((each) => !/^(node_modules|\.git|\.cache)$/.test(each)))
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  run(NPM, ['pack', copy], quietly);
  const [tarball] = readdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{}');
  run(NPM, ['install', '--offline', '--no-audit', '--no-fund', `./${tarball}`], quietly);
  expect(readdirSync(join(cwd, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['lpc24xx']);

  const command = ['exec', '--offline', '--', 'lpc24xx', 'run', DEMO, '--timeout', '2s', '--expect-text', 'LCD demo'];
  expect(run(NPM, command, quietly)).toContain('LCD demo');

  const [, sample] = /```js\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/library.md'), 'utf8'))!;
  writeFileSync(join(cwd, 'sample.mjs'), sample);
  expect(run(process.execPath, ['--test-reporter=tap', 'sample.mjs'], quietly)).toContain('# pass 1');
  expect(run(process.execPath, ['-p', 'Object.keys(require("lpc24xx")).sort().join()'], quietly).trim()).toBe(
    'InputError,RunError,load',
  );

  writeFileSync(join(cwd, 'typed.mts'), TYPED);
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  expect(run(process.execPath, [tsc, '--noEmit', '--strict', '--module', 'nodenext', 'typed.mts'], quietly)).toBe('');
});
