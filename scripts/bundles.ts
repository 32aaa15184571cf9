import { build, type BuildOptions, type Metafile } from 'esbuild';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { inlineFatFs } from './inline-fatfs';
import { writeNotices } from './notices';

const CLI_MAIN = 'src/cli/main.ts';

const COMMON: BuildOptions = {
  bundle: true,
  metafile: true,
  logLevel: 'warning',
  legalComments: 'none',
  // Names are kept and lines stay short, so a stack trace in a bug report is readable without a source map.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  sourcemap: 'linked',
  sourcesContent: false,
};

// Some packages' `main` is a UMD file whose `require` calls a bundler cannot follow, so `module` comes first.
const NODE: BuildOptions = {
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  mainFields: ['module', 'main'],
  plugins: [inlineFatFs],
  loader: { '.wasm': 'binary' },
};

function panelEntries(root: string): Record<string, string> {
  const folder = join(root, 'webview-ui');
  const panels = existsSync(folder) ? readdirSync(folder) : [];
  return Object.fromEntries(
    panels
      .filter((panel) => existsSync(join(folder, panel, 'main.tsx')))
      .map((panel) => [panel, `webview-ui/${panel}/main.tsx`]),
  );
}

const PARTS = {
  extension: (): BuildOptions => ({
    ...NODE,
    entryPoints: { extension: 'src/extension/extension.ts', worker: 'src/extension/worker.ts' },
    external: ['vscode'],
  }),
  cli: (): BuildOptions => ({ ...NODE, entryPoints: { cli: CLI_MAIN } }),
  panels: (root: string): BuildOptions => ({
    entryPoints: panelEntries(root),
    outdir: 'dist/webview',
    platform: 'browser',
    format: 'iife',
    target: 'es2022',
    jsx: 'automatic',
    jsxImportSource: 'preact',
    // A panel's page holds its script, styles and font inline.
    loader: { '.ttf': 'dataurl' },
    sourcemap: 'external',
  }),
};

type Part = keyof typeof PARTS;

function toPart(name: string): Part {
  if (Object.hasOwn(PARTS, name)) return name as Part;
  throw new Error(`There is no part "${name}" to build. The parts are ${Object.keys(PARTS).join(', ')}.`);
}

/** esbuild keeps an entry point's own shebang, and a second one is a syntax error. */
function hasShebang(root: string): boolean {
  const main = join(root, CLI_MAIN);
  return existsSync(main) && readFileSync(main, 'utf8').startsWith('#!');
}

export async function bundle(root: string, part: Part, outdir = 'dist'): Promise<Metafile | undefined> {
  const options: BuildOptions = { ...COMMON, absWorkingDir: root, outdir, ...PARTS[part](root) };
  if (part === 'cli' && !hasShebang(root)) options.banner = { js: '#!/usr/bin/env node' };
  const { metafile } = await build(options).catch((error: Error) => {
    // esbuild prints errors in the source itself.
    throw 'errors' in error ? new Error(`The ${part} did not build.`) : error;
  });
  if (part === 'cli') chmodSync(resolve(root, outdir, 'cli.js'), 0o755);
  return metafile;
}

/** Builds the named parts of the project at `root` into its dist/. With no names, builds all of dist/ afresh. */
export async function buildBundles(root: string, names: string[] = []): Promise<void> {
  const everything = names.length === 0;
  const parts = (everything ? Object.keys(PARTS) : names).map(toPart);
  if (everything) rmSync(join(root, 'dist'), { recursive: true, force: true });
  const metafiles = await Promise.all(parts.map((part) => bundle(root, part)));
  if (everything)
    writeNotices(
      root,
      metafiles.flatMap((metafile) => metafile ?? []),
    );
}
