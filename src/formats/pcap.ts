/** The variant whose timestamps are in nanoseconds. */
const MAGIC = 0xa1b23c4d;
const VERSION_2_4 = 0x00040002;
const LONGEST_FRAME = 0x40000;
const LINK_ETHERNET = 1;

function words(values: readonly number[], rest: Uint8Array = new Uint8Array(0)): Uint8Array {
  const bytes = new Uint8Array(4 * values.length + rest.length);
  const view = new DataView(bytes.buffer);
  values.forEach((value, n) => view.setUint32(4 * n, value, true));
  bytes.set(rest, 4 * values.length);
  return bytes;
}

/** What a capture of Ethernet frames begins with. */
export function pcapHeader(): Uint8Array {
  return words([MAGIC, VERSION_2_4, 0, 0, LONGEST_FRAME, LINK_ETHERNET]);
}

/** One frame, less its check sequence. */
export function pcapRecord(seconds: number, frame: Uint8Array): Uint8Array {
  const nanoseconds = Math.round(seconds * 1e9);
  return words([Math.floor(nanoseconds / 1e9), nanoseconds % 1e9, frame.length, frame.length], frame);
}
