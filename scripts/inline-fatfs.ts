import type { Plugin } from 'esbuild';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/**
 * js-fatfs loads its WebAssembly from a file that it finds through `import.meta.url`, and a CommonJS bundle has
 * neither. This hands it the bytes through Emscripten's `wasmBinary` setting.
 */
export const inlineFatFs: Plugin = {
  name: 'inline-fatfs',
  setup(build) {
    build.onLoad({ filter: /js-fatfs[\\/]dist[\\/]fatfs\.js$/ }, ({ path }) => {
      const wasm = readFileSync(join(dirname(path), 'fatfs.wasm')).toString('base64');
      const source = readFileSync(path, 'utf8').replaceAll('import.meta.url', 'bundleUrl');
      const settings = 'var Module=moduleArg;';
      if (!source.includes(settings)) throw new Error('js-fatfs has changed: scripts/inline-fatfs.ts needs updating.');
      return {
        contents:
          `const bundleUrl = require('node:url').pathToFileURL(__filename).href;\n` +
          source.replace(settings, `${settings}Module.wasmBinary=Buffer.from('${wasm}','base64');`),
      };
    });
  },
};
