import { z } from 'zod';
import { InputError } from '../formats/input-error';
import { suggestion } from '../formats/nearest-name';
import { launchSchema } from '../dap/launch-settings';
import type { LoadOptions } from './api';

const { device, board, cwd, loadFiles, speed, sdCard, usbDrive, tcpPorts } = launchSchema.shape;

const schema = z.object({
  ...{ device, board, cwd, loadFiles, speed, sdCard, usbDrive, tcpPorts },
  engine: z.enum(['translator', 'interpreter'], { error: 'must be "translator" or "interpreter"' }).optional(),
  devices: z.record(z.string(), z.unknown(), { error: 'must be an object of devices by name' }).optional(),
});

/** For callers whom no compiler has checked. */
export function checkOptions(image: string, options: LoadOptions): void {
  if (typeof image !== 'string') throw new InputError('load takes the path of an image first, and then its options.');
  const names = Object.keys(schema.shape);
  const unknown = Object.keys(Object(options) as object).find((key) => !names.includes(key));
  if (unknown !== undefined) {
    const advice = suggestion(unknown, names, `the options are ${names.join(', ')}.`);
    throw new InputError(`load has no option "${unknown}"; ${advice}`);
  }
  const issue = schema.safeParse(options).error?.issues[0];
  if (issue?.path.length === 0) throw new InputError('The options of load must be an object.');
  if (issue) throw new InputError(`In the options of load, "${issue.path.join('.')}" ${issue.message}.`);
}
