const CTRL_Z = '\x1a';
/** Anything but what pads a file after its Ctrl-Z. */
const AFTER_THE_END = new RegExp(`[^\\s\\0${CTRL_Z}]`);
const PIECE = 1 << 16;
const SNIFFED_BYTES = 1 << 14;

/**
 * Decodes a text file as editors and Windows tools save one: UTF-8 or UTF-16 with or without a byte-order mark,
 * or a legacy code page. Line ends become `\n`, and a closing Ctrl-Z is dropped.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = utf16Encoding(bytes);
  const text = encoding ? new TextDecoder(encoding).decode(bytes) : decodeBytes(bytes);
  const ctrlZ = text.indexOf(CTRL_Z);
  const closes = ctrlZ >= 0 && !AFTER_THE_END.test(text.slice(ctrlZ));
  return withLineFeeds(closes ? text.slice(0, ctrlZ) : text);
}

/** A piece at a time, since a list of all the lines could fill the memory. */
function withLineFeeds(text: string): string {
  if (!text.includes('\r')) return text;
  const pieces = [];
  for (let start = 0, end; start < text.length; start = end) {
    end = Math.min(start + PIECE, text.length);
    // A line end is not cut in two.
    while (end < start + 2 * PIECE && text[end - 1] === '\r' && end < text.length) end++;
    const piece = text.slice(start, end);
    pieces.push(piece.split(piece.includes('\n') ? /(?<!\r)\r+\n|\r/ : '\r').join('\n'));
  }
  return pieces.join('');
}

const UTF8 = new TextDecoder('utf-8', { fatal: true });
const WESTERN = new TextDecoder('windows-1252');

/** Decodes UTF-8, or Windows-1252 when the bytes are not UTF-8: nothing in them says which code page was meant. */
export function decodeBytes(bytes: Uint8Array): string {
  try {
    return UTF8.decode(bytes);
  } catch {
    return WESTERN.decode(bytes);
  }
}

/**
 * Whether a file is text, judged by its start: it has no control characters, and has lines or is mostly ASCII.
 * The second test keeps erased flash (all 0xFF) binary.
 */
export function isText(bytes: Uint8Array): boolean {
  const text = decodeText(bytes.subarray(0, SNIFFED_BYTES));
  let ascii = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x09 || (code > 0x0d && code < 0x20)) return false;
    if (code < 0x7f) ascii++;
  }
  return text.includes('\n') || ascii >= text.length * 0.8;
}

function utf16Encoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // Without a mark, UTF-16 shows as ASCII with a zero in every other byte.
  const head = bytes.subarray(0, 16);
  const zerosAt = (parity: number): boolean => head.every((byte, i) => (byte === 0) === (i % 2 === parity));
  if (head.length < 4) return undefined;
  return zerosAt(1) ? 'utf-16le' : zerosAt(0) ? 'utf-16be' : undefined;
}

/** The zero-terminated string at an offset of a string table. */
export function stringAt(table: Uint8Array, offset: number): string {
  const end = table.indexOf(0, offset);
  return decodeBytes(table.subarray(offset, end < 0 ? table.length : end));
}
