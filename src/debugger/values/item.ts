import { typeName, underlyingType, VOID, type StructType, type Type } from '../../dwarf/types';
import { InputError } from '../../formats/input-error';
import { characterKind, isScalar } from './c-types';
import { dynamicObject } from './dynamic-type';
import { elementOf, ownName, take, type Step } from './members';
import type { Format } from './scalar-text';
import { whyReadOnly } from './store';
import { failureText, summarise } from './summary';
import type { Context } from './target';
import { addressOf, isReference, pointee, readScalar, valueOfPeripheral, type Value } from './value';

/** The most elements that one call gives, so that a client that does not ask for pages cannot ask for millions. */
const LARGEST_PAGE = 1000;

/** One row of the Variables or Watch view. Nothing here throws, and each use reads the target afresh. */
export class Item {
  constructor(
    readonly context: Context,
    readonly name: string,
    readonly value: Value,
    /** An expression that gives this value in the same context, if there is one. */
    readonly evaluateName?: string,
    /** A format that the user wrote after an expression. It wins over one that is passed to `text`. */
    readonly format?: Format,
  ) {}

  /** An item whose value may fail to be found. It then shows why. */
  static attempt(context: Context, name: string, find: () => Value, evaluateName?: string, format?: Format): Item {
    try {
      return new Item(context, name, find(), evaluateName, format);
    } catch (error) {
      const reason = failureText(error).slice(1, -1);
      return new Item(context, name, { type: VOID, place: { kind: 'unavailable', reason } }, evaluateName);
    }
  }

  /** The value on one line. */
  text(format?: Format): string {
    return summarise(this.context, this.value, this.format ?? format);
  }

  get type(): string {
    const { type, bitSize } = this.value;
    return typeName(type) + (bitSize ? ` : ${bitSize}` : '');
  }

  /** The bytes that hold the value itself, for a data breakpoint. Undefined when it is not in the address space. */
  get storage(): { address: number; size: number } | undefined {
    const value = this.referent;
    const address = value && value.place.kind !== 'absolute' ? addressOf(value) : undefined;
    if (!value || address === undefined) return undefined;
    const { place, type, bitOffset = 0, bitSize } = value;
    return { address, size: bitSize && place.kind === 'memory' ? Math.ceil((bitOffset + bitSize) / 8) : type.size };
  }

  /** Where the memory view opens: for a pointer at what it points to, else at the value. */
  get memoryAddress(): number | undefined {
    const value = this.referent;
    if (value && (value.meaning === 'address' || value.place.kind === 'cpu-register')) {
      return this.quietly(() => Number(readScalar(this.context, value)));
    }
    const shown = value && underlyingType(value.type).kind === 'pointer' ? this.pointedAt(value) : value;
    return shown && addressOf(shown);
  }

  /** Whether `setItem` can change it. */
  get editable(): boolean {
    const value = this.referent;
    if (!value || whyReadOnly(value)) return false;
    const type = underlyingType(value.type);
    return isScalar(type) || (type.kind === 'array' && characterKind(type.element) !== undefined);
  }

  /** The length of an array, whose children can be asked for in pages. Else 0. */
  get elementCount(): number {
    const value = this.referent;
    const type = value && value.place.kind !== 'unavailable' ? underlyingType(value.type) : undefined;
    return type?.kind === 'array' ? (type.length ?? 0) : 0;
  }

  get hasChildren(): boolean {
    return this.elementCount > 0 || this.namedChildren().length > 0;
  }

  /** The elements of an array, the members of a struct, what a pointer points at, or the fields of a register. */
  children(start = 0, count = LARGEST_PAGE): Item[] {
    const value = this.referent;
    const type = value && underlyingType(value.type);
    const first = Math.max(0, start);
    const size = Math.min(count || LARGEST_PAGE, LARGEST_PAGE);
    if (!value || type?.kind !== 'array') return this.namedChildren().slice(first, first + size);
    return Array.from({ length: Math.min(size, this.elementCount - first) }, (_, i) => {
      const index = `[${first + i}]`;
      return this.child(index, () => elementOf(value, type.element, first + i), this.extended(index));
    });
  }

  private namedChildren(): Item[] {
    const value = this.referent;
    if (!value || value.place.kind === 'unavailable') return [];
    const { place } = value;
    if (place.kind === 'peripheral' && !place.field) {
      return Object.entries(place.register.fields).map(([name, field]) =>
        this.child(name, () => valueOfPeripheral(place.register, field), this.extended(`.${name}`)),
      );
    }
    const type = underlyingType(value.type);
    if (type.kind === 'struct') return this.members(value, type, this.evaluateName, this.extended('.'));
    const target = type.kind === 'pointer' ? this.pointedAt(value) : undefined;
    if (!target || (target.place.kind === 'memory' && target.place.address === 0)) return [];
    const targetType = underlyingType(target.type);
    if (targetType.kind === 'void' || targetType.kind === 'function') return [];
    const path = this.evaluateName && `*${asOperand(this.evaluateName)}`;
    return targetType.kind === 'struct'
      ? this.members(target, targetType, path, this.extended('->'))
      : [this.child(`*${this.name}`, () => target, path)];
  }

  /** `path` is an expression for the object, and `prefix` one that a member's name completes. */
  private members(object: Value, type: StructType, path?: string, prefix?: string, depth = 0): Item[] {
    const part = (name: string, step: Step, evaluateName?: string): Item =>
      this.child(name, () => take(this.context, object, step), evaluateName);
    const asClass = (view: Type, find: () => Value): Item =>
      this.child(`<${typeName(view)}>`, find, path && `(${typeName(view)})${asOperand(path)}`);
    // A row that shows an object as one of its classes does not offer the whole object again.
    const actual = this.name.startsWith('<') ? undefined : this.quietly(() => dynamicObject(this.context, object));
    return [
      ...(actual ? [asClass(actual.type, () => actual)] : []),
      ...type.bases.map((base) => asClass(base.type, () => take(this.context, object, { base }))),
      ...type.members.flatMap((member) => {
        if (member.artificial) return [];
        if (member.name !== undefined) return part(member.name, { member }, prefix && prefix + member.name);
        // The members of an anonymous struct or union are reached as if they were the outer one's. Padding is left out.
        const inner = underlyingType(member.type);
        const value = this.quietly(() => take(this.context, object, { member }));
        return inner.kind === 'struct' && value && depth < 8 ? this.members(value, inner, path, prefix, depth + 1) : [];
      }),
      ...type.staticMembers.map((staticMember) => part(ownName(staticMember), { staticMember }, `::${staticMember}`)),
    ];
  }

  private child(name: string, find: () => Value, evaluateName?: string): Item {
    return Item.attempt(this.context, name, find, evaluateName, this.format);
  }

  private extended(suffix: string): string | undefined {
    return this.evaluateName && asOperand(this.evaluateName) + suffix;
  }

  /** The value, or for a reference what it refers to. */
  private get referent(): Value | undefined {
    return isReference(this.value.type) ? this.pointedAt(this.value) : this.value;
  }

  private pointedAt(pointer: Value): Value | undefined {
    return this.quietly(() => pointee(this.context, pointer));
  }

  /** `text` says why a value cannot be read; everything else just does without it. */
  private quietly<T>(read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }
}

/** An expression in brackets, unless it binds as tightly as a name does. */
export function asOperand(expression: string): string {
  return /^(?:[\w$.]|::|->|\[\d+\]|'[^']*'(?=::))+$/.test(expression) ? expression : `(${expression})`;
}
