import { pointerTo, typeName, underlyingType, type Type } from '../../dwarf/types';
import { InputError } from '../../formats/input-error';
import { characterKind, INT, isPointer, isScalar, UNSIGNED, UNSIGNED_CHAR } from '../values/c-types';
import { elementOf, follow, pathToMember } from '../values/members';
import { store } from '../values/store';
import type { Context } from '../values/target';
import { addressOf, computed, encode, isReference, pointee, readBytes, readScalar } from '../values/value';
import { partOf, Unavailable, valueAt, valueOfPeripheral, type Value } from '../values/value';
import { binary, commonType, convert, isTrue, truth, unary, type Operand } from './arithmetic';
import { asClass } from './class-casts';
import type { Bytes } from './functions';
import type { Names } from './names';
import type { Node } from './syntax';

type NodeOf<Kind> = Extract<Node, { kind: Kind }>;

const THIS: Node = { kind: 'name', name: 'this' };

/** Evaluates a tree. With `typesOnly`, as under `sizeof`, no value is needed and nothing is written. */
export class Evaluator {
  constructor(
    private readonly context: Context,
    private readonly names: Names,
    private readonly typesOnly = false,
  ) {}

  /** A variable or a part of one comes back unread, so it can be assigned to, expanded, or found to be optimised out. */
  value(node: Node): Value {
    const value = this.valueOrReference(node);
    return isReference(value.type) ? this.pointee(value) : value;
  }

  isTrue(node: Node): boolean {
    return isTrue(this.operand(node));
  }

  /** Reads a number or a pointer. An array or a function stands for its address. */
  read(value: Value): Operand {
    const { type, bitSize, meaning } = value;
    if (isScalar(type)) return { type, bitSize, meaning, scalar: this.scalarOf(value) };
    const plain = underlyingType(type);
    if (plain.kind === 'array') return this.addressOf({ ...value, type: plain.element });
    if (plain.kind === 'function') return this.addressOf(value);
    throw new InputError(`A number or a pointer is needed, but this is of type ${typeName(type)}.`);
  }

  /** Assigns as `=` does, and gives what was assigned. A character array also takes a string. */
  assign(destination: Value, source: Value): Value {
    const { type } = destination;
    const bytes = isScalar(type) ? encode(type, this.converted(source, type).scalar) : this.bytesFor(type, source);
    if (!this.typesOnly) store(this.context, destination, bytes);
    const { bitSize, meaning } = destination;
    return isScalar(type) ? { type, place: { kind: 'value', bytes }, bitSize, meaning } : destination;
  }

  private valueOrReference(node: Node): Value {
    switch (node.kind) {
      case 'literal':
        return node.value;
      case 'name':
        return this.named(node);
      case 'member':
        return this.member(this.value(node.object), node.name);
      case 'index':
        return this.element(this.value(node.array), this.value(node.index));
      case 'call':
        return this.call(node);
      case 'unary':
        return node.operator === '*' ? this.dereference(this.value(node.operand)) : valueOf(this.operand(node));
      case 'sizeof':
        return this.sizeOf(node.of.kind === 'type' ? node.of.type : this.unevaluated(node.of).type);
      case 'cast':
        return this.cast(this.value(node.operand), node.type);
      case 'binary':
        if (node.operator !== ',') return valueOf(this.operand(node));
        this.value(node.left);
        return this.value(node.right);
      case 'conditional':
        return this.conditional(node);
      case 'assignment':
        return this.assignment(node);
    }
  }

  private operand(node: Node): Operand {
    if (node.kind === 'unary' && node.operator === '&') return this.addressOf(this.value(node.operand));
    if (node.kind === 'unary' && node.operator !== '*') return unary(node.operator, this.operand(node.operand));
    if (node.kind !== 'binary' || node.operator === ',') return this.read(this.value(node));
    if (/^[=!]=$/.test(node.operator) && [node.left, node.right].some(isString)) {
      throw new InputError('Strings are compared with strcmp, as in strcmp(name, "text") == 0.');
    }
    const left = this.operand(node.left);
    if (node.operator !== '&&' && node.operator !== '||') {
      return this.calculate(node.operator, left, this.operand(node.right));
    }
    const isDecided = isTrue(left) === (node.operator === '||') && !this.typesOnly;
    return truth(isDecided ? isTrue(left) : this.isTrue(node.right));
  }

  private calculate(operator: string, left: Operand, right: Operand): Operand {
    return binary(operator, left, this.typesOnly ? { ...right, ...convert(truth(true), right.type) } : right);
  }

