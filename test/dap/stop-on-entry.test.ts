import { expect, test } from 'vitest';
import { readLaunchSettings } from '../../src/dap/launch-settings';

test('"Start Debugging and Stop on Entry" stops, also where the configuration would just run', () => {
  const entryOf = (more) => readLaunchSettings({ executable: 'a.elf', ...more }).runToEntryPoint;
  expect(entryOf({ runToEntryPoint: '' })).toBe('');
  expect(entryOf({ runToEntryPoint: '', stopOnEntry: true })).toBeUndefined();
  expect(entryOf({ runToEntryPoint: 'setup', stopOnEntry: true })).toBe('setup');
});
