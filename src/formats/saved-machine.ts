/** A line that gives the version, then gzipped JSON. Gzip's checksum tells a damaged file. */
import { gunzipSync, gzipSync } from 'node:zlib';
import { InputError } from './input-error';
import { MEGABYTE } from './read-file';

const HEADING = 'LPC24xx saved machine, version ';
const LONGEST_HEADING = HEADING.length + 10;
/** Below the longest string that V8 makes. */
const MOST_JSON_BYTES = 500 * MEGABYTE;
/** Nearly all of a machine is pages of memory, which are one long string each. */
const MOST_VALUES = 4_000_000;
const TOO_LARGE = `the limit is ${MOST_JSON_BYTES / MEGABYTE} MB before compression`;
const TYPED_ARRAYS = { u8: Uint8Array, i32: Int32Array, u32: Uint32Array };

export function encodeSavedMachine(version: number, contents: object): Uint8Array {
  const json = stringify(toJson(contents));
  if (json === undefined || json.length > MOST_JSON_BYTES)
    throw new InputError(`The machine is too large to save: ${TOO_LARGE}.`);
  return Buffer.concat([Buffer.from(`${HEADING}${version}\n`), gzipSync(json)]);
}

/** @param newest The last version that the caller knows. */
export function decodeSavedMachine(
  name: string,
  bytes: Uint8Array,
  newest: number,
): { version: number; contents: unknown } {
  const heading = new RegExp(`^${HEADING}(\\d+)\n`).exec(
    Buffer.from(bytes.subarray(0, LONGEST_HEADING)).toString('latin1'),
  );
  if (!heading) throw new InputError(`${name} is not a saved machine.`);
  const version = Number(heading[1]);
  if (version < 1 || version > newest) {
    throw new InputError(
      `${name} is a saved machine of version ${version}, and the newest that this release reads is ${newest}. Use the release that saved it, or a later one.`,
    );
  }
  try {
    const json = gunzipSync(bytes.subarray(heading[0].length), { maxOutputLength: MOST_JSON_BYTES });
    if (!hasTooManyValues(json)) return { version, contents: fromJson(JSON.parse(json.toString())) };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE')
      throw new InputError(`${name} is too large: ${TOO_LARGE}.`);
  }
  throw new InputError(`${name} is damaged or cut short.`);
}

/** Undefined if it is longer than a string can be. */
function stringify(json: unknown): string | undefined {
  try {
    return JSON.stringify(json);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** `JSON.parse` cannot be told to stop, and running out of memory in it ends the process. */
function hasTooManyValues(json: Buffer): boolean {
  let count = 0;
  for (const mark of Buffer.from(',[{')) {
    for (let at = json.indexOf(mark); at >= 0 && count <= MOST_VALUES; at = json.indexOf(mark, at + 1)) count++;
  }
  return count > MOST_VALUES;
}

/** What JSON lacks becomes a list that starts with a tag, and so does a real list. Words are little-endian. */
function toJson(value: unknown): unknown {
  if (value === undefined) return ['undefined'];
  if (Object.is(value, -0)) return ['number', '-0'];
  if (typeof value === 'number' && !Number.isFinite(value)) return ['number', String(value)];
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return ['list', ...Array.from(value, toJson)];
  for (const [tag, type] of Object.entries(TYPED_ARRAYS)) {
    if (value instanceof type)
      return [tag, Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64')];
  }
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, toJson(each)]));
}

function fromJson(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (!Array.isArray(json)) return Object.fromEntries(Object.entries(json).map(([key, each]) => [key, fromJson(each)]));
  const [tag, text] = json as [string, string];
  if (tag === 'undefined') return undefined;
  if (tag === 'number') return Number(text);
  if (tag === 'list') return json.slice(1).map(fromJson);
  return new TYPED_ARRAYS[tag as keyof typeof TYPED_ARRAYS](new Uint8Array(Buffer.from(text, 'base64')).buffer);
}