  private scalarOf(value: Value): Operand['scalar'] {
    return this.typesOnly ? convert(truth(true), value.type).scalar : readScalar(this.context, value);
  }

  private pointee(pointer: Value): Value {
    return pointee(this.context, this.typesOnly ? computed(pointer.type, 0n) : pointer);
  }

  private unevaluated(node: Node): Value {
    return new Evaluator(this.context, this.names, true).value(node);
  }

  private named({ name, file }: NodeOf<'name'>): Value {
    const binding = this.names.find(name, file);
    if (binding) return binding === 'member' ? this.member(this.value(THIS), name) : binding(this.context);
    if (file !== undefined) throw new InputError(`No file named "${file}" defines "${name}".`);
    if (name.startsWith('$')) throw new InputError(`There is no register named ${name}.`);
    if (this.names.type(name)) throw new InputError(`"${name}" is a type, not a value.`);
    throw new InputError(`Nothing named "${name}" is visible here.`);
  }

  /** `.` and `->` are interchangeable, as in GDB. */
  private member(owner: Value, name: string): Value {
    const { kind } = underlyingType(owner.type);
    const object = kind === 'pointer' || kind === 'array' ? this.dereference(owner) : owner;
    const path = pathToMember(object.type, name);
    if (path) return follow(this.context, object, path);
    // IAR's headers make each peripheral register a variable, which then hides the one that has the fields.
    const { place } = object;
    const registers = this.context.target.peripheralRegisters.filter((register) =>
      place.kind === 'peripheral' ? register === place.register : register.address === addressOf(object),
    );
    for (const register of registers) {
      const field = Object.entries(register.fields).find(([own]) => own.toUpperCase() === name.toUpperCase());
      if (field) return valueOfPeripheral(register, field[1]);
    }
    if (place.kind === 'peripheral') throw new InputError(`${place.register.name} has no field named "${name}".`);
    throw new InputError(`The type ${typeName(object.type)} has no member named "${name}".`);
  }

  private element(array: Value, index: Value): Value {
    const type = underlyingType(array.type);
    const isPlaced = type.kind === 'array' ? addressOf(array) !== undefined : array.place.kind !== 'implicit-pointer';
    if (isPlaced) {
      const sum = binary('+', this.read(array), this.read(index));
      if (!isPointer(sum.type)) throw new InputError(`A value of type ${typeName(array.type)} cannot be indexed.`);
      return this.dereference(valueOf(sum));
    }
    const at = this.typesOnly ? 0 : Number(convert(this.read(index), UNSIGNED).scalar);
    const first = this.dereference(array);
    if (type.kind === 'array' && at >= (type.length ?? Infinity)) throw new InputError('The index is out of range.');
    return elementOf(first, first.type, at);
  }

  private call({ callee, args }: NodeOf<'call'>): Value {
    const values = args.map((arg) => this.value(arg));
    const of = (kind: string): Value[] => values.filter((_, n) => callee.parameters[n] === kind);
    const bytes = of('bytes').map((value) => this.bytesAt(value));
    const [count] = of('count').map((value) => Number(convert(this.read(value), UNSIGNED).scalar));
    return computed(INT, BigInt(this.typesOnly ? 0 : callee.call(bytes, count)));
  }

  /** The bytes of an array, which need not be in memory, or those from an address on. */
  private bytesAt(value: Value): Bytes {
    const { kind } = underlyingType(value.type);
    const first = kind === 'array' ? value : this.dereference(kind === 'pointer' ? asBytePointer(value) : value);
    const size = addressOf(first) === undefined && kind === 'array' ? value.type.size : Infinity;
    return (index) => {
      if (index >= size) throw new InputError(`That reads past the end of a ${typeName(value.type)}.`);
      return Number(readScalar(this.context, partOf(first, UNSIGNED_CHAR, 8 * index)));
    };
  }

  /** A plain number points at a word, so that `*0xE0004008` and `*$sp` need no cast. */
  private dereference(pointer: Value): Value {
    const type = underlyingType(pointer.type);
    if (type.kind === 'function') return pointer;
    if (type.kind === 'array') return elementOf(pointer, type.element, 0);
    if (type.kind === 'pointer') {
      if (underlyingType(type.target).kind !== 'void') return this.pointee(pointer);
      throw new InputError('A void pointer needs a cast before it can be followed.');
    }
    const { scalar } = this.read(pointer);
    if (typeof scalar === 'number') throw new InputError('A floating-point number is not an address.');
    return { ...valueAt(UNSIGNED, Number(BigInt.asUintN(32, scalar))), meaning: 'bits' };
  }

