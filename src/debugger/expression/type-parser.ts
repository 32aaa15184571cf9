/** The names of types and variables, which C cannot tell apart without knowing the program. */
import { arrayOf, pointerTo, VOID, type Type } from '../../dwarf/types';
import { InputError } from '../../formats/input-error';
import * as C from '../values/c-types';
import type { Names } from './names';
import type { Tokens } from './tokens';

const TAGS = new Set(['struct', 'union', 'enum', 'class']);
const SPECIFIERS = new Set(['void', '_Bool', 'char', 'short', 'int', 'long', 'signed', 'unsigned', 'float', 'double']);
/** By their specifiers in alphabetical order, less any `int` or `signed` that says nothing. */
const BASIC_TYPES = new Map<string, Type>([
  ['void', VOID],
  ['_Bool', C.BOOL],
  ['char', C.CHAR],
  ['char signed', C.SIGNED_CHAR],
  ['char unsigned', C.UNSIGNED_CHAR],
  ['short', C.SHORT],
  ['short unsigned', C.UNSIGNED_SHORT],
  ['', C.INT],
  ['unsigned', C.UNSIGNED],
  ['long', C.LONG],
  ['long unsigned', C.UNSIGNED_LONG],
  ['long long', C.LONG_LONG],
  ['long long unsigned', C.UNSIGNED_LONG_LONG],
  ['float', C.FLOAT],
]);
const LARGEST_OBJECT = 2 ** 32;

export class TypeParser {
  constructor(
    private readonly tokens: Tokens,
    private readonly names: Names,
  ) {}

  /** A type in brackets, as in a cast. When something else comes next, nothing is taken. */
  bracketedType(): Type | undefined {
    const { tokens } = this;
    const start = tokens.position;
    const type = tokens.accept('(') ? this.type() : undefined;
    if (type) tokens.expect(')');
    else tokens.position = start;
    return type;
  }

  /** A name such as `count`, `::count` or `io::Ring<int>::size`. */
  qualifiedName(): string {
    let name = this.tokens.accept('::') ? '::' : '';
    for (;;) {
      name += this.tokens.expectName('a name');
      name += this.templateArguments(name);
      if (!this.tokens.accept('::')) return name;
      name += '::';
    }
  }

  /** `<` begins template arguments only if the program has a type of the name that results. */
  private templateArguments(name: string): string {
    const { tokens } = this;
    if (tokens.peek().text !== '<' || this.names.isValue(name)) return '';
    for (let ahead = 0, depth = 0; tokens.peek(ahead).kind !== 'end'; ahead++) {
      const { text, start } = tokens.peek(ahead);
      depth += text === '<' ? 1 : text === '>' ? -1 : text === '>>' ? -2 : 0;
      if (depth > 0) continue;
      const list = tokens.source.slice(tokens.peek().start, start + text.length);
      if (!this.names.type(name + list)) break;
      tokens.position += ahead + 1;
      return list;
    }
    return '';
  }

  private type(): Type | undefined {
    const qualify = this.qualifiers();
    const named = this.specifiers();
    return named && this.declarator()(this.qualifiers()(qualify(named)));
  }

  private specifiers(): Type | undefined {
    const { tokens, names } = this;
    const { kind, text } = tokens.peek();
    if (SPECIFIERS.has(text)) return this.basicType();
    if (TAGS.has(text) && tokens.peek(1).kind === 'name') {
      const name = `${tokens.next().text} ${this.qualifiedName()}`;
      const type = names.type(name);
      if (!type) throw new InputError(`The program has no ${name}.`);
      return type;
    }
    if (kind !== 'name' && text !== '::') return undefined;
    const name = this.qualifiedName();
    if (names.isValue(name)) return undefined;
    const type = names.type(name);
    const isCast = tokens.peek().text === '*' && [')', '*'].includes(tokens.peek(1).text);
    if (!type && isCast && !names.find(name)) throw new InputError(`The program has no type named "${name}".`);
    return type;
  }

  private basicType(): Type {
    const words: string[] = [];
    while (SPECIFIERS.has(this.tokens.peek().text)) words.push(this.tokens.next().text);
    const isSilent = (word: string): boolean => word === 'int' || (word === 'signed' && !words.includes('char'));
    const key = words
      .filter((word) => !isSilent(word))
      .sort()
      .join(' ');
    const type = key === 'double' || key === 'double long' ? this.names.double : BASIC_TYPES.get(key);
    if (!type) throw new InputError(`"${words.join(' ')}" is not a type.`);
    return type;
  }

  private qualifiers(): (type: Type) => Type {
    const found: ('const' | 'volatile')[] = [];
    for (let { text } = this.tokens.peek(); text === 'const' || text === 'volatile'; { text } = this.tokens.peek()) {
      found.push(text);
      this.tokens.next();
    }
    return (type) =>
      found.reduce<Type>((target, qualifier) => ({ kind: 'qualified', qualifier, size: target.size, target }), type);
  }

  /** What follows the specifiers, such as `*`, `[4]` or `(*)(int)`, as a function from their type to the whole. */
  private declarator(): (type: Type) => Type {
    const { tokens } = this;
    return tokens.nested(() => {
      if (tokens.accept('&')) return (target) => ({ kind: 'reference', size: 4, target });
      if (tokens.accept('*')) {
        const qualify = this.qualifiers();
        const rest = this.declarator();
        return (type) => rest(qualify(pointerTo(type)));
      }
      let inner = (type: Type): Type => type;
      if (tokens.peek(1).text === '*' && tokens.accept('(')) {
        inner = this.declarator();
        tokens.expect(')');
      }
      const suffixes: ((type: Type) => Type)[] = [];
      for (let suffix = this.suffix(); suffix; suffix = this.suffix()) suffixes.push(suffix);
      return (type) => inner(suffixes.reduceRight((part, suffix) => suffix(part), type));
    });
  }

  private suffix(): ((type: Type) => Type) | undefined {
    const { tokens } = this;
    if (tokens.accept('[')) {
      const length = tokens.peek().kind === 'number' ? Number(tokens.next().text) : undefined;
      if (length !== undefined && !Number.isInteger(length)) throw new InputError('The length must be a whole number.');
      tokens.expect(']');
      return (element) => checkedArray(element, length);
    }
    if (!tokens.accept('(')) return undefined;
    const parameters: Type[] = [];
    let variadic = false;
    if (tokens.peek().text !== ')') {
      do {
        variadic = tokens.accept('...');
        const parameter = variadic ? VOID : tokens.nested(() => this.type());
        if (!parameter) throw tokens.expected('a type');
        if (parameter !== VOID) parameters.push(parameter);
      } while (!variadic && tokens.accept(','));
    }
    tokens.expect(')');
    return (returns) => ({ kind: 'function', size: 0, returns, parameters, variadic, prototyped: true });
  }
}

export function checkedArray(element: Type, length?: number): Type {
  if (Math.max(element.size, 1) * (length ?? 0) > LARGEST_OBJECT) {
    throw new InputError('The array is larger than the address space.');
  }
  return arrayOf(element, length);
}
