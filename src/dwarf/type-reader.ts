import { At, CLASS_TAGS, Op, Tag } from './constants';
import { bytesToBigInt, Cursor } from './cursor';
import type { Die } from './die';
import { evaluateNumber } from './expression';
import type { NameIndex } from './name-index';
import { firstDeclaration, qualifiedName } from './names';
import { DEEPEST, DwarfError } from './problems';
import { arrayOf, underlyingType, VOID } from './types';
import type {
  BaseClass,
  BaseType,
  EnumType,
  FunctionType,
  Member,
  PointerType,
  QualifiedType,
  StructType,
  Type,
} from './types';

/** Reads an array bound that is known only at run time. */
export type BoundReader = (subrange: Die, attribute: number) => number | undefined;

const UNREADABLE: Type = { kind: 'void', name: '<unreadable type>', size: 0 };
const ENCODINGS: Record<number, BaseType['encoding'] | undefined> = {
  2: 'boolean',
  3: 'complex',
  4: 'float',
  5: 'signed',
  6: 'signed-char',
  8: 'unsigned-char',
  0x0d: 'signed',
};
const POINTERS: Record<number, PointerType['kind'] | undefined> = {
  [Tag.pointerType]: 'pointer',
  [Tag.referenceType]: 'reference',
  [Tag.rvalueReferenceType]: 'rvalue-reference',
};
const QUALIFIERS: Record<number, QualifiedType['qualifier'] | undefined> = {
  [Tag.constType]: 'const',
  [Tag.volatileType]: 'volatile',
  [Tag.restrictType]: 'restrict',
  [Tag.atomicType]: '_Atomic',
  [Tag.packedType]: '__packed',
};

/** Turns entries into the type model. A type that cannot be read becomes `<unreadable type>`. */
export class TypeReader {
  private readonly types = new Map<Die, Type>();
  private depth = 0;

  constructor(private readonly names: NameIndex) {}

  /** The type that an entry has or refers to. */
  typeOf(die: Die, readBound?: BoundReader): Type {
    const type = die.unit.attempt(() => {
      const target = die.holderOf(At.type)?.reference(At.type);
      if (target?.tag === Tag.arrayType && readBound) return this.readArray(target, readBound);
      return target ? this.typeAt(target) : VOID;
    });
    return type ?? UNREADABLE;
  }

  /** The type that an entry describes. For a function, its signature. */
  typeAt(die: Die): Type {
    let type = this.types.get(die);
    if (!type) {
      // Pointers and members are read on demand, so only a damaged file leads back here before the type is done.
      this.types.set(die, UNREADABLE);
      this.depth++;
      type = (this.depth < DEEPEST ? die.unit.attempt(() => this.read(die)) : undefined) ?? UNREADABLE;
      this.depth--;
      this.types.set(die, type);
    }
    return type;
  }

  private read(die: Die): Type {
    const definition = die.reference(At.signature) ?? this.definitionOf(die);
    if (definition) return this.typeAt(definition);
    const size = Math.max(0, die.number(At.byteSize) ?? 0);
    const pointer = POINTERS[die.tag];
    if (pointer) {
      const target = (): Type => this.typeOf(die);
      return {
        kind: pointer,
        size: size || 4,
        get target() {
          return target();
        },
      };
    }
    const qualifier = QUALIFIERS[die.tag];
    if (qualifier) {
      const target = this.typeOf(die);
      return { kind: 'qualified', qualifier, size: target.size, target };
    }
    if (CLASS_TAGS.has(die.tag)) return this.readStruct(die, size);
    switch (die.tag) {
      case Tag.baseType: {
        // IAR describes void as a base type of no size.
        if (size === 0) return VOID;
        const encoding = ENCODINGS[die.number(At.encoding) ?? 0] ?? 'unsigned';
        const highWordFirst = encoding === 'float' && size === 8 && die.unit.file.elf.hasMixedEndianDoubles;
        return { kind: 'base', name: die.name ?? '?', size, encoding, highWordFirst };
      }
      case Tag.unspecifiedType:
        return { kind: 'void', name: die.name ?? 'void', size };
      case Tag.typedef: {
        const target = this.typeOf(die);
        return { kind: 'typedef', name: qualifiedName(die) ?? '?', size: target.size, target };
      }
      case Tag.ptrToMemberType: {
        const target = this.typeOf(die);
        const owner = die.reference(At.containingType);
        return {
          kind: 'member-pointer',
          size: target.kind === 'function' ? 8 : 4,
          target,
          owner: owner ? this.typeAt(owner) : UNREADABLE,
        };
      }
      case Tag.arrayType:
        return this.readArray(die);
      case Tag.enumerationType:
        return this.readEnum(die, size);
      case Tag.subroutineType:
        return this.readFunction(die);
      case Tag.subprogram:
      case Tag.inlinedSubroutine:
        return this.readFunction(die.reference(At.abstractOrigin) ?? die);
      default:
        throw new DwarfError(`an entry with tag 0x${die.tag.toString(16)} is used as a type`);
    }
  }

  /** For a type that its unit only declares: the definition in another. */
  private definitionOf(die: Die): Die | undefined {
    const isClass = CLASS_TAGS.has(die.tag);
    if (!(isClass || die.tag === Tag.enumerationType) || isComplete(die)) return undefined;
    const name = qualifiedName(die);
    const isSameKind = (other: Die): boolean => (isClass ? CLASS_TAGS.has(other.tag) : other.tag === die.tag);
    return this.names
      .candidates('types', name ?? '')
      .find((other) => isSameKind(other) && isComplete(other) && qualifiedName(other) === name);
  }

