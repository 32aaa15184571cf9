import { InputError } from '../../formats/input-error';
import { BUILT_INS } from './functions';
import { characterLiteral, numberLiteral, stringLiteral } from './literals';
import { expandMacros } from './macro-expansion';
import type { Names } from './names';
import type { Node } from './syntax';
import { Tokens } from './tokens';
import { TypeParser } from './type-parser';

/** From the loosest to the tightest. */
const LEVELS = ['||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, i) => level.split(' ').map((operator) => [operator, i] as const)));
const ASSIGNMENT = /^([-+*/%&|^]|<<|>>)?=$/;
const UNARY = new Set(['+', '-', '!', '~', '*', '&']);
const ONE: Node = { kind: 'literal', value: numberLiteral('1') };

/** Parses a C expression. `names` tells a cast from a bracketed variable. */
export function parse(text: string, names: Names, mayAssign: boolean): Node {
  const tokens = new Tokens(expandMacros(text, names));
  if (tokens.peek().kind === 'end') throw new InputError('The expression is empty.');
  const tree = new Parser(tokens, new TypeParser(tokens, names), mayAssign).expression();
  if (tokens.peek().kind !== 'end') throw tokens.expected('an operator');
  return tree;
}

class Parser {
  constructor(
    private readonly tokens: Tokens,
    private readonly types: TypeParser,
    private readonly mayAssign: boolean,
  ) {}

  expression(): Node {
    let left = this.assignment();
    while (this.tokens.accept(',')) left = { kind: 'binary', operator: ',', left, right: this.assignment() };
    return left;
  }

  private assignment(): Node {
    const { tokens } = this;
    return tokens.nested(() => {
      const left = this.binary(0);
      if (tokens.accept('?')) {
        const whenTrue = this.expression();
        tokens.expect(':');
        return { kind: 'conditional', condition: left, whenTrue, whenFalse: this.assignment() };
      }
      const match = ASSIGNMENT.exec(tokens.peek().text);
      if (!match) return left;
      this.takeAssignmentOperator();
      return { kind: 'assignment', operator: match[1], left, right: this.assignment() };
    });
  }

  private binary(loosest: number): Node {
    let left = this.unary();
    for (;;) {
      const operator = this.tokens.peek().text;
      const precedence = PRECEDENCE.get(operator);
      if (precedence === undefined || precedence < loosest) return left;
      this.tokens.next();
      left = { kind: 'binary', operator, left, right: this.binary(precedence + 1) };
    }
  }

  private unary(): Node {
    const { tokens, types } = this;
    const operand = (): Node => tokens.nested(() => this.unary());
    const { text } = tokens.peek();
    if (UNARY.has(text)) return { kind: 'unary', operator: tokens.next().text, operand: operand() };
    if (text === '++' || text === '--') {
      this.takeAssignmentOperator();
      return { kind: 'assignment', operator: text[0], left: operand(), right: ONE };
    }
    if (tokens.accept('sizeof')) {
      const type = types.bracketedType();
      return { kind: 'sizeof', of: type ? { kind: 'type', type } : operand() };
    }
    const type = types.bracketedType();
    return type ? { kind: 'cast', type, operand: operand() } : this.postfix();
  }

  private postfix(): Node {
    const { tokens } = this;
    for (let node = this.primary(); ;) {
      const { text } = tokens.peek();
      if (tokens.accept('.') || tokens.accept('->')) {
        node = { kind: 'member', object: node, name: tokens.expectName("a member's name") };
      } else if (tokens.accept('[')) {
        node = { kind: 'index', array: node, index: this.expression() };
        tokens.expect(']');
      } else if (text === '++' || text === '--') {
        this.takeAssignmentOperator();
        node = { kind: 'assignment', operator: text[0], left: node, right: ONE, givesOld: true };
      } else if (tokens.accept('(')) {
        node = this.call(node.kind === 'name' ? node.name : '');
      } else {
        return node;
      }
    }
  }

  private call(name: string): Node {
    const callee = BUILT_INS.get(name);
    if (!callee) throw new InputError(`An expression can call only ${[...BUILT_INS.keys()].join(', ')}.`);
    const args = [this.assignment()];
    while (this.tokens.accept(',')) args.push(this.assignment());
    this.tokens.expect(')');
    const { length } = callee.parameters;
    if (args.length !== length) throw new InputError(`${name} takes ${length} argument${length > 1 ? 's' : ''}.`);
    return { kind: 'call', callee, args };
  }

  private primary(): Node {
    const { tokens, types } = this;
    const { kind, text } = tokens.peek();
    if (kind === 'number') return { kind: 'literal', value: numberLiteral(tokens.next().text) };
    if (kind === 'character') return { kind: 'literal', value: characterLiteral(tokens.next().text) };
    if (kind === 'name' || text === '::') return { kind: 'name', name: types.qualifiedName() };
    if (kind === 'string') {
      const texts = [];
      while (tokens.peek().kind === 'string') texts.push(tokens.next().text);
      return { kind: 'literal', value: stringLiteral(texts) };
    }
    if (kind === 'file') {
      tokens.next();
      tokens.expect('::');
      return { kind: 'name', file: text.slice(1, -1), name: types.qualifiedName() };
    }
    if (!tokens.accept('(')) throw tokens.expected('a value');
    const inner = this.expression();
    tokens.expect(')');
    return inner;
  }

  private takeAssignmentOperator(): void {
    const { text } = this.tokens.next();
    if (this.mayAssign) return;
    const advice = text === '=' ? '; to compare, write "=="' : '';
    throw new InputError(`"${text}" would change the program, which is not allowed here${advice}.`);
  }
}
