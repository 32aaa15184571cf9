// Runs scripts/<name>.ts, installing the npm packages first if they are missing or out of date.
// This file is plain JavaScript because nothing can run TypeScript before that.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = dirname(dirname(fileURLToPath(import.meta.url)));
const read = (...parts) => JSON.parse(readFileSync(join(root, ...parts), 'utf8'));

function packagesAreInstalled() {
  try {
    const installed = read('node_modules', '.package-lock.json').packages;
    return Object.entries(read('package-lock.json').packages).every(
      ([name, { version, optional }]) => name === '' || optional || installed[name]?.version === version,
    );
  } catch {
    return false;
  }
}

if (parseInt(process.versions.node) < 20) {
  console.error(`This project needs Node.js 20 or newer, and this is ${process.version}.`);
  process.exit(1);
}

if (!packagesAreInstalled()) {
  console.log('Installing the npm packages.');
  const install = existsSync(join(root, 'node_modules')) ? 'install --no-save' : 'ci';
  // Through a shell, because npm is a batch file on Windows.
  const command = `npm ${install} --include=dev --ignore-scripts --no-audit --no-fund`;
  if (spawnSync(command, { cwd: root, stdio: 'inherit', shell: true }).status !== 0) process.exit(1);
}

const [name] = process.argv.splice(2, 1);
const require = createRequire(import.meta.url);
require('tsx/cjs');
require(`./${name}.ts`);
