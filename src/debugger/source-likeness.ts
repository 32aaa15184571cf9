import type { DebugInfo } from '../dwarf/debug-info';

/** Compilers put a function at its return type, its name or its opening brace. */
const SLACK_LINES = 3;

/** `edited` is also what a relative of the file looks like, such as another project's that began as the same template. */
export type Likeness = 'same' | 'edited' | 'other';

/** What debug information tells of a source file's text. Only Clang records a checksum, but all compilers record this. */
export interface Outline {
  /** The lines that have code. */
  readonly lines: readonly number[];
  readonly functions: readonly { readonly name: string; readonly line: number }[];
}

export function outlineOf(images: readonly DebugInfo[], recorded: string): Outline {
  const lines = new Set<number>();
  const functions = new Map<string, Outline['functions'][number]>();
  for (const image of images) {
    for (const { file, line, address } of image.statementsIn(recorded)) {
      if (file !== recorded) continue;
      lines.add(line);
      const scope = image.functionAt(address);
      // Of a C++ name, only the last word is sure to be written out.
      const name = scope && /\w+$/.exec(scope.name)?.[0];
      const declared = scope?.declaration;
      if (name && declared?.file === recorded) functions.set(`${name} ${declared.line}`, { name, line: declared.line });
    }
  }
  return { lines: [...lines], functions: [...functions.values()] };
}

export function likeness({ lines, functions }: Outline, text: string): Likeness {
  const rows = text.split('\n');
  if (lines.some((line) => line > rows.length)) return 'other';
  const wordsOf = (part: string): Set<string> => new Set(part.match(/\w+/g));
  const words = wordsOf(text);
  // A macro may have made up a name, so some may be missing.
  const named = functions.filter(({ name }) => words.has(name));
  if (functions.length > 0 && 2 * named.length <= functions.length) return 'other';
  const inPlace = named.every(({ name, line }) =>
    wordsOf(rows.slice(Math.max(0, line - 1 - SLACK_LINES), line + SLACK_LINES).join('\n')).has(name),
  );
  return inPlace && lines.every((line) => rows[line - 1].trim() !== '') ? 'same' : 'edited';
}
