import { InputError } from '../../formats/input-error';
import { Expression } from '../expression/expression';
import { LogMessage } from '../expression/log-message';
import type { Context } from '../values/target';
import type { BreakpointRequest } from './breakpoint';
import { HitLog } from './hit-log';

const HIT_CONDITION = /^\s*(>=|<=|===?|=|>|<|%)?\s*(\d+)\s*$/;

/** Decides what a hit does, by the condition, the hit count and the log message. */
export class Trigger {
  readonly condition: Expression | undefined;
  private readonly countPasses: (hits: number) => boolean;
  private readonly message: LogMessage | undefined;
  /** Kept only where the number of a hit matters, or whether it is new. */
  private readonly hits: HitLog | undefined;

  constructor({ condition, hitCondition, logMessage }: BreakpointRequest) {
    this.condition = condition?.trim() ? new Expression(condition) : undefined;
    this.countPasses = hitCondition?.trim() ? parseHitCondition(hitCondition) : () => true;
    this.message = logMessage ? new LogMessage(logMessage) : undefined;
    this.hits = hitCondition?.trim() || logMessage ? new HitLog() : undefined;
  }

  /**
   * Returns whether to stop. A condition that cannot be evaluated stops, and says why. A hit that is passed again
   * keeps its number, and is not logged twice.
   */
  hit(context: () => Context, cycle: number, log: (text: string) => void): boolean {
    const holds = this.holds(context);
    if (holds instanceof InputError) log(`The condition "${this.condition?.text}" failed: ${holds.message}`);
    if (holds !== true || !this.hits) return holds !== false;
    const known = this.hits.numberAt(cycle);
    if (!this.countPasses(known ?? this.hits.add(cycle))) return false;
    if (this.message && known === undefined) log(this.message.render(context()));
    return this.message === undefined;
  }

  /** Whether to stop when going backwards. A hit from before the breakpoint was set has no number, and stops. */
  recall(context: () => Context, cycle: number): boolean {
    if (this.message || this.holds(context) === false) return false;
    const number = this.hits?.numberAt(cycle);
    return number === undefined || this.countPasses(number);
  }

  forgetHitsAfter(cycle: number): void {
    this.hits?.dropAfter(cycle);
  }

  private holds(context: () => Context): boolean | InputError {
    try {
      return this.condition?.isTrue(context()) ?? true;
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
  }
}

function parseHitCondition(text: string): (hits: number) => boolean {
  const match = HIT_CONDITION.exec(text);
  if (!match) throw new InputError(`"${text}" is not a hit count; write it like 5, == 5, > 5 or % 5.`);
  const count = Number(match[2]);
  const isNeverMet = match[1] === '<' ? count <= 1 : count === 0 && !(match[1] ?? '>').startsWith('>');
  if (isNeverMet) throw new InputError(`No hit meets "${text.trim()}": hits count from 1.`);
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
