import { InputError } from '../../formats/input-error';
import { Expression } from '../expression/expression';
import { LogMessage } from '../expression/log-message';
import type { Context } from '../values/target';
import type { BreakpointRequest } from './breakpoint';

const HIT_CONDITION = /^\s*(>=|<=|===?|=|>|<|%)?\s*(\d+)\s*$/;

/** Decides what a hit does, by the condition, the hit count and the log message. */
export class Trigger {
  readonly condition: Expression | undefined;
  private readonly countPasses: (hits: number) => boolean;
  private readonly message: LogMessage | undefined;
  private hits = 0;

  constructor({ condition, hitCondition, logMessage }: BreakpointRequest) {
    this.condition = condition?.trim() ? new Expression(condition) : undefined;
    this.countPasses = hitCondition?.trim() ? parseHitCondition(hitCondition) : () => true;
    this.message = logMessage ? new LogMessage(logMessage) : undefined;
  }

  /** Returns whether to stop. A condition that cannot be evaluated stops, and says why. */
  hit(context: () => Context, log: (text: string) => void): boolean {
    try {
      if (this.condition?.isTrue(context()) === false) return false;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      log(`The condition "${this.condition?.text}" failed: ${error.message}`);
      return true;
    }
    if (!this.countPasses(++this.hits)) return false;
    if (this.message) log(this.message.render(context()));
    return this.message === undefined;
  }
}

function parseHitCondition(text: string): (hits: number) => boolean {
  const match = HIT_CONDITION.exec(text);
  if (!match) throw new InputError(`"${text}" is not a hit count; write it like 5, == 5, > 5 or % 5.`);
  const count = Number(match[2]);
  switch (match[1] ?? '>=') {
    case '>=':
      return (hits) => hits >= count;
    case '>':
      return (hits) => hits > count;
    case '<=':
      return (hits) => hits <= count;
    case '<':
      return (hits) => hits < count;
    case '%':
      return (hits) => hits % count === 0;
    default:
      return (hits) => hits === count;
  }
}
