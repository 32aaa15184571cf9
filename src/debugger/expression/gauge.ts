import { underlyingType } from '../../dwarf/types';
import { InputError } from '../../formats/input-error';
import type { Gauge, MemoryRange } from '../../machine/recorder/variables';
import { isScalar } from '../values/c-types';
import type { Context, Target } from '../values/target';
import { readScalar } from '../values/value';
import { Expression } from './expression';

/** A C expression over globals, as a number to record. One that cannot be is an `InputError`. */
export function gaugeOf(target: Target, text: string): Gauge {
  let ranges: MemoryRange[] = [];
  const peek: Target['peek'] = (address, length) => {
    ranges.push({ address, length });
    return target.peek(address, length);
  };
  const context: Context = { target: Object.assign(Object.create(target) as Target, { peek }) };
  const expression = new Expression(text);
  const item = expression.evaluate(context);
  if (!isScalar(item.value.type)) throw new InputError(`This is a ${item.type}. Name a number in it.`);
  // A plain variable stays where it is, and may be written millions of times a second.
  const fixed = ranges.length === 0 && item.value.place.kind === 'memory' ? item.value : undefined;
  const read = (): number | undefined => {
    ranges = [];
    try {
      return Number(readScalar(context, fixed ?? expression.evaluate(context).value));
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  };
  read();
  if (ranges.length === 0)
    throw new InputError('Only what is in memory can be recorded, not a register or a constant.');
  const type = underlyingType(item.value.type);
  const enumerators = type.kind === 'enum' ? type.enumerators : [];
  return {
    read,
    ranges: () => ranges,
    nameOf: (value) => enumerators.find((each) => Number(each.value) === value)?.name,
  };
}
