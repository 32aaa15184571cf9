const CTRL_Z = '\x1a';
const SNIFFED_BYTES = 512;

/**
 * Decodes a text file as editors and Windows tools save one: UTF-8 or UTF-16 with or without a byte-order mark,
 * or a legacy code page. Line ends become `\n`, and a closing Ctrl-Z is dropped.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = utf16Encoding(bytes);
  const text = encoding ? new TextDecoder(encoding).decode(bytes) : decodeBytes(bytes);
  const ctrlZ = text.indexOf(CTRL_Z);
  const closes = ctrlZ >= 0 && text.slice(ctrlZ).replaceAll(CTRL_Z, '').trim() === '';
  return (closes ? text.slice(0, ctrlZ) : text).replace(/(?<!\r)\r+\n|\r/g, '\n');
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

/** The text of a file, or undefined when it is binary. */
export function asText(bytes: Uint8Array): string | undefined {
  if (!isPrintable(decodeText(bytes.subarray(0, SNIFFED_BYTES)))) return undefined;
  const text = decodeText(bytes);
  return isPrintable(text) ? text : undefined;
}

/** Text has no control characters and is mostly ASCII. The second test keeps erased flash (all 0xFF) binary. */
function isPrintable(text: string): boolean {
  let ascii = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code < 0x09 || (code > 0x0d && code < 0x20)) return false;
    if (code < 0x7f) ascii++;
  }
  return ascii >= text.length * 0.8;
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
