import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/project';
import { EXAMPLES } from '../../src/extension/example-list';
import { useCli } from '../support/cli';

const cli = useCli();

test.each(EXAMPLES)('the scenario of $name passes, with no diagnostic', ({ name }) => {
  const scenario = join(ROOT, 'examples', name, `${name}.lpc24xx-scenario.yaml`);
  const { status, stderr } = cli.run(['run', '--scenario', scenario, '--diagnostic', '*=stop']);
  expect(status, stderr).toBe(0);
});
