import { encode } from 'fast-png';
import { writeFileSync } from 'node:fs';
import { accessOutput } from '../../machine/host/output-files';
import type { Machine } from '../../machine/machine';

/** For a panel whose size nothing has told yet. */
const QVGA = { width: 320, height: 240 };

/** Saves the panel at its own resolution. One that shows nothing is black, and the reason is returned. */
export function writeScreenshot(path: string, machine: Machine): string | undefined {
  const frame = machine.screen();
  const png =
    frame.blank === undefined
      ? encode({ width: frame.width, height: frame.height, data: frame.rgba, channels: 4 })
      : encode({ ...QVGA, data: new Uint8Array(3 * QVGA.width * QVGA.height), channels: 3 });
  accessOutput(path, () => writeFileSync(path, png));
  return frame.blank;
}
