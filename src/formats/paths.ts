import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';

/**
 * The absolute form of a path that the user typed, perhaps on another system. Backslashes separate folders, as on
 * Windows, and an accent matches whether it is one character or two, as on macOS. A name that exists as typed stays.
 */
export function resolvePath(cwd: string, typed: string): string {
  const path = resolve(cwd, typed);
  const folder = dirname(path);
  if (folder === path || existsSync(path)) return path;
  const name = basename(path);
  const parent = resolvePath(cwd, folder);
  const namesake = [name, name.normalize('NFC'), name.normalize('NFD')].find((form) =>
    existsSync(resolve(parent, form)),
  );
  if (namesake === undefined && name.includes('\\')) return resolvePath(parent, name.replaceAll('\\', '/'));
  return resolve(parent, namesake ?? name);
}

/** The same from the current folder, but a path that needs no correction stays short, as messages should show it. */
export function correctPath(typed: string): string {
  const path = resolvePath('.', typed);
  return path === resolve(typed) ? typed : path;
}
