/** A big-endian number of up to six bytes. What lies beyond the end counts as 0. */
export function numberAt(bytes: Uint8Array, at: number, size: number): number {
  let value = 0;
  for (let n = 0; n < size; n++) value = value * 256 + (bytes[at + n] ?? 0);
  return value;
}

/** The bytes of a big-endian number. */
export function octets(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, n) => Math.floor(value / 256 ** (size - 1 - n)) % 256);
}

export function joined(...parts: readonly ArrayLike<number>[]): Uint8Array {
  const bytes = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

/** With zeros added, to make at least `length` bytes. */
export function padded(bytes: Uint8Array, length: number): Uint8Array {
  return joined(bytes, new Uint8Array(Math.max(length - bytes.length, 0)));
}
