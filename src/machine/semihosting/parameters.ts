import { decodeBytes } from '../../formats/text';
import { hex } from '../../sim/notation';
import type { Probe } from '../probe';
import { ERRNO } from './host';

const MAX_NAME = 4096;
const TEXT_STEP = 64;
/** The most that one call moves. The rest is reported as not moved, and a C library asks again. */
export const MAX_TRANSFER = 1 << 20;

/** Ends a call with an `errno`, and perhaps with a diagnostic. */
export class CallFailure extends Error {
  constructor(
    readonly errno: number,
    readonly diagnostic?: { readonly id: string; readonly message: string },
  ) {
    super(diagnostic?.message);
  }
}

/** The block of words that R1 points to, and the memory that they point to. */
export class Parameters {
  /** The length of the longest piece that has been asked for. */
  longest = 0;

  constructor(
    private readonly probe: Probe,
    readonly address: number,
  ) {}

  word(index: number): number {
    const bytes = this.bytes((this.address + 4 * index) >>> 0, 4);
    return new DataView(bytes.buffer).getUint32(0, true);
  }

  bytes(address: number, length: number): Uint8Array {
    const bytes = this.peek(address, length);
    if (bytes.length === length) return bytes;
    throw new CallFailure(ERRNO.EFAULT, {
      id: 'semihosting-bad-pointer',
      message: `A semihosting call points to ${hex(address + bytes.length)}, where there is no memory. Check R1 and the block it points to.`,
    });
  }

  store(address: number, bytes: Uint8Array): void {
    this.bytes(address, bytes.length);
    this.probe.store(address, bytes);
  }

  storeWords(address: number, words: readonly number[]): void {
    this.store(address, new Uint8Array(Uint32Array.from(words).buffer));
  }

  /** A file's name, from the words that hold its address and its length. */
  name(addressIndex: number, lengthIndex: number): string {
    const length = this.word(lengthIndex);
    if (length > MAX_NAME) throw new CallFailure(ERRNO.ENAMETOOLONG);
    const [name] = decodeBytes(this.bytes(this.word(addressIndex), length)).split('\0');
    if (name === '') throw new CallFailure(ERRNO.ENOENT);
    return name;
  }

  /** The zero-terminated text that R1 itself points to. */
  text(): Uint8Array {
    for (let length = TEXT_STEP; ; length *= 2) {
      const bytes = this.peek(this.address, length);
      const end = bytes.indexOf(0);
      if (end >= 0) return bytes.subarray(0, end);
      if (bytes.length < length || length >= MAX_TRANSFER) return this.bytes(this.address, bytes.length || 1);
    }
  }

  private peek(address: number, length: number): Uint8Array {
    this.longest = Math.max(this.longest, length);
    return this.probe.peek(address, length);
  }
}
