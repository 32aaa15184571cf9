import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../../scripts/project';

function runSuiteWithALeftOutTest(CI: string) {
  const root = mkdtempSync(join(tmpdir(), 'left-out-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  mkdirSync(join(root, 'test'));
  writeFileSync(
    join(root, 'test', 'a.test.ts'),
    `test('runs', () => {}); describe.runIf(false)('against QEMU', () => test('agrees', () => {}));`,
  );
  const vitest = join(ROOT, 'node_modules', 'vitest', 'vitest.mjs');
  const args = [vitest, 'run', '--globals', '--root', root, '--config', join(ROOT, 'vitest.config.mjs')];
  return spawnSync(process.execPath, args, { encoding: 'utf8', env: { ...process.env, CI } });
}

test.each([
  ['outside CI the run passes', '', 0],
  ['in CI the run fails', 'true', 1],
])('a left-out test is named, and %s', (_, CI, status) => {
  expect(runSuiteWithALeftOutTest(CI)).toMatchObject({
    status,
    stderr: expect.stringContaining('a.test.ts > against QEMU'),
  });
});
