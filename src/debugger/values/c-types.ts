/** C's own types as the ARM procedure call standard lays them out: ILP32, with an unsigned plain `char`. */
import { underlyingType, type BaseType, type Type } from '../../dwarf/types';

function base(name: string, size: number, encoding: BaseType['encoding']): BaseType {
  return { kind: 'base', name, size, encoding };
}

export const BOOL = base('bool', 1, 'boolean');
export const CHAR = base('char', 1, 'unsigned-char');
export const SIGNED_CHAR = base('signed char', 1, 'signed-char');
export const UNSIGNED_CHAR = base('unsigned char', 1, 'unsigned-char');
export const SHORT = base('short', 2, 'signed');
export const UNSIGNED_SHORT = base('unsigned short', 2, 'unsigned');
export const INT = base('int', 4, 'signed');
export const UNSIGNED = base('unsigned int', 4, 'unsigned');
export const LONG = base('long', 4, 'signed');
export const UNSIGNED_LONG = base('unsigned long', 4, 'unsigned');
export const LONG_LONG = base('long long', 8, 'signed');
export const UNSIGNED_LONG_LONG = base('unsigned long long', 8, 'unsigned');
export const FLOAT = base('float', 4, 'float');
export const DOUBLE = base('double', 8, 'float');

export function isFloat(type: Type): boolean {
  const plain = underlyingType(type);
  return plain.kind === 'base' && plain.encoding === 'float' && (plain.size === 4 || plain.size === 8);
}

/** Enumerations, characters and `bool` count. */
export function isInteger(type: Type): boolean {
  const plain = underlyingType(type);
  if (plain.size > 16) return false;
  return plain.kind === 'enum' || (plain.kind === 'base' && plain.encoding !== 'float' && plain.encoding !== 'complex');
}

export function isPointer(type: Type): boolean {
  return underlyingType(type).kind === 'pointer';
}

export function isScalar(type: Type): boolean {
  return isInteger(type) || isFloat(type) || isPointer(type);
}

export function isSigned(type: Type): boolean {
  const plain = underlyingType(type);
  return plain.kind === 'enum' ? plain.signed : plain.kind === 'base' && plain.encoding.startsWith('signed');
}

export function isBool(type: Type): boolean {
  const plain = underlyingType(type);
  return plain.kind === 'base' && plain.encoding === 'boolean';
}

/** `char` is meant as text; its signed and unsigned kin, `uint8_t` among them, may be text or numbers. */
export function characterKind(type: Type): 'text' | 'byte' | undefined {
  const plain = underlyingType(type);
  if (plain.kind !== 'base' || plain.size !== 1 || isBool(plain)) return undefined;
  return plain.name === 'char' ? 'text' : 'byte';
}
