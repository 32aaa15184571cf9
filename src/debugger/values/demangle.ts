import * as bindings from 'gecko-profiler-demangle/index_bg.js';
import { readFileSync } from 'node:fs';

/** Node has WebAssembly, but its types come only with the DOM's. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { __wbindgen_start(): void } };
};

let started = false;

/** A C++ symbol as the source spells it. Any other name comes back as it is, and does not load the demangler. */
export function demangle(name: string): string {
  if (!name.startsWith('_Z')) return name;
  if (!started) {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(moduleBytes()), { './index_bg.js': bindings });
    bindings.__wbg_set_wasm(exports);
    exports.__wbindgen_start();
    started = true;
  }
  return bindings.demangle_any(name).replace(/^\{vtable\((.*)\)\}$/, 'vtable for $1');
}

/** The package's own entry point needs a bundler that links WebAssembly, which esbuild does not. */
function moduleBytes(): Uint8Array {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- esbuild puts the file's bytes here
    return require('gecko-profiler-demangle/index_bg.wasm');
  } catch {
    return readFileSync(require.resolve('gecko-profiler-demangle/index_bg.wasm'));
  }
}
