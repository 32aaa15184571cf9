/** The parts of arrays, structs and classes. */
import { OPTIMISED_OUT } from '../../dwarf/location';
import { underlyingType, VOID, type BaseClass, type Member, type StructType, type Type } from '../../dwarf/types';
import { frameOf, imagesFrom, type Context } from './target';
import { addressOf, partOf, valueAt, valueOfVariable, type Value } from './value';

/** One step from an object towards something inside it. */
export type Step = { member: Member } | { base: BaseClass } | { staticMember: string };

export function elementOf(array: Value, element: Type, index: number): Value {
  return partOf(array, element, 8 * element.size * index);
}

export function take(context: Context, object: Value, step: Step): Value {
  if ('member' in step) {
    const { type, offset, bitField } = step.member;
    return partOf(object, type, 8 * offset + (bitField?.bitOffset ?? 0), bitField?.bitSize);
  }
  return 'base' in step ? baseOf(context, object, step.base) : staticMemberOf(context, step.staticMember);
}

export function follow(context: Context, object: Value, path: readonly Step[]): Value {
  return path.reduce((part, step) => take(context, part, step), object);
}

/** The way to a member, through anonymous structs and unions and through base classes. */
export function pathToMember(type: Type, name: string): Step[] | undefined {
  for (const { struct, path } of structsIn(type)) {
    const member = struct.members.find((candidate) => candidate.name === name);
    if (member) return [...path, { member }];
    const staticMember = struct.staticMembers.find((candidate) => ownName(candidate) === name);
    if (staticMember) return [{ staticMember }];
  }
  return undefined;
}

/** The way from a class to one of its bases; empty when they are the same type. */
export function pathToBase(type: Type, base: Type): Step[] | undefined {
  const wanted = underlyingType(base);
  if (wanted.kind !== 'struct') return undefined;
  // Each compiled file has its own description of a type.
  const isSame = (struct: StructType): boolean =>
    struct === wanted ||
    (struct.name === wanted.name &&
      struct.size === wanted.size &&
      struct.members.every((member, i) => member.name === wanted.members.at(i)?.name));
  return structsIn(type).find(({ struct }) => isSame(struct))?.path;
}

/** Every name that may follow `.` on a value of this type. */
export function memberNames(type: Type): string[] {
  return structsIn(type).flatMap(({ struct }) => [
    ...struct.members.flatMap(({ name, artificial }) => (name === undefined || artificial ? [] : name)),
    ...struct.staticMembers.map(ownName),
  ]);
}

export function ownName(qualifiedName: string): string {
  return qualifiedName.replace(/^.*::/, '');
}

/** A struct and those whose members count as its own, nearest first. */
function structsIn(type: Type): { struct: StructType; path: Step[] }[] {
  const found: { struct: StructType; path: Step[] }[] = [];
  const add = (part: Type, path: Step[]): void => {
    const struct = underlyingType(part);
    if (struct.kind === 'struct' && !found.some((known) => known.struct === struct)) found.push({ struct, path });
  };
  add(type, []);
  for (const { struct, path } of found) {
    for (const member of struct.members) if (member.name === undefined) add(member.type, [...path, { member }]);
    for (const base of struct.bases) add(base.type, [...path, { base }]);
  }
  return found;
}

function baseOf(context: Context, object: Value, base: BaseClass): Value {
  if (base.offset !== undefined) return partOf(object, base.type, 8 * base.offset);
  const start = addressOf(object);
  const address = start === undefined ? undefined : base.addressIn(start, frameOf(context));
  return address === undefined
    ? { type: base.type, place: { kind: 'unavailable', reason: 'virtual base not found' } }
    : valueAt(base.type, address);
}

function staticMemberOf(context: Context, name: string): Value {
  for (const { image } of imagesFrom(context.target, context.frame?.scope)) {
    const variable = image.findVariable(`::${name}`);
    if (variable) return valueOfVariable(context, variable);
  }
  return { type: VOID, place: OPTIMISED_OUT };
}
