import type { Macro } from '../../dwarf/macros';
import { InputError } from '../../formats/input-error';
import { checkedLength, MOST_EXPANSIONS, MOST_TOKENS, tooLong } from './limits';
import type { Names } from './names';
import { Tokens } from './tokens';

/** What follows one of these belongs to something else, so it is not looked up as a macro. */
const SELECTORS = new Set(['.', '->', '::', 'struct', 'union', 'enum', 'class']);

/** Replaces the program's `#define`s in an expression. A text with none comes back as it is. */
export function expandMacros(text: string, names: Names): string {
  let expansions = 0;

  /** As in C, a macro is not expanded inside itself. */
  function expand(words: string[], active: string[]): string[] {
    const result: string[] = [];
    for (let at = 0; at < words.length; at++) {
      const name = words[at];
      const isFree = /^[A-Za-z_]/.test(name) && !SELECTORS.has(words[at - 1]) && !active.includes(name);
      const macro = isFree ? names.macro(name) : undefined;
      if (!macro || (macro.parameters && words[at + 1] !== '(')) {
        result.push(name);
        continue;
      }
      if (++expansions > MOST_EXPANSIONS) throw tooLong(MOST_EXPANSIONS, 'uses of macros');
      const call = macro.parameters ? argumentsAt(words, at + 1) : { list: [], end: at };
      const body = substitute(name, macro, call.list, (argument) => expand(argument, active));
      if (result.length + body.length > MOST_TOKENS) throw tooLong(MOST_TOKENS, 'tokens');
      result.push(...expand(body, [...active, name]));
      at = call.end;
    }
    return result;
  }

  const expanded = expand(wordsOf(text), []);
  if (expansions > 0 && expanded.length === 0) throw new InputError(`${text} is defined, but has no value.`);
  return expansions === 0 ? text : expanded.join(' ');
}

function wordsOf(text: string): string[] {
  return new Tokens(text).list.map((token) => token.text);
}

/** The arguments in the brackets that open at `start`, and where those close. */
function argumentsAt(words: string[], start: number): { list: string[][]; end: number } {
  const list: string[][] = [[]];
  for (let end = start + 1, depth = 0; end < words.length; end++) {
    const word = words[end];
    if (word === ')' && depth === 0) return { list: end === start + 1 ? [] : list, end };
    depth += word === '(' ? 1 : word === ')' ? -1 : 0;
    if (word === ',' && depth === 0) list.push([]);
    else list[list.length - 1].push(word);
  }
  throw new InputError('Expected ")" at the end of the expression.');
}

/** A macro's body with its arguments put in. An argument beside `##` is pasted as it was written. */
function substitute(name: string, macro: Macro, list: string[][], expand: (words: string[]) => string[]): string[] {
  const { parameters = [], body } = macro;
  if (list.length !== parameters.length) {
    throw new InputError(`The macro ${name} takes ${parameters.length} argument${parameters.length === 1 ? '' : 's'}.`);
  }
  const parts = body.split('##').map((part) => {
    try {
      return wordsOf(part);
    } catch {
      throw new InputError(`The macro ${name} is not an expression.`);
    }
  });
  const result: string[] = [];
  for (const [i, part] of parts.entries()) {
    const words = part.flatMap((word, at) => {
      const argument = list[parameters.indexOf(word)] as string[] | undefined;
      const isPasted = (i > 0 && at === 0) || (i < parts.length - 1 && at === part.length - 1);
      return !argument ? word : isPasted ? argument : expand(argument);
    });
    if (i > 0) result.push(checkedLength((result.pop() ?? '') + (words.shift() ?? '')));
    result.push(...words.slice(0, MOST_TOKENS + 1));
  }
  return result;
}
