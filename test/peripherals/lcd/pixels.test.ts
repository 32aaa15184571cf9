import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEPTHS } from '../../../src/peripherals/lcd/fields';
import { bufferBytes, colourOf, decodePixels, rawPixel } from '../../../src/peripherals/lcd/pixels';

const format = (depth, changes = {}) => ({
  depth,
  panel: 'TFT' as const,
  bgr: false,
  bigEndianBytes: false,
  bigEndianPixels: false,
  ...changes,
});
const css = (rgba) => Buffer.from(Uint32Array.of(rgba).buffer).toString('hex');

const LBLP = {};
const BBBP = { bigEndianBytes: true, bigEndianPixels: true };
const LBBP = { bigEndianPixels: true };

test.each([
  ['1 bpp', LBLP, [0, 0, 0, 1, 1, 1, 1, 0, 0, 1]],
  ['1 bpp', BBBP, [0, 0, 0, 1, 0, 0, 1, 0, 0, 0]],
  ['1 bpp', LBBP, [0, 1, 1, 1, 1, 0, 0, 0, 0, 1]],
  ['2 bpp', LBLP, [0, 2, 3, 1, 2, 1]],
  ['2 bpp', BBBP, [0, 1, 0, 2, 0, 3]],
  ['2 bpp', LBBP, [1, 3, 2, 0, 1, 1]],
  ['4 bpp', LBLP, [8, 7, 6, 5, 4, 3, 2, 1]],
  ['4 bpp', BBBP, [1, 2, 3, 4, 5, 6, 7, 8]],
  ['4 bpp', LBBP, [7, 8, 5, 6, 3, 4, 1, 2]],
  ['8 bpp', LBBP, [0x78, 0x56, 0x34, 0x12]],
  ['8 bpp', BBBP, [0x12, 0x34, 0x56, 0x78]],
  ['5:6:5', LBBP, [0x5678, 0x1234]],
  ['5:6:5', BBBP, [0x1234, 0x5678]],
  ['8:8:8', BBBP, [0x345678]],
])('the word 0x12345678 at %s with %o', (depth, order, pixels) => {
  const bytes = Uint8Array.of(0x78, 0x56, 0x34, 0x12);
  expect(pixels.map((_, n) => rawPixel(format(depth, order), bytes, n))).toEqual(pixels);
});

test.each([
  ['5:6:5', [0x001f, 0x07e0, 0xf800]],
  ['1:5:5:5', [0x001f, 0x03e0, 0x7c00]],
  ['4:4:4', [0xf00f, 0x00f0, 0x0f00]],
  ['8:8:8', [0x0000ff, 0x00ff00, 0xff0000]],
])('%s has red in its low bits, and blue with BGR', (depth, raws) => {
  const colours = (bgr) => raws.map((raw) => css(colourOf(format(depth, { bgr }), [], raw)));
  expect(colours(false)).toEqual(['ff0000ff', '00ff00ff', '0000ffff']);
  expect(colours(true)).toEqual(['0000ffff', '00ff00ff', 'ff0000ff']);
});

test('the intensity bit is a sixth bit of all three colours', () => {
  const colours = [0x8000, 0xffff].map((raw) => css(colourOf(format('1:5:5:5'), [], raw)));
  expect(colours).toEqual(['040404ff', 'ffffffff']);
});

test('an STN panel takes bits 4:1 of a palette colour, and a mono one only those of red', () => {
  const palette = [(0b00001 << 10) | (0b10101 << 5) | 0b00111];
  expect(css(colourOf(format('4 bpp', { panel: 'colour STN' }), palette, 0))).toBe('33aa00ff');
  expect(css(colourOf(format('4 bpp', { panel: 'mono STN' }), palette, 0))).toBe('333333ff');
});

test('decoding a whole buffer agrees with looking at each pixel', () => {
  const formats = fc.record({
    depth: fc.constantFrom(...DEPTHS),
    panel: fc.constantFrom('TFT', 'colour STN', 'mono STN'),
    bgr: fc.boolean(),
    bigEndianBytes: fc.boolean(),
    bigEndianPixels: fc.boolean(),
  });
  const memories = fc.uint8Array({ minLength: 193, maxLength: 193 });
  const palettes = fc.uint16Array({ minLength: 256, maxLength: 256 });
  const agree = fc.property(formats, memories, palettes, (each, memory, palette) => {
    const bytes = memory.subarray(1, 1 + bufferBytes(each, 48));
    const out = new Uint32Array(48);
    decodePixels(each, palette, bytes, out);
    expect(out).toEqual(out.map((_, n) => colourOf(each, palette, rawPixel(each, bytes, n))));
  });
  fc.assert(agree, { seed: 1, numRuns: 200 });
});
