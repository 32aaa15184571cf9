export const BYTES_PER_LINE = 45;

/** A zero is sent as a backquote rather than a space, which a terminal might trim. Either is accepted. */
const characterOf = (sixBits: number): string => String.fromCharCode(sixBits === 0 ? 0x60 : 0x20 + sixBits);

export function uuencodeLine(bytes: Uint8Array): string {
  let line = characterOf(bytes.length);
  for (let at = 0; at < bytes.length; at += 3) {
    const group = (bytes[at] << 16) | ((bytes[at + 1] ?? 0) << 8) | (bytes[at + 2] ?? 0);
    for (const shift of [18, 12, 6, 0]) line += characterOf((group >> shift) & 63);
  }
  return line;
}

/** Missing characters count as zeros; the checksum finds them. */
export function uudecodeLine(line: string): number[] {
  const sixBits = (at: number): number => (line.charCodeAt(at) - 0x20) & 63;
  return Array.from({ length: sixBits(0) }, (_, n) => {
    const at = 1 + 4 * Math.floor(n / 3);
    const group = (sixBits(at) << 18) | (sixBits(at + 1) << 12) | (sixBits(at + 2) << 6) | sixBits(at + 3);
    return (group >> (16 - 8 * (n % 3))) & 0xff;
  });
}
