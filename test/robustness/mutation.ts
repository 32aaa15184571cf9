import type { Dice } from './dice';

const WORDS = [0, 1, 0x7f, 0xffff, 0x40000000, 0x7fffffff, 0x80000000, 0xfffffff0, 0xffffffff];
const TOKENS = ['', 'null', '[]', '{}', '-1', '1e999', '0.5', '"P0.0"', '"P4.31"', '"__proto__"', '"constructor"', '#'];

/** Overwrites a few bytes and words, mostly near the ends, where an ELF file has its tables. */
export function mutateBytes(original: Uint8Array, dice: Dice): Uint8Array {
  const bytes = Buffer.from(original);
  const last = bytes.length - 4;
  for (let edits = 1 + dice.below(6); edits > 0; edits--) {
    const at = dice.pick([dice.below(200), last - dice.below(1200), dice.below(last), dice.below(last)]);
    if (dice.oneIn(2)) bytes[at] = dice.word();
    else bytes.writeUInt32LE(dice.pick(WORDS), at & ~3);
  }
  return dice.oneIn(16) ? bytes.subarray(0, dice.below(last)) : bytes;
}

/** Replaces, repeats and swaps a few words, strings and lines. */
export function mutateText(original: string, dice: Dice): string {
  const pieces = original.split(dice.oneIn(4) ? /(\n)/ : /("[^"]*"|\w+)/);
  for (let edits = 1 + dice.below(2); edits > 0; edits--) {
    const at = dice.below(pieces.length) | (dice.oneIn(8) ? 0 : 1);
    const other = pieces[dice.below(pieces.length) | 1] ?? '';
    const stray = String.fromCharCode(dice.below(256));
    pieces[at] = dice.pick([dice.pick(TOKENS), other, other, stray, `${dice.below(5)}`, `${pieces[at]}`.repeat(2)]);
  }
  return pieces.join('');
}

/** Changes the bytes of one Intel HEX or S-record line, and gives it the right checksum again. */
export function mutateRecord(original: string, dice: Dice): string {
  const lines = original.trim().split('\n');
  const at = dice.below(lines.length);
  const intel = lines[at].startsWith(':');
  const bytes = Buffer.from(lines[at].slice(intel ? 1 : 2), 'hex').subarray(0, dice.oneIn(4) ? dice.below(8) : -1);
  bytes[dice.below(6)] = dice.pick([0, 0xff, dice.below(6), dice.word()]);
  bytes[0] = intel ? bytes.length - 4 : bytes.length;
  const checksum = bytes.reduce((sum, byte) => sum - byte, intel ? 0 : 0xff);
  const mark = intel ? ':' : dice.oneIn(3) ? `S${dice.below(10)}` : lines[at].slice(0, 2);
  lines[at] = mark + Buffer.from([...bytes, checksum]).toString('hex');
  return lines.join('\n');
}
