import type { Indicator } from './device';

export function reading(name: string, text: string): Indicator {
  return { kind: 'reading', name, text };
}

/** `0A 1B 2C`. */
export function hexBytes(bytes: ArrayLike<number>): string {
  return Array.from(bytes, (byte) => byte.toString(16).toUpperCase().padStart(2, '0')).join(' ');
}

/** Bytes as text, with a dot for what cannot be shown. */
export function asText(bytes: readonly number[]): string {
  return bytes.map((byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.')).join('');
}
