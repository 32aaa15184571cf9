import { build, type BuildOptions, type Metafile, type Plugin } from 'esbuild';
import { join } from 'node:path';

/** Together these are twice the size of all else, and most runs need none of them. By import, the file each gets. */
const FILES: Readonly<Record<string, string>> = {
  zod: 'zod.js',
  'js-fatfs': 'fatfs.js',
  'gecko-profiler-demangle/index_bg.wasm': 'demangler.js',
};

/** Keeps the large packages out of a bundle, in files of their own that are read only when they are needed. */
export class LargePackages {
  private readonly used = new Set<string>();

  readonly plugin: Plugin = {
    name: 'large-packages',
    setup: ({ onResolve }) =>
      onResolve({ filter: /^[a-z]/ }, ({ path, kind }) => {
        if (!Object.hasOwn(FILES, path)) return undefined;
        if (kind === 'require-resolve') return { path, external: true };
        this.used.add(path);
        return { path: `./packages/${FILES[path]}`, external: true };
      }),
  };

  /** Bundles those that the plugin has met, into `packages` in the output folder. */
  async write({ outdir = '.', ...options }: BuildOptions): Promise<(Metafile | undefined)[]> {
    const builds = [...this.used].map((name) => {
      const stdin = { contents: `module.exports = require('${name}');`, resolveDir: options.absWorkingDir };
      return build({ ...options, stdin, outfile: join(outdir, 'packages', FILES[name]), sourcemap: false });
    });
    return (await Promise.all(builds)).map(({ metafile }) => metafile);
  }
}
