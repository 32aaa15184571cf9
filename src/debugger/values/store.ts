import { bigIntToBytes, bytesToBigInt } from '../../dwarf/cursor';
import { InputError } from '../../formats/input-error';
import { UNSIGNED } from './c-types';
import type { Context } from './target';
import { partOf, readBytes, type Value } from './value';

/** Why a value cannot be changed, as a sentence; undefined when it can. */
export function whyReadOnly(value: Value): string | undefined {
  const { place } = value;
  switch (place.kind) {
    case 'memory':
    case 'register':
    case 'cpu-register':
      return undefined;
    case 'peripheral':
      if (place.register.access === 'read-only') return `${place.register.name} is read-only.`;
      return place.field?.write === 'never' ? `That field of ${place.register.name} is read-only.` : undefined;
    case 'pieces':
      return piecesOf(value)
        .map(({ part }) => whyReadOnly(part))
        .find(Boolean);
    case 'unavailable':
      return `The value cannot be changed: ${place.reason}.`;
    default:
      return 'The value cannot be changed, because it is neither in memory nor in a register.';
  }
}

/** Replaces a value's bytes. A bit-field takes the low bits, and its neighbours stay as they are. */
export function store(context: Context, value: Value, bytes: Uint8Array): void {
  const refusal = whyReadOnly(value);
  if (refusal) throw new InputError(refusal);
  const { place, bitOffset = 0, bitSize = 8 * value.type.size } = value;
  if (place.kind === 'memory' && bitOffset === 0 && value.bitSize === undefined) {
    context.target.write(place.address, bytes);
  } else {
    storeBits(context, value, BigInt.asUintN(bitSize, bytesToBigInt(bytes)));
  }
}

function storeBits(context: Context, value: Value, bits: bigint): void {
  const { target, frame } = context;
  const { place, bitOffset = 0, bitSize = 8 * value.type.size } = value;
  const merged = (old: bigint): bigint =>
    (old & ~(((1n << BigInt(bitSize)) - 1n) << BigInt(bitOffset))) | (bits << BigInt(bitOffset));

  if (place.kind === 'peripheral') target.writePeripheral(place.register, Number(bits), place.field);
  if (place.kind === 'cpu-register') target.writeCpuRegister(place.name, Number(bits));
  if (place.kind === 'pieces') {
    for (const { part, shift } of piecesOf(value)) {
      storeBits(context, part, BigInt.asUintN(part.bitSize ?? 0, bits >> BigInt(shift)));
    }
  }
  if (place.kind === 'register') {
    if (!frame) throw new InputError('A register can be changed only in a stack frame.');
    for (let word = bitOffset >> 5; 32 * word < bitOffset + bitSize; word++) {
      const old = BigInt(frame.register(place.register + word) ?? 0) << BigInt(32 * word);
      frame.writeRegister(place.register + word, Number(BigInt.asUintN(32, merged(old) >> BigInt(32 * word))));
    }
  }
  if (place.kind === 'memory' && !storedAsField(context, 8 * place.address + bitOffset, bitSize, bits)) {
    const size = Math.ceil((bitOffset + bitSize) / 8);
    const old = readBytes(context, { type: UNSIGNED, place, bitSize: 8 * size });
    target.write(place.address, bigIntToBytes(merged(bytesToBigInt(old)), size));
  }
}

/** IAR's headers lay bit-fields over peripheral registers. Writing the bytes back would clear the flags beside one. */
function storedAsField({ target }: Context, bitAddress: number, width: number, bits: bigint): boolean {
  for (const register of target.peripheralRegisters) {
    const lsb = bitAddress - 8 * register.address;
    if (lsb < 0 || lsb > 31 || register.access === 'read-only' || register.when?.() === false) continue;
    const field = Object.values(register.fields).find((each) => each.lsb === lsb && each.width === width);
    if (!field) continue;
    target.writePeripheral(register, Number(bits), field);
    return true;
  }
  return false;
}

/** The parts of a value that is in several places, each with its position in the value. */
function piecesOf(value: Value): { part: Value; shift: number }[] {
  const { place, type, bitOffset = 0, bitSize = 8 * type.size } = value;
  const parts = [];
  let at = 0;
  for (const piece of place.kind === 'pieces' ? place.pieces : []) {
    const start = Math.max(at, bitOffset);
    at += piece.bitSize;
    const size = Math.min(at, bitOffset + bitSize) - start;
    if (size > 0) parts.push({ part: partOf(value, type, start - bitOffset, size), shift: start - bitOffset });
  }
  return parts;
}
