import { existsSync } from 'node:fs';
import { parseImage, type Image } from './image';
import { InputError } from './input-error';
import { resolvePath } from './paths';
import { readInputFile } from './read-file';

/** Reads a firmware image from disk. `address` places a raw binary. */
export function readImage(path: string, address?: number): Image {
  return parseImage(path, readInputFile(path), address);
}

/** Splits `IMAGE[@ADDRESS]`, and finds the path from `cwd`. An `@` that belongs to a file's or folder's name is left alone. */
export function parseImageArgument(argument: string, cwd = '.'): { path: string; address?: number } {
  const match = /^(.+)@([^@/\\.]*)$/s.exec(argument);
  const whole = resolvePath(cwd, argument);
  if (!match || existsSync(whole)) return { path: whole };
  const [, name, digits] = match;
  const path = resolvePath(cwd, name);
  if (!/^(0x[0-9a-f]+|[1-9]\d*|0+)$/i.test(digits) || Number(digits) > 0xffffffff) {
    throw new InputError(`${path}: "${digits}" is not a 32-bit address; write it like ${name}@0x40000000.`);
  }
  return { path, address: Number(digits) };
}
