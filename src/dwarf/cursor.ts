import { decodeBytes } from '../formats/text';
import { DwarfError } from './problems';

const LONGEST_LEB = 20;
/** Seven bytes of LEB128 hold 49 bits, which a number keeps exactly. */
const LONGEST_EXACT_LEB = 7;

/** Reads little-endian DWARF data in order. Going past `end` throws a `DwarfError`. */
export class Cursor {
  readonly end: number;

  constructor(
    readonly data: Uint8Array,
    public position = 0,
    end = data.length,
  ) {
    this.end = Math.min(end, data.length);
  }

  get done(): boolean {
    return this.position >= this.end;
  }

  /** Moves on, and returns where it was. */
  skip(count: number): number {
    const start = this.position;
    if (!(start >= 0 && count >= 0 && start + count <= this.end)) throw new DwarfError('the data ends too early');
    this.position += count;
    return start;
  }

  u8(): number {
    return this.data[this.skip(1)];
  }

  unsigned(size: number): number {
    const start = this.skip(size);
    let value = 0;
    for (let i = size - 1; i >= 0; i--) value = value * 256 + this.data[start + i];
    return value;
  }

  /** For sizes up to 4. */
  signed(size: number): number {
    const spare = 32 - 8 * size;
    return (this.unsigned(size) << spare) >> spare;
  }

  uleb(): number {
    return this.leb(false);
  }

  sleb(): number {
    return this.leb(true);
  }

  /** A LEB128 value that may need all of 64 bits. */
  wideLeb(signed: boolean): number | bigint {
    const start = this.position;
    const value = this.leb(signed);
    const length = this.position - start;
    if (length <= LONGEST_EXACT_LEB) return value;
    const bits = this.data.subarray(start, this.position).reduceRight((sum, b) => (sum << 7n) | BigInt(b & 0x7f), 0n);
    return signed ? BigInt.asIntN(7 * length, bits) : bits;
  }

  bytes(count: number): Uint8Array {
    return this.data.subarray(this.skip(count), this.position);
  }

  /** Bytes that follow their LEB128 count. */
  block(): Uint8Array {
    return this.bytes(this.uleb());
  }

  /** A zero-terminated string, undecoded. */
  stringBytes(): Uint8Array {
    const bytes = this.bytes(this.data.indexOf(0, this.position) - this.position);
    this.skip(1);
    return bytes;
  }

  string(): string {
    return decodeBytes(this.stringBytes());
  }

  /** The length that opens a unit or table: where that ends, and whether its offsets take 4 or 8 bytes. */
  initialLength(): { end: number; offsetSize: number } {
    const short = this.unsigned(4);
    const offsetSize = short === 0xffffffff ? 8 : 4;
    const length = offsetSize === 8 ? this.unsigned(8) : short;
    if (this.position + length > this.end) throw new DwarfError('its length runs past the end of the section');
    return { end: this.position + length, offsetSize };
  }

  private leb(signed: boolean): number {
    let value = 0;
    let scale = 1;
    for (let i = 0; i < LONGEST_LEB; i++) {
      const byte = this.u8();
      if (byte < 0x80) return value + (signed && byte & 0x40 ? byte - 0x80 : byte) * scale;
      value += (byte & 0x7f) * scale;
      scale *= 128;
    }
    throw new DwarfError('a number has no end');
  }
}

export function bytesToBigInt(bytes: Uint8Array): bigint {
  return bytes.reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
}

export function bigIntToBytes(value: bigint, size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  for (let i = 0; i < size; i++, value >>= 8n) bytes[i] = Number(value & 0xffn);
  return bytes;
}
