import { underlyingType, type Type } from '../../dwarf/types';
import { INT, UNSIGNED } from './c-types';
import { demangle } from './demangle';
import type { Context } from './target';
import { addressOf, readScalar, valueAt, type Value } from './value';

/** In the C++ ABI, the distance to the start of the whole object is stored two words below the virtual functions. */
const OFFSET_TO_TOP = -8;

/** The whole object that a polymorphic one is a part of, by its virtual table. Undefined when there is no more to it. */
export function dynamicObject(context: Context, object: Value): Value | undefined {
  const address = addressOf(object);
  const declared = underlyingType(object.type);
  if (address === undefined || declared.kind !== 'struct' || !hasVirtualTable(declared)) return undefined;
  const table = Number(readScalar(context, valueAt(UNSIGNED, address)));
  for (const image of context.target.images) {
    const symbol = image.symbols.at(table + OFFSET_TO_TOP);
    const name = symbol && /^vtable for (.*)/.exec(demangle(symbol.name))?.[1];
    const type = name ? image.findType(`class ${name}`) : undefined;
    if (type?.kind !== 'struct' || type.name === declared.name) continue;
    return valueAt(type, address + Number(readScalar(context, valueAt(INT, table + OFFSET_TO_TOP))));
  }
  return undefined;
}

function hasVirtualTable(type: Type, depth = 0): boolean {
  const struct = underlyingType(type);
  if (struct.kind !== 'struct' || depth > 16) return false;
  const first = struct.bases.find((base) => base.offset === 0);
  return (
    struct.members.some((member) => member.artificial && member.offset === 0) ||
    (first !== undefined && hasVirtualTable(first.type, depth + 1))
  );
}
