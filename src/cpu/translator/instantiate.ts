import { setFlagsFromString } from 'node:v8';

/** V8's own default, in Node.js 20. */
const USUAL_BUDGET = 1_800_000;
const BUDGET_A_BYTE = 10_000;

/**
 * Compiles a translation, and gives its function.
 *
 * V8 first compiles quickly, and again with its optimiser once a budget of executed code is used up. The usual budget
 * suits programs that run for long; here most translations would cost more to optimise than they ever run for. An
 * instance takes its budget from a flag as it is made, so the flag is changed for just that moment.
 */
export function instantiate(bytes: Uint8Array, host: Record<string, unknown>): unknown {
  const module = new WebAssembly.Module(bytes);
  setFlagsFromString(`--wasm-tiering-budget=${Math.min(BUDGET_A_BYTE * bytes.length, 2 ** 30)}`);
  const instance = new WebAssembly.Instance(module, { host });
  setFlagsFromString(`--wasm-tiering-budget=${USUAL_BUDGET}`);
  return instance.exports.run;
}
