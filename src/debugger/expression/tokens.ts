import { InputError } from '../../formats/input-error';
import { checkedLength, DEEPEST_NESTING, MOST_TOKENS, tooLong } from './limits';

export interface Token {
  /** A `file` is the `'main.c'` of `'main.c'::name`. */
  kind: 'number' | 'name' | 'file' | 'character' | 'string' | 'mark' | 'end';
  text: string;
  start: number;
}

const PATTERNS: [Token['kind'], RegExp][] = [
  ['number', /0x(?:p[+-]|'(?=\w)|[\w.])*|\.?\d(?:e[+-]|'(?=\w)|[\w.])*/iy],
  ['name', /[\p{ID_Start}_$][\p{ID_Continue}$]*/uy],
  ['file', /'[^']+'(?=\s*::)/y],
  ['character', /'(?:\\.|[^'\\])*'/sy],
  ['string', /"(?:\\.|[^"\\])*"/sy],
  ['mark', /\.\.\.|<<=?|>>=?|->|::|\+\+|--|&&|\|\||[-+*/%&|^<>=!]=?|[~?:,.()[\]]/y],
];

/** The tokens of an expression, and how far a parser has come through them. */
export class Tokens {
  position = 0;
  readonly list: Token[] = [];
  private depth = 0;

  constructor(readonly source: string) {
    checkedLength(source);
    const nonSpace = /\S/g;
    for (let found = nonSpace.exec(source); found; found = nonSpace.exec(source)) {
      const token = tokenAt(source, found.index);
      if (this.list.push(token) > MOST_TOKENS) throw tooLong(MOST_TOKENS, 'tokens');
      nonSpace.lastIndex = token.start + token.text.length;
    }
  }

  peek(ahead = 0): Token {
    return this.list.at(this.position + ahead) ?? { kind: 'end', text: '', start: this.source.length };
  }

  next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  /** Takes the next token if it is this mark or word. */
  accept(text: string): boolean {
    if (this.peek().text !== text) return false;
    this.position++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.expected(`"${text}"`);
  }

  expectName(what: string): string {
    if (this.peek().kind !== 'name') throw this.expected(what);
    return this.next().text;
  }

  expected(what: string): InputError {
    const { kind, text } = this.peek();
    return new InputError(`Expected ${what} ${kind === 'end' ? 'at the end of the expression' : `before "${text}"`}.`);
  }

  /** Runs one level of a recursive rule. */
  nested<T>(parse: () => T): T {
    if (++this.depth > DEEPEST_NESTING) {
      throw new InputError(`The expression is nested too deeply: the limit is ${DEEPEST_NESTING} levels.`);
    }
    const result = parse();
    this.depth--;
    return result;
  }
}

function tokenAt(source: string, start: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = start;
    const text = pattern.exec(source)?.[0];
    if (text) return { kind, text, start };
  }
  const [character] = source.slice(start, start + 2);
  if (character === '"' || character === "'") throw new InputError(`A closing ${character} is missing.`);
  throw new InputError(`The character ${JSON.stringify(character)} has no meaning in an expression.`);
}
