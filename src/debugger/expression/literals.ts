import { arrayOf } from '../../dwarf/types';
import { InputError } from '../../formats/input-error';
import {
  CHAR,
  DOUBLE,
  FLOAT,
  INT,
  isSigned,
  LONG,
  LONG_LONG,
  UNSIGNED,
  UNSIGNED_LONG,
  UNSIGNED_LONG_LONG,
} from '../values/c-types';
import { computed, type Value } from '../values/value';

const INTEGER = /^(0x[\da-f]+|0b[01]+|0[0-7]*|[1-9]\d*)(u?l{0,2}|l{1,2}u)$/;
const DECIMAL_FLOAT = /^((?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?|\d+e[+-]?\d+)([fl]?)$/;
const HEX_FLOAT = /^0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)([fl]?)$/;
const BY_RANK = [INT, UNSIGNED, LONG, UNSIGNED_LONG, LONG_LONG, UNSIGNED_LONG_LONG];
const ESCAPES: Record<string, number | undefined> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };

/** A number has the first type that its suffix allows and its value fits. Only `u` makes a decimal one unsigned. */
export function numberLiteral(text: string): Value {
  const plain = text.toLowerCase().replaceAll("'", '');
  const integer = INTEGER.exec(plain);
  if (!integer) return floatLiteral(plain, text);
  const [, digits, suffix] = integer;
  const number = BigInt(/^0\d/.test(digits) ? `0o${digits}` : digits);
  const type = BY_RANK.slice(2 * suffix.replace('u', '').length).find((candidate) => {
    const bits = BigInt(8 * candidate.size);
    if (isSigned(candidate)) return !suffix.includes('u') && number < 1n << (bits - 1n);
    return (suffix.includes('u') || digits.startsWith('0') || bits === 64n) && number < 1n << bits;
  });
  if (!type) throw new InputError(`The number ${text} does not fit in 64 bits.`);
  return computed(type, number);
}

function floatLiteral(plain: string, text: string): Value {
  const decimal = DECIMAL_FLOAT.exec(plain);
  if (decimal) return computed(decimal[2] === 'f' ? FLOAT : DOUBLE, Number(decimal[1]));
  const parts = HEX_FLOAT.exec(plain);
  if (!parts) throw new InputError(`${text} is not a valid number.`);
  const [, whole, fraction = '', exponent, suffix] = parts;
  const number = parseInt(whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  return computed(suffix === 'f' ? FLOAT : DOUBLE, number);
}

export function characterLiteral(text: string): Value {
  const bytes = bytesOf(text);
  if (bytes.length !== 1) throw new InputError(`${text} is not one character; a string takes double quotes.`);
  return { ...computed(INT, BigInt(bytes[0])), meaning: 'character' };
}

export function stringLiteral(texts: string[]): Value {
  const bytes = Uint8Array.from([...texts.flatMap(bytesOf), 0]);
  return { type: arrayOf(CHAR, bytes.length), place: { kind: 'value', bytes } };
}

function bytesOf(quoted: string): number[] {
  const parts = quoted.slice(1, -1).matchAll(/\\(?:x([\da-fA-F]+)|([0-7]{1,3})|(.))|[^\\]+/gsu);
  return [...parts].flatMap(([text, hex, octal, letter]) => {
    if (!text.startsWith('\\')) return [...Buffer.from(text)];
    if (letter !== undefined && `\\'"?`.includes(letter)) return letter.charCodeAt(0);
    const byte = letter === undefined ? parseInt(hex ?? octal, hex ? 16 : 8) : ESCAPES[letter];
    if (byte === undefined || byte > 0xff) throw new InputError(`${text} is not a valid escape sequence.`);
    return byte;
  });
}
