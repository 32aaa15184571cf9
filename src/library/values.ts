import { isBool, isScalar } from '../debugger/values/c-types';
import type { Item } from '../debugger/values/item';
import { isReference, pointee, readScalar } from '../debugger/values/value';
import { underlyingType } from '../dwarf/types';
import { InputError } from '../formats/input-error';
import type { Value } from './api';

const MOST_PARTS = 1_000_000;
/** Only damaged debug information has a struct that holds itself. */
const DEEPEST = 64;

/** A C value as a JavaScript one. No pointer is followed. */
export function plainValueOf(whole: Item): Value {
  let parts = 0;

  const convert = (item: Item, depth: number): Value => {
    if (++parts > MOST_PARTS || depth > DEEPEST) throw new InputError(`${whole.name} is too large; use read.`);
    const { context } = item;
    const value = isReference(item.value.type) ? pointee(context, item.value) : item.value;
    const type = underlyingType(value.type);
    if (isScalar(type) || value.place.kind === 'unavailable') {
      const scalar = readScalar(context, value);
      return isBool(type) ? scalar !== 0n : type.size > 4 ? scalar : Number(scalar);
    }
    if (type.kind === 'struct') {
      return Object.fromEntries(item.children().map((member) => [member.name, convert(member, depth + 1)]));
    }
    if (type.kind === 'function' && item.storage) return item.storage.address;
    if (type.kind !== 'array') throw new InputError(`${item.name} is of type ${item.type}, and has no value.`);
    const elements: Value[] = [];
    while (elements.length < item.elementCount) {
      for (const element of item.children(elements.length)) elements.push(convert(element, depth + 1));
    }
    return elements;
  };

  return convert(whole, 0);
}
