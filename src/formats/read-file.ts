import { readFileSync, statSync } from 'node:fs';
import { InputError } from './input-error';

export const MEGABYTE = 1 << 20;
const DEFAULT_LIMIT = 512 * MEGABYTE;
const CAUSES: Record<string, string | undefined> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'does not exist',
  EACCES: 'cannot be read: permission denied',
  EPERM: 'cannot be read: permission denied',
  EBUSY: 'cannot be read: another program has locked it',
};

/** Runs `access` on a file or folder that the user named. Whatever goes wrong is an `InputError`. */
export function accessInput<T>(path: string, access: () => T): T {
  try {
    return access();
  } catch (error) {
    if (error instanceof InputError) throw error;
    const code = (error as NodeJS.ErrnoException).code ?? 'unknown error';
    throw new InputError(`${path} ${CAUSES[code] ?? `cannot be read (${code})`}.`);
  }
}

/** @param what The start of the sentence, such as a file's name. */
export function checkSize(what: string, bytes: number, limit: number): void {
  if (bytes <= limit) return;
  const [size, most] = [bytes, limit].map((each) => Math.ceil(each / MEGABYTE));
  throw new InputError(`${what} is too large: it has ${size} MB, and the limit is ${most} MB.`);
}

/** Gives the size of a file that the user named, or throws an `InputError` if it is no file or too large. */
export function checkInputFile(path: string, limit: number): number {
  const stats = accessInput(path, () => statSync(path));
  if (stats.isDirectory()) throw new InputError(`${path} is a folder, not a file.`);
  if (!stats.isFile()) throw new InputError(`${path} is a device or a pipe, not a file.`);
  checkSize(path, stats.size, limit);
  return stats.size;
}

/** Reads a file that the user named. Whatever goes wrong is an `InputError`. */
export function readInputFile(path: string, limit = DEFAULT_LIMIT): Uint8Array {
  checkInputFile(path, limit);
  const bytes = accessInput(path, () => readFileSync(path));
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}