  private readArray(die: Die, readBound?: BoundReader): Type {
    const lengthOf = (subrange: Die): number | undefined => {
      const bound = (name: number): number | undefined => subrange.number(name) ?? readBound?.(subrange, name);
      const upper = bound(At.upperBound);
      // An array of no elements has the upper bound -1, stored unsigned.
      return upper === undefined ? bound(At.count) : (upper + 1) >>> 0;
    };
    const lengths = die.children
      .filter(({ tag }) => tag === Tag.subrangeType)
      .slice(0, DEEPEST)
      .map(lengthOf);
    return (lengths.length > 0 ? lengths : [undefined]).reduceRight<Type>(arrayOf, this.typeOf(die));
  }

  private readEnum(die: Die, size: number): EnumType {
    const stored = die.children
      .filter(({ tag }) => tag === Tag.enumerator)
      .map((child) => {
        const value = child.attribute(At.constValue)?.value ?? 0;
        return { name: child.name ?? '?', value: value instanceof Uint8Array ? bytesToBigInt(value) : BigInt(value) };
      });
    const base = underlyingType(this.typeOf(die));
    const signed = base.kind === 'base' ? base.encoding.startsWith('signed') : stored.some(({ value }) => value < 0n);
    const bytes = Math.min(size || base.size || 4, 16);
    const fit = signed ? BigInt.asIntN : BigInt.asUintN;
    const enumerators = stored.map(({ name, value }) => ({ name, value: fit(8 * bytes, value) }));
    return {
      kind: 'enum',
      name: qualifiedName(die),
      size: bytes,
      isCpp: die.unit.language === 'c++',
      signed,
      enumerators,
    };
  }

  private readFunction(die: Die): FunctionType {
    return {
      kind: 'function',
      size: 0,
      returns: this.typeOf(die),
      parameters: die.children.filter(({ tag }) => tag === Tag.formalParameter).map((child) => this.typeOf(child)),
      variadic: die.children.some(({ tag }) => tag === Tag.unspecifiedParameters),
      prototyped: firstDeclaration(die).flag(At.prototyped) || die.flag(At.prototyped) || die.unit.language === 'c++',
    };
  }

  private readStruct(die: Die, size: number): StructType {
    const isStatic = (child: Die): boolean =>
      child.tag === Tag.variable || (child.tag === Tag.member && child.has(At.declaration));
    const members = readOnce(die, (child) =>
      child.tag === Tag.member && !isStatic(child) ? this.readMember(child) : undefined,
    );
    const bases = readOnce(die, (child) => (child.tag === Tag.inheritance ? this.readBase(child) : undefined));
    const statics = readOnce(die, (child) => (isStatic(child) ? qualifiedName(child) : undefined));
    return {
      kind: 'struct',
      keyword: die.tag === Tag.unionType ? 'union' : die.tag === Tag.classType ? 'class' : 'struct',
      name: qualifiedName(die),
      size,
      isCpp: die.unit.language === 'c++',
      complete: isComplete(die),
      get members() {
        return members();
      },
      get bases() {
        return bases();
      },
      get staticMembers() {
        return statics();
      },
    };
  }

  private readMember(die: Die): Member {
    const type = this.typeOf(die);
    const member = {
      name: die.name || undefined,
      type,
      offset: memberOffset(die) ?? 0,
      artificial: die.flag(At.artificial),
    };
    const bitSize = die.number(At.bitSize);
    if (!bitSize) return member;
    // The older encoding counts from the top bit of a storage unit. It goes negative in a packed struct.
    const fromTop = die.attribute(At.bitOffset)?.value;
    const storageBits = 8 * (die.number(At.byteSize) ?? type.size);
    const fromBottom = fromTop === undefined ? 0 : storageBits - lowWord(fromTop) - bitSize;
    const position = die.number(At.dataBitOffset) ?? 8 * member.offset + fromBottom;
    return { ...member, offset: Math.floor(position / 8), bitField: { bitOffset: position & 7, bitSize } };
  }

  private readBase(die: Die): BaseClass {
    const offset = memberOffset(die);
    const expression = die.block(At.dataMemberLocation);
    return {
      type: this.typeOf(die),
      offset,
      addressIn: (object, frame) =>
        offset === undefined && expression
          ? die.unit.attempt(() => evaluateNumber(expression, { frame, unit: die.unit }, object))
          : object + (offset ?? 0),
    };
  }
}

/** armcc and IAR mark a declaration only by leaving out its size. */
export function isComplete(die: Die): boolean {
  return !die.has(At.declaration) && (die.has(At.byteSize) || die.children.length > 0);
}

function lowWord(value: number | bigint | Uint8Array): number {
  return Number(BigInt.asIntN(32, value instanceof Uint8Array ? bytesToBigInt(value) : BigInt(value)));
}

/** Undefined when it takes the object to compute it. */
function memberOffset(die: Die): number | undefined {
  const expression = die.block(At.dataMemberLocation);
  if (!expression) return die.number(At.dataMemberLocation) ?? 0;
  const cursor = new Cursor(expression);
  if (cursor.u8() !== Op.plusUconst) return undefined;
  const offset = cursor.uleb();
  return cursor.done ? offset : undefined;
}

/** A list made from an entry's children when it is first asked for. An unreadable child is left out. */
function readOnce<T>(die: Die, read: (child: Die) => T | undefined): () => T[] {
  let list: T[] | undefined;
  return () => (list ??= die.children.flatMap((child) => die.unit.attempt(() => read(child)) ?? []));
}
