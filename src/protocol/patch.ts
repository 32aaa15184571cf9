/** What turns one model into the next. */
export type Patch =
  | { readonly value: unknown }
  /** For an object, or an array that keeps its length. */
  | { readonly keys: Readonly<Record<string, Patch>> }
  /** For a byte array that keeps its length: pairs of offset and length, and their bytes end to end. */
  | { readonly runs: readonly number[]; readonly bytes: Uint8Array };

/** Whether the patch needs no earlier model. */
export function isWhole(patch: Patch): boolean {
  return !('keys' in patch || 'runs' in patch);
}

/** Objects on the way to a change are copied, so what is the same stays identical. Byte arrays change in place. */
export function applyPatch(model: unknown, patch: Patch): unknown {
  if ('keys' in patch) {
    const copy = (Array.isArray(model) ? [...model] : { ...(model as object) }) as Record<string, unknown>;
    for (const [key, inner] of Object.entries(patch.keys)) {
      copy[key] = applyPatch(copy[key], inner);
      if (copy[key] === undefined && !Array.isArray(copy)) delete copy[key];
    }
    return copy;
  }
  if (!('runs' in patch)) return patch.value;
  for (let i = 0, from = 0; i < patch.runs.length; from += patch.runs[i + 1], i += 2) {
    (model as Uint8Array).set(patch.bytes.subarray(from, from + patch.runs[i + 1]), patch.runs[i]);
  }
  return model;
}
