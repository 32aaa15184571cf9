import type { Patch } from '../protocol/patch';

/** Byte arrays are compared in pieces of this size, which is less than a row of most pictures. */
const PIECE = 512;

function bytesDifference(before: Uint8Array, after: Uint8Array): Patch | undefined {
  const old = Buffer.from(before.buffer, before.byteOffset, before.length);
  if (old.equals(after)) return undefined;
  const runs: number[] = [];
  let total = 0;
  for (let start = 0, runEnd = -1; start < after.length; start += PIECE) {
    const end = Math.min(start + PIECE, after.length);
    if (old.compare(after, start, end, start, end) === 0) continue;
    if (runEnd === start) runs[runs.length - 1] += end - start;
    else runs.push(start, end - start);
    total += end - start;
    runEnd = end;
  }
  const bytes = new Uint8Array(total);
  for (let i = 0, at = 0; i < runs.length; at += runs[i + 1], i += 2) {
    bytes.set(after.subarray(runs[i], runs[i] + runs[i + 1]), at);
  }
  return { runs, bytes };
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !ArrayBuffer.isView(value);
}

function lengthOf(value: object): number | undefined {
  return Array.isArray(value) ? value.length : undefined;
}

/** What to send to a panel that has `before`; undefined if nothing. Identical parts are not looked into. */
export function difference(before: unknown, after: unknown): Patch | undefined {
  if (Object.is(before, after)) return undefined;
  if (before instanceof Uint8Array && after instanceof Uint8Array && before.length === after.length) {
    return bytesDifference(before, after);
  }
  if (!isRecord(before) || !isRecord(after) || lengthOf(before) !== lengthOf(after)) return { value: after };
  let keys: Record<string, Patch> | undefined;
  for (const key of Object.keys(after)) {
    const patch = difference(before[key], after[key]);
    if (patch) (keys ??= {})[key] = patch;
  }
  if (!Array.isArray(before)) {
    for (const key of Object.keys(before)) if (!(key in after)) (keys ??= {})[key] = { value: undefined };
  }
  return keys && { keys };
}
