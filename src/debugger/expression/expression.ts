import type { Scope } from '../../dwarf/scope';
import { underlyingType } from '../../dwarf/types';
import { InputError } from '../../formats/input-error';
import { asOperand, Item } from '../values/item';
import type { Format } from '../values/scalar-text';
import type { Context, Target } from '../values/target';
import { computed, isReference, pointee, type Value } from '../values/value';
import { Evaluator } from './evaluator';
import { checkedLength } from './limits';
import { Names } from './names';
import { parse } from './parser';
import type { Node } from './syntax';
import { checkedArray } from './type-parser';

const FORMATS: Record<string, Format> = {
  h: 'hex',
  x: 'hex',
  d: 'decimal',
  b: 'binary',
  o: 'octal',
  c: 'character',
  s: 'string',
};
/** `,h`, `,16`, `,16h` or `,16,h`. */
const SUFFIX = /,\s*(?:([hxdbocs])|([1-9]\d*|0x[\da-fA-F]+)(?:\s*,)?\s*([hxdbocs])?)$/;
/** What `Item.text` adds after a number: a character, a field's meaning, a symbol or a string. */
const ANNOTATED_NUMBER = /^(-?\d+|0x[\da-fA-F]+) (?:'.+'|\(.+\)|<[^\s<=].*>(?: ".*"\u2026?)?|".*"\u2026?)$/;

/**
 * A C expression, perhaps with a format such as `,h` after it. It is parsed, and its names are looked up, once for
 * each scope in which it is used. The constructor never throws; the methods throw an `InputError` of one sentence.
 */
export class Expression {
  private readonly source: string;
  private readonly format?: Format;
  private readonly count?: number;
  private readonly parsed = new WeakMap<Scope | Target, { tree: Node; names: Names }>();

  /** Unless `mayAssign` is set, an expression with `=`, `+=` or `++` in it is refused. */
  constructor(
    readonly text: string,
    private readonly options: { mayAssign?: boolean } = {},
  ) {
    const trimmed = text.trim();
    const suffix = SUFFIX.exec(trimmed);
    this.source = trimmed.slice(0, suffix?.index).trimEnd();
    this.format = suffix ? FORMATS[suffix[1] ?? suffix[3]] : undefined;
    this.count = suffix?.[2] ? Number(suffix[2]) : undefined;
  }

  /** Finds mistakes in syntax, names and types without evaluating anything, as when a breakpoint is set. */
  check(target: Target, scope?: Scope): void {
    const { tree, names } = this.parsedIn(target, scope);
    new Evaluator({ target }, names, true).value(tree);
  }

  /** A result that is optimised out or in no memory is still an item, which says so. Calculating with one throws. */
  evaluate(context: Context): Item {
    const { tree, names } = this.parsedIn(context.target, context.frame?.scope);
    const evaluator = new Evaluator(context, names);
    if (this.count === undefined)
      return new Item(context, this.source, evaluator.value(tree), this.source, this.format);
    const first = evaluator.value({ kind: 'unary', operator: '*', operand: tree });
    const array = { ...first, type: checkedArray(first.type, this.count) };
    // The elements are named by indexing the pointer. A plain number cannot be indexed until it is one.
    const evaluateName = first.meaning === 'bits' ? `(unsigned *)${asOperand(this.source)}` : this.source;
    return new Item(context, this.source, array, evaluateName, this.format);
  }

  /** For a breakpoint's condition. */
  isTrue(context: Context): boolean {
    const { tree, names } = this.parsedIn(context.target, context.frame?.scope);
    return new Evaluator(context, names).isTrue(tree);
  }

  /** The value as an unsigned word, for an address or a count. An array or a function gives its address. */
  toWord(context: Context): number {
    const { tree, names } = this.parsedIn(context.target, context.frame?.scope);
    const evaluator = new Evaluator(context, names);
    const { scalar } = evaluator.read(evaluator.value(tree));
    return typeof scalar === 'number' ? scalar >>> 0 : Number(BigInt.asUintN(32, scalar));
  }

  private parsedIn(target: Target, scope?: Scope): { tree: Node; names: Names } {
    let parsed = this.parsed.get(scope ?? target);
    if (!parsed) {
      const names = new Names(target, scope);
      parsed = { tree: parse(this.source, names, this.options.mayAssign ?? false), names };
      this.parsed.set(scope ?? target, parsed);
    }
    return parsed;
  }
}

/** Gives an item the value of an expression. The text that the item shows, such as `97 'a'`, is understood too. */
export function setItem({ context, value }: Item, text: string): void {
  const destination = isReference(value.type) ? pointee(context, value) : value;
  const source = ANNOTATED_NUMBER.exec(checkedLength(text).trim())?.[1] ?? text;
  if (source.trim().endsWith('…')) throw new InputError('The value is cut short; remove the "…" to assign it.');
  const names = new Names(context.target, context.frame?.scope);
  const evaluator = new Evaluator(context, names);
  evaluator.assign(destination, ownEnumerator(destination, source) ?? evaluator.value(parse(source, names, false)));
}

/** A scoped enumeration shows its enumerators without their scope, so it takes them that way as well. */
function ownEnumerator({ type }: Value, text: string): Value | undefined {
  const plain = underlyingType(type);
  const found = plain.kind === 'enum' ? plain.enumerators.find(({ name }) => name === text.trim()) : undefined;
  return found && computed(type, found.value);
}