  private addressOf(value: Value): Operand {
    const { type, place, bitSize } = value;
    if (bitSize) throw new InputError('A bit-field has no address.');
    const address = this.typesOnly ? 0 : addressOf(value);
    if (address !== undefined) return { type: pointerTo(type), scalar: BigInt(address) };
    if (place.kind === 'unavailable') throw new Unavailable(place.reason);
    const where = place.kind.endsWith('register') ? 'in a register' : 'not in memory';
    throw new InputError(`A value that is ${where} has no address.`);
  }

  private sizeOf(type: Type): Value {
    const plain = underlyingType(type);
    const isUnknown = plain.kind === 'struct' ? !plain.complete : plain.kind === 'array' && plain.length === undefined;
    if (isUnknown && !this.typesOnly) throw new InputError(`The size of ${typeName(type)} is unknown.`);
    return computed(UNSIGNED, BigInt(plain.kind === 'void' || plain.kind === 'function' ? 1 : type.size));
  }

  private cast(value: Value, type: Type): Value {
    if (isScalar(type)) return valueOf(this.converted(value, type));
    const plain = underlyingType(type);
    if (plain.kind === 'void') return computed(type, 0n);
    const wanted = plain.kind === 'reference' ? plain.target : type;
    const related = asClass(this.context, value, wanted);
    if (related) return related;
    // As in GDB, an object in memory can be looked at as any other: `(short[4])buffer`.
    const isObject = this.typesOnly || addressOf(value) !== undefined;
    if (isObject && !value.bitSize) return valueAt(wanted, addressOf(value) ?? 0);
    throw new InputError(`A value of type ${typeName(value.type)} cannot be cast to ${typeName(type)}.`);
  }

  /** A pointer to a class moves when it becomes a pointer to a related class that starts elsewhere in the object. */
  private converted(value: Value, type: Type): Operand {
    const operand = this.read(value);
    const [from, to] = [underlyingType(operand.type), underlyingType(type)];
    if (from.kind === 'pointer' && to.kind === 'pointer' && isTrue(operand) && !this.typesOnly) {
      const object = asClass(this.context, valueAt(from.target, Number(operand.scalar)), to.target);
      if (object) return convert(this.addressOf(object), type);
    }
    return convert(operand, type);
  }

  private conditional({ condition, whenTrue, whenFalse }: NodeOf<'conditional'>): Value {
    const [taken, left] = this.isTrue(condition) ? [whenTrue, whenFalse] : [whenFalse, whenTrue];
    const [value, other] = [this.value(taken), this.unevaluated(left)];
    if (!isScalar(value.type) || !isScalar(other.type) || isPointer(value.type)) return value;
    const isSameEnum = underlyingType(value.type).kind === 'enum' && value.type === other.type;
    if (isSameEnum) return value;
    const operand = this.read(value);
    return valueOf(convert(operand, isPointer(other.type) ? other.type : commonType(operand, other)));
  }

  private assignment({ operator, left, right, givesOld }: NodeOf<'assignment'>): Value {
    const destination = this.value(left);
    if (operator === undefined) return this.assign(destination, this.value(right));
    const old = this.read(destination);
    const result = this.assign(destination, valueOf(this.calculate(operator, old, this.operand(right))));
    return givesOld ? valueOf(old) : result;
  }

  private bytesFor(type: Type, source: Value): Uint8Array {
    const [to, from] = [underlyingType(type), underlyingType(source.type)];
    const isText = (array: typeof to): boolean => array.kind === 'array' && characterKind(array.element) !== undefined;
    const part = isText(to) && isText(from) ? source : asClass(this.context, source, type);
    if (!part)
      throw new InputError(`A value of type ${typeName(source.type)} cannot be assigned to ${typeName(type)}.`);
    if (this.typesOnly) return new Uint8Array();
    const bytes = readBytes(this.context, part);
    // As in an initialiser, a string may fill the array and lose its closing zero.
    if (bytes.subarray(type.size).some(Boolean)) throw new InputError(`The string does not fit in ${typeName(type)}.`);
    return bytes.subarray(0, type.size);
  }
}

function isString(node: Node): boolean {
  return node.kind === 'literal' && node.value.type.kind === 'array';
}

function asBytePointer(pointer: Value): Value {
  return { ...pointer, type: pointerTo(UNSIGNED_CHAR) };
}

function valueOf({ type, scalar, meaning }: Operand): Value {
  return { type, place: computed(type, scalar).place, meaning };
}
