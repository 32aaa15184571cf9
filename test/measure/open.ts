import { dirname } from 'node:path';
import { onTestFinished } from 'vitest';
import { Debuggee } from '../../src/debugger/debuggee';
import type { DebugSettings } from '../../src/debugger/settings';

/** A machine with its program, before its first instruction. */
export async function open(elf: string, settings: Partial<DebugSettings> = {}) {
  const debuggee = await Debuggee.open({ images: [elf], cwd: dirname(elf), ...settings }, () => performance.now());
  onTestFinished(() => debuggee.close());
  return debuggee;
}
