import { posix } from 'node:path';

const ABSOLUTE = /^([a-z]:)?\//i;
const LEGACY_CODE_PAGES = [
  'windows-1250',
  'windows-1251',
  'windows-1253',
  'windows-1254',
  'windows-1255',
  'windows-1256',
  'windows-1257',
  'windows-874',
  'gbk',
  'big5',
  'shift_jis',
  'euc-kr',
];
/** What each byte becomes in a name that was not UTF-8. */
const WESTERN_CHARACTERS = new TextDecoder('windows-1252').decode(Uint8Array.from({ length: 256 }, (_, byte) => byte));

/** Joins paths of either Windows or POSIX into one with forward slashes and no `.` or inner `..`. */
export function joinSourcePath(...parts: string[]): string {
  const slashed = parts.filter((part) => part !== '').map((part) => part.replaceAll('\\', '/'));
  const start = Math.max(
    0,
    slashed.findLastIndex((part) => ABSOLUTE.test(part)),
  );
  const joined = slashed.slice(start).join('/');
  // A drive, or the first slash of a network path, is kept out of reach of `..` and of the folding of slashes.
  const root = /^([a-z]:|\/(?=\/[^/]))/i.exec(joined)?.[0] ?? '';
  return root + posix.normalize(joined.slice(root.length));
}

/**
 * How many trailing names two paths share, whatever their letter case and slashes; 0 when the files' names differ.
 * `recorded` comes from debug information, and may have been written in a legacy code page.
 */
export function sharedSuffix(recorded: string, local: string): number {
  const [ours, theirs] = [recorded, local].map((path) => joinSourcePath(path).split('/').reverse());
  let count = 0;
  while (count < ours.length && count < theirs.length && sameName(ours[count], theirs[count])) count++;
  return count;
}

/** Those of the recorded paths that match a local one best. */
export function bestMatches(recorded: readonly string[], local: string): string[] {
  const exact = joinSourcePath(local);
  if (recorded.includes(exact)) return [exact];
  const scores = recorded.map((path) => sharedSuffix(path, local));
  const best = scores.reduce((a, b) => Math.max(a, b), 1);
  return recorded.filter((_, i) => scores[i] === best);
}

function sameName(recorded: string, local: string): boolean {
  const fold = (name: string): string => name.normalize().toLowerCase();
  if (fold(recorded) === fold(local)) return true;
  const bytes = [...recorded].map((character) => WESTERN_CHARACTERS.indexOf(character));
  if (bytes.includes(-1) || bytes.every((byte) => byte < 0x80)) return false;
  return LEGACY_CODE_PAGES.some((page) => fold(new TextDecoder(page).decode(Uint8Array.from(bytes))) === fold(local));
}
