/** The functions of C's library that only read memory. They are worked out here, and no firmware runs. */
import { InputError } from '../../formats/input-error';

const MOST_BYTES = 1 << 16;

/** An argument that stands for bytes. Asking for one that is not there throws. */
export type Bytes = (index: number) => number;

export interface BuiltIn {
  readonly parameters: readonly ('bytes' | 'count')[];
  call(bytes: readonly Bytes[], count: number): number;
}

/** The first index below `count` at which `ends` holds, or else `count`. */
function search(count: number, ends: (index: number) => boolean): number {
  for (let index = 0; index < count; index++) {
    if (index === MOST_BYTES) throw new InputError(`A function in an expression reads at most ${MOST_BYTES} bytes.`);
    if (ends(index)) return index;
  }
  return count;
}

function compare([one, other]: readonly Bytes[], count: number, areStrings: boolean): number {
  const at = search(count, (index) => one(index) !== other(index) || (areStrings && one(index) === 0));
  return at === count ? 0 : Math.sign(one(at) - other(at));
}

export const BUILT_INS: ReadonlyMap<string, BuiltIn> = new Map<string, BuiltIn>([
  ['strlen', { parameters: ['bytes'], call: ([text]) => search(Infinity, (index) => text(index) === 0) }],
  ['strcmp', { parameters: ['bytes', 'bytes'], call: (texts) => compare(texts, Infinity, true) }],
  ['strncmp', { parameters: ['bytes', 'bytes', 'count'], call: (texts, count) => compare(texts, count, true) }],
  ['memcmp', { parameters: ['bytes', 'bytes', 'count'], call: (bytes, count) => compare(bytes, count, false) }],
]);
