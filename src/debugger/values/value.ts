import { bigIntToBytes, bytesToBigInt } from '../../dwarf/cursor';
import { readLocation, type Location } from '../../dwarf/location';
import { typeName, underlyingType, type Type } from '../../dwarf/types';
import type { Variable } from '../../dwarf/variable';
import { InputError } from '../../formats/input-error';
import type { Field } from '../../sim/field';
import { hex } from '../../sim/notation';
import type { Register } from '../../sim/register';
import { isFloat, isSigned, UNSIGNED } from './c-types';
import { frameOf, type Context } from './target';

const LARGEST_READ = 1 << 20;
const WIDEST_NUMBER = 128;

export type Place =
  | Location
  | { kind: 'cpu-register'; name: string }
  | { kind: 'peripheral'; register: Register; field?: Field }
  /** A symbol that is only a number. It may be meant as a constant or as an address, so it serves as both. */
  | { kind: 'absolute'; address: number };

/** Something with a type, somewhere. Nothing is read until it is needed. */
export interface Value {
  readonly type: Type;
  readonly place: Place;
  /** Where in its place the value starts. In memory it is below 8. */
  readonly bitOffset?: number;
  /** Set for a bit-field. */
  readonly bitSize?: number;
  /** How an integer is best shown, when its type does not say. */
  readonly meaning?: 'bits' | 'address' | 'character';
}

/** A `number` for a floating type, else a `bigint`. */
export type Scalar = bigint | number;

/** A value that cannot be read. `reason` is a phrase to show in its place. */
export class Unavailable extends InputError {
  constructor(readonly reason: string) {
    super(`A value is not available: ${reason}.`);
  }
}

export function valueAt(type: Type, address: number): Value {
  return { type, place: { kind: 'memory', address: address >>> 0 } };
}

export function valueOfVariable(context: Context, variable: Variable): Value {
  const frame = frameOf(context);
  return { type: variable.typeIn(frame), place: variable.locate(frame) };
}

export function valueOfPeripheral(register: Register, field?: Field): Value {
  const place: Place = { kind: 'peripheral', register, field };
  return field
    ? { type: UNSIGNED, place, bitOffset: field.lsb, bitSize: field.width }
    : { type: UNSIGNED, place, meaning: 'bits' };
}

/** A value that is nowhere in the target. An integer wraps to fit its type. */
export function computed(type: Type, scalar: Scalar): Value {
  return { type, place: { kind: 'value', bytes: encode(type, scalar) } };
}

/** The part of a value that starts `bits` bits into it. */
export function partOf(whole: Value, type: Type, bits: number, bitSize?: number): Value {
  const start = (whole.bitOffset ?? 0) + bits;
  const { place } = whole;
  if (place.kind === 'memory') {
    const address = (place.address + Math.floor(start / 8)) >>> 0;
    return { type, place: { kind: 'memory', address }, bitOffset: start & 7, bitSize };
  }
  if (place.kind === 'pieces') {
    let at = 0;
    for (const piece of place.pieces) {
      if (start >= at && start + (bitSize ?? 8 * type.size) <= at + piece.bitSize) {
        return partOf({ type, place: piece.location, bitOffset: piece.bitOffset }, type, start - at, bitSize);
      }
      at += piece.bitSize;
    }
  }
  if (start < 0 || start > 8 * LARGEST_READ) throw new InputError('That lies outside a value that is not in memory.');
  return { type, place, bitOffset: start, bitSize };
}

/** Where a value is in the address space. A bit-field has the address of its first byte. */
export function addressOf({ place }: Value): number | undefined {
  if (place.kind === 'peripheral') return place.register.address;
  return place.kind === 'memory' || place.kind === 'absolute' ? place.address : undefined;
}

