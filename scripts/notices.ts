import type { Metafile } from 'esbuild';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const LICENCE_FILE = /^(licen[cs]e|copying|notice)/i;

/** The folders of the packages that left at least one byte in a bundle. */
function bundledPackages(metafiles: Metafile[]): string[] {
  const folders = metafiles
    .flatMap((metafile) => Object.values(metafile.outputs))
    .flatMap((output) => Object.entries(output.inputs))
    .filter(([, input]) => input.bytesInOutput > 0)
    .flatMap(([file]) => PACKAGE_FOLDER.exec(file)?.[0] ?? []);
  return [...new Set(folders)].sort();
}

function notice(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && LICENCE_FILE.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), 'utf8').trim());
  return [`${name} ${version} (${license ?? 'no licence declared'})`, ...texts].join('\n\n');
}

/** Writes the licences of every bundled package to dist/THIRD-PARTY-NOTICES.txt. */
export function writeNotices(root: string, metafiles: Metafile[]): void {
  const notices = bundledPackages(metafiles).map((folder) => notice(resolve(root, folder)));
  const sections = ['The files in this folder include the following packages.', ...notices];
  writeFileSync(join(root, 'dist', 'THIRD-PARTY-NOTICES.txt'), `${sections.join(`\n\n${'-'.repeat(80)}\n\n`)}\n`);
}
