import { underlyingType, type Type } from '../../dwarf/types';
import { dynamicObject } from '../values/dynamic-type';
import { follow, pathToBase } from '../values/members';
import type { Context } from '../values/target';
import { addressOf, valueAt, type Value } from '../values/value';

/** An object seen as its own class, as one of its bases or as a class derived from it. Undefined for any other type. */
export function asClass(context: Context, object: Value, type: Type): Value | undefined {
  if (underlyingType(type).kind !== 'struct') return undefined;
  const up = pathToBase(object.type, type);
  if (up) return { ...follow(context, object, up), type };
  const down = pathToBase(type, object.type);
  const address = addressOf(object);
  if (!down || address === undefined) return undefined;
  const offsets = down.map((step) => ('base' in step ? step.base.offset : 'member' in step ? step.member.offset : 0));
  if (offsets.every((offset) => offset !== undefined)) {
    return valueAt(type, address - offsets.reduce((sum, offset) => sum + offset, 0));
  }
  // Only the object itself knows how far a virtual base is from its start.
  const whole = dynamicObject(context, object);
  const path = whole && pathToBase(whole.type, type);
  return path && follow(context, whole, path);
}
