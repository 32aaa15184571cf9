/** What keeps the parser's recursion shallow and its patterns quick, whatever is pasted or a macro makes. */
import { InputError } from '../../formats/input-error';

export const MOST_TOKENS = 1000;
export const DEEPEST_NESTING = 50;
export const MOST_EXPANSIONS = 200;
const MOST_CHARACTERS = 10_000;

export function tooLong(limit: number, unit: string): InputError {
  return new InputError(`The expression is too long: the limit is ${limit.toLocaleString('en-US')} ${unit}.`);
}

export function checkedLength(text: string): string {
  if (text.length > MOST_CHARACTERS) throw tooLong(MOST_CHARACTERS, 'characters');
  return text;
}
