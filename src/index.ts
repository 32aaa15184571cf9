/** The library: runs firmware in a test of your own. */
import type { Emulator, LoadOptions } from './library/api';
import { openEmulator } from './library/emulator';

export { InputError } from './formats/input-error';
export type * from './library/api';
export { RunError } from './library/run-error';

/**
 * Powers on a board with the firmware in it. It stands before its first instruction until you run it.
 * @param image The path of an ELF, Intel HEX, S-record or raw image. A raw one may end in `@ADDRESS`.
 */
export function load(image: string, options: LoadOptions = {}): Promise<Emulator> {
  return openEmulator(image, options);
}