/** All of a value's bytes, those of a bit-field shifted down. Throws `Unavailable` unless every bit is known. */
export function readBytes(context: Context, value: Value): Uint8Array {
  const { bitOffset = 0, bitSize = 8 * value.type.size } = value;
  const size = Math.ceil(bitSize / 8);
  if (size > LARGEST_READ) throw new Unavailable('too large to read');
  const location = locationOf(context, value.place);
  const isWhole = bitOffset === 0 && bitSize % 8 === 0;
  if (isWhole && location.kind === 'value' && location.bytes.length === size) return location.bytes;
  const peeked = isWhole && location.kind === 'memory' ? context.target.peek(location.address, size) : undefined;
  // A copy, so that it outlives a write to the same memory.
  if (peeked?.length === size) return new Uint8Array(peeked);
  const source: Location = isWhole ? location : { kind: 'pieces', pieces: [{ location, bitOffset, bitSize }] };
  const { bytes, known } = readLocation(source, size, frameOf(context));
  const hole = known.findIndex((mask, i) => mask !== 0xff >> Math.max(0, 8 * (i + 1) - bitSize));
  if (hole < 0) return bytes;
  throw new Unavailable(whyUnknown(location, hole, known.some(Boolean)));
}

/** Reads an integer, a floating-point number or a pointer. */
export function readScalar(context: Context, value: Value): Scalar {
  if ((value.bitSize ?? 8 * value.type.size) > WIDEST_NUMBER) throw new Unavailable('too wide for a number');
  const bytes = readBytes(context, value);
  if (isFloat(value.type) && bytes.length === value.type.size) {
    const view = new DataView(inFloatOrder(value.type, bytes).buffer);
    return bytes.length === 4 ? view.getFloat32(0, true) : view.getFloat64(0, true);
  }
  const bits = bytesToBigInt(bytes);
  return isSigned(value.type) ? BigInt.asIntN(value.bitSize ?? 8 * bytes.length, bits) : bits;
}

/** What a pointer or a reference leads to. */
export function pointee(context: Context, pointer: Value): Value {
  const type = underlyingType(pointer.type);
  if (type.kind !== 'pointer' && type.kind !== 'reference' && type.kind !== 'rvalue-reference') {
    throw new InputError(`A value of type ${typeName(pointer.type)} is not a pointer.`);
  }
  const { place } = pointer;
  return place.kind === 'implicit-pointer'
    ? partOf({ type: type.target, place: place.target }, type.target, 8 * place.offset)
    : valueAt(type.target, Number(readScalar(context, pointer)));
}

export function isReference(type: Type): boolean {
  return underlyingType(type).kind.endsWith('reference');
}

export function encode(type: Type, scalar: Scalar): Uint8Array {
  if (typeof scalar === 'bigint') return bigIntToBytes(scalar, type.size);
  const view = new DataView(new ArrayBuffer(type.size));
  if (type.size === 4) view.setFloat32(0, scalar, true);
  else view.setFloat64(0, scalar, true);
  return inFloatOrder(type, new Uint8Array(view.buffer));
}

/** A copy, with the words of a mixed-endian double exchanged. */
function inFloatOrder(type: Type, bytes: Uint8Array): Uint8Array {
  const plain = underlyingType(type);
  const swap = plain.kind === 'base' && plain.highWordFirst ? 4 : 0;
  return Uint8Array.from(bytes, (_, i) => bytes[i ^ swap]);
}

function locationOf({ target }: Context, place: Place): Location {
  const word = (number: number): Location => ({ kind: 'value', bytes: bigIntToBytes(BigInt(number), 4) });
  if (place.kind === 'peripheral') return word(place.register.peek());
  if (place.kind === 'absolute') return word(place.address);
  if (place.kind !== 'cpu-register') return place;
  const number = target.cpuRegister(place.name);
  return number === undefined ? { kind: 'unavailable', reason: `no ${place.name} in this mode` } : word(number);
}

function whyUnknown(location: Location, firstHole: number, someKnown: boolean): string {
  switch (location.kind) {
    case 'unavailable':
      return location.reason;
    case 'memory':
      return `no memory at ${hex(location.address + firstHole)}`;
    case 'register':
      return `r${location.register + (firstHole >> 2)} not saved in this frame`;
    case 'implicit-pointer':
      return 'pointer optimised out';
    default:
      return someKnown ? 'partly optimised out' : 'optimised out';
  }
}
