import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

/** A VS Code keeps two cores busy, so these run one at a time, after the rest. */
const IN_VS_CODE = ['test/extension/{kit,reverse,timeline,walkthrough}.test.ts', 'test/*/vscode.test.ts'];
const TIMEOUTS = { testTimeout: 60_000, hookTimeout: 120_000 };

export default defineConfig({
  test: {
    reporters: ['default', fileURLToPath(new URL('scripts/left-out-reporter.ts', import.meta.url))],
    projects: [
      {
        test: {
          ...TIMEOUTS,
          name: 'node',
          include: ['test/**/*.test.ts'],
          exclude: IN_VS_CODE,
          maxWorkers: availableParallelism(),
        },
      },
      { test: { ...TIMEOUTS, name: 'vscode', include: IN_VS_CODE, maxWorkers: 1, sequence: { groupOrder: 1 } } },
    ],
  },
});
