import { InputError } from '../../formats/input-error';
import { failureText } from '../values/summary';
import type { Context } from '../values/target';
import { Expression } from './expression';
import { checkedLength } from './limits';

/** A doubled brace, or an expression in braces, in which a quoted brace does not count. */
const PART = /(\{\{|\}\}|\{(?:'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|[^{}'"])+\})/;

/** A logpoint's message, such as `sent {count} bytes, status {U0LSR,b}`. `{{` and `}}` stand for braces. */
export class LogMessage {
  private readonly parts: (string | Expression)[];

  /** Throws an `InputError` if it is too long. */
  constructor(template: string) {
    this.parts = checkedLength(template)
      .split(PART)
      .map((part, i) => {
        if (i % 2 === 0) return part;
        return part === '{{' || part === '}}' ? part[0] : new Expression(part.slice(1, -1));
      });
  }

  /** Never throws: an expression that fails shows why, in its own place. */
  render(context: Context): string {
    return this.parts.map((part) => (typeof part === 'string' ? part : textOf(part, context))).join('');
  }
}

function textOf(expression: Expression, context: Context): string {
  try {
    return expression.evaluate(context).text();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return failureText(error);
  }
}
