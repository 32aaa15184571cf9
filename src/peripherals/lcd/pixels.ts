import type { DEPTHS } from './fields';

export type Depth = (typeof DEPTHS)[number];
export type PanelKind = 'TFT' | 'colour STN' | 'mono STN';

/** How bytes in memory become colours. */
export interface PixelFormat {
  readonly depth: Depth;
  readonly panel: PanelKind;
  /** Blue, not red, is in the low bits. */
  readonly bgr: boolean;
  readonly bigEndianBytes: boolean;
  readonly bigEndianPixels: boolean;
}

/** Red in the low byte and opaque alpha in the top one, which in memory is the byte order of a canvas or PNG. */
export type Rgba = number;

const OPAQUE = 0xff000000;

const STORED_BITS: Readonly<Record<Depth, number>> = {
  '1 bpp': 1,
  '2 bpp': 2,
  '4 bpp': 4,
  '8 bpp': 8,
  '1:5:5:5': 16,
  '8:8:8': 32,
  '5:6:5': 16,
  '4:4:4': 16,
};

/** Room that a pixel takes in memory. Up to 8 bits, it is an index into the palette. */
export function storedBits({ depth }: PixelFormat): number {
  return STORED_BITS[depth];
}

/** Lines follow each other with no gap, and the controller reads whole words. */
export function bufferBytes(format: PixelFormat, pixels: number): number {
  return 4 * Math.ceil((pixels * storedBits(format)) / 32);
}

export function describeFormat(format: PixelFormat): string {
  const bits = storedBits(format);
  const order = format.bgr ? 'BGR' : 'RGB';
  return [
    bits <= 8 ? `${format.depth} palette` : `${format.depth} ${order}`,
    format.panel,
    ...(format.bigEndianBytes && bits < 32 ? ['big-endian bytes'] : []),
    ...(format.bigEndianPixels && bits < 8 ? ['big-endian pixels'] : []),
  ].join(', ');
}

/** What a panel makes of 24-bit colour. An STN panel is driven by the top four bits; a mono one by red alone. */
export function shownColour(panel: PanelKind, rgb: number): Rgba {
  if (panel === 'TFT') return (rgb | OPAQUE) >>> 0;
  const top = panel === 'mono STN' ? (rgb & 0xf0) * 0x010101 : rgb & 0xf0f0f0;
  return (top | (top >> 4) | OPAQUE) >>> 0;
}

function isSwapped({ bgr, panel }: PixelFormat): boolean {
  return bgr && panel !== 'mono STN';
}

function swapRedAndBlue(rgb: number): number {
  return ((rgb & 0xff) << 16) | (rgb & 0xff00) | ((rgb >> 16) & 0xff);
}

/** Stretches a field to 8 bits, so that all ones gives 255. */
function widen(value: number, lsb: number, width: number): number {
  const top = ((value >> lsb) << (8 - width)) & 0xff;
  return top | (top >> width);
}

/** The intensity bit is a sixth, lowest bit of all three colours. Without it, 31 still gives full brightness. */
function widenWithIntensity(value: number, lsb: number): number {
  return value & 0x8000 ? widen(((value >> lsb) << 1) | 1, 0, 6) : widen(value, lsb, 5);
}

function lowToHigh(depth: Depth, value: number): number {
  if (depth === '8:8:8') return value & 0xffffff;
  if (depth === '5:6:5') return widen(value, 0, 5) | (widen(value, 5, 6) << 8) | (widen(value, 11, 5) << 16);
  if (depth === '4:4:4') return widen(value, 0, 4) | (widen(value, 4, 4) << 8) | (widen(value, 8, 4) << 16);
  return widenWithIntensity(value, 0) | (widenWithIntensity(value, 5) << 8) | (widenWithIntensity(value, 10) << 16);
}

/** The colour of a pixel's raw value. `palette` holds 256 entries in 1:5:5:5. */
export function colourOf(format: PixelFormat, palette: ArrayLike<number>, raw: number): Rgba {
  const rgb = lowToHigh(format.depth, storedBits(format) <= 8 ? palette[raw] : raw);
  return shownColour(format.panel, isSwapped(format) ? swapRedAndBlue(rgb) : rgb);
}

