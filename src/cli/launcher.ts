// The `lpc24xx` command. It runs the bundle of main.ts, with the bytecode that the build has cached for it if that
// suits this Node.js, since compiling the bundle would take longer than the rest of starting up.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const filename = join(__dirname, 'commands.js');
const cache = join(__dirname, 'commands.cache');

export const script = new Script(readFileSync(filename, 'latin1'), {
  filename,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
script.runInThisContext()(require, filename, __dirname);
