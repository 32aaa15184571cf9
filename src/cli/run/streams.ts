import { fstatSync, type Stats } from 'node:fs';

/** Windows cannot describe every handle that a program may be started with. */
function statsOf(descriptor: number): Stats | undefined {
  try {
    return fstatSync(descriptor);
  } catch {
    return undefined;
  }
}

/** What standard input is, if it is a pipe or a file. On Windows, Node.js calls no pipe a FIFO or a socket. */
export function kindOfInput(): 'pipe' | 'file' | undefined {
  const stats = statsOf(0);
  if (!stats || stats.isCharacterDevice() || stats.isDirectory()) return undefined;
  return stats.isFile() ? 'file' : 'pipe';
}

/** Whether standard output and standard error are one terminal or one log. */
export function isOneStream(): boolean {
  if (process.stdout.isTTY && process.stderr.isTTY) return true;
  const [output, error] = [statsOf(1), statsOf(2)];
  return output !== undefined && output.ino !== 0 && output.ino === error?.ino && output.dev === error.dev;
}