/** Where a pixel starts. Big-endian order reverses the pixels within a word, not the bytes within a pixel. */
export function pixelOffset(format: PixelFormat, index: number): number {
  const bits = storedBits(format);
  return ((index * bits) >> 3) ^ (format.bigEndianBytes ? 4 - Math.ceil(bits / 8) : 0);
}

export function rawPixel(format: PixelFormat, bytes: Uint8Array, index: number): number {
  const bits = storedBits(format);
  const at = pixelOffset(format, index);
  if (bits === 32) return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
  if (bits === 16) return bytes[at] | (bytes[at + 1] << 8);
  const shift = ((index * bits) & 7) ^ (format.bigEndianPixels ? 8 - bits : 0);
  return (bytes[at] >> shift) & ((1 << bits) - 1);
}

/** The tables of 16-bit formats take too long to build for each frame, and depend on the format alone. */
const directTables = new Map<string, Uint32Array>();

function colourTable(format: PixelFormat, palette: ArrayLike<number>): Uint32Array {
  const bits = storedBits(format);
  const build = (): Uint32Array => new Uint32Array(2 ** bits).map((_, raw) => colourOf(format, palette, raw));
  if (bits <= 8) return build();
  const key = `${format.depth} ${format.panel} ${format.bgr}`;
  const table = directTables.get(key) ?? build();
  directTables.set(key, table);
  return table;
}

function decodeWords(format: PixelFormat, bytes: Uint8Array, out: Uint32Array): void {
  const { panel } = format;
  const red = isSwapped(format) ? 2 : 0;
  const blue = 2 - red;
  for (let i = 0, at = 0; i < out.length; i++, at += 4) {
    out[i] = bytes[at + red] | (bytes[at + 1] << 8) | (bytes[at + blue] << 16) | OPAQUE;
  }
  if (panel !== 'TFT') for (let i = 0; i < out.length; i++) out[i] = shownColour(panel, out[i]);
}

function decodeHalfWords(format: PixelFormat, table: Uint32Array, bytes: Uint8Array, out: Uint32Array): void {
  const flip = pixelOffset(format, 0);
  let done = 0;
  if (flip === 0 && bytes.byteOffset % 4 === 0) {
    // The usual case, two pixels at a time.
    const pairs = new Int32Array(bytes.buffer, bytes.byteOffset, out.length >> 1);
    for (let i = 0; i < pairs.length; i++) {
      const pair = pairs[i];
      out[i << 1] = table[pair & 0xffff];
      out[(i << 1) | 1] = table[pair >>> 16];
    }
    done = 2 * pairs.length;
  }
  for (let i = done; i < out.length; i++) {
    const at = (i << 1) ^ flip;
    out[i] = table[bytes[at] | (bytes[at + 1] << 8)];
  }
}

function decodeIndices(format: PixelFormat, table: Uint32Array, bytes: Uint8Array, out: Uint32Array): void {
  const bits = storedBits(format);
  const byteFlip = pixelOffset(format, 0);
  const bitFlip = format.bigEndianPixels ? 8 - bits : 0;
  const mask = (1 << bits) - 1;
  for (let i = 0, at = 0; i < out.length; i++, at += bits) {
    out[i] = table[(bytes[(at >> 3) ^ byteFlip] >> ((at & 7) ^ bitFlip)) & mask];
  }
}

/** Fills `out` with the colours of the pixels in `bytes`, which may be any memory of `bufferBytes` or more. */
export function decodePixels(
  format: PixelFormat,
  palette: ArrayLike<number>,
  bytes: Uint8Array,
  out: Uint32Array,
): void {
  const bits = storedBits(format);
  if (bits === 32) decodeWords(format, bytes, out);
  else if (bits === 16) decodeHalfWords(format, colourTable(format, palette), bytes, out);
  else decodeIndices(format, colourTable(format, palette), bytes, out);
}
