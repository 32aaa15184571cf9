import { bit, bits, type Field, type FieldOptions } from '../../sim/field';

export const HORIZONTAL = {
  PPL: bits(7, 2, 'Pixels in a line, in units of 16, less 1'),
  HSW: bits(15, 8, 'Clocks of the sync pulse, less 1'),
  HFP: bits(23, 16, 'Clocks of the front porch, less 1'),
  HBP: bits(31, 24, 'Clocks of the back porch, less 1'),
};

export const VERTICAL = {
  LPP: bits(9, 0, 'Lines of one panel, less 1'),
  VSW: bits(15, 10, 'Lines of the sync pulse, less 1'),
  VFP: bits(23, 16, 'Lines of the front porch'),
  VBP: bits(31, 24, 'Lines of the back porch'),
};

const ACTIVE_LEVEL = { values: ['Active high', 'Active low'] };

export const POLARITY = {
  PCD_LO: bits(4, 0, 'Divisor of the panel clock, less 2: low bits'),
  CLKSEL: bit(5, 'Clock source', { values: ['CCLK', 'LCDCLKIN pin'] }),
  ACB: bits(10, 6, "Lines between reversals of an STN panel's bias, less 1"),
  IVS: bit(11, 'Vertical sync', ACTIVE_LEVEL),
  IHS: bit(12, 'Horizontal sync', ACTIVE_LEVEL),
  IPC: bit(13, 'Clock edge on which data changes', { values: ['Rising', 'Falling'] }),
  IOE: bit(14, 'Data enable', ACTIVE_LEVEL),
  CPL: bits(25, 16, 'Panel clocks that carry the data of a line, less 1'),
  BCD: bit(26, 'Bypasses the divider of the panel clock'),
  PCD_HI: bits(31, 27, 'Divisor of the panel clock, less 2: high bits'),
};

export const LINE_END = {
  LED: bits(6, 0, 'Clocks from the end of a line to the pulse, less 1'),
  LEE: bit(16, 'Sends the pulse on LCDLE'),
};

export const UPPER_BASE = { LCDUPBASE: bits(31, 3, 'Address, a multiple of 8') };
export const LOWER_BASE = { LCDLPBASE: bits(31, 3, 'Address, a multiple of 8') };

/** In the order of LcdBpp's values. */
export const DEPTHS = ['1 bpp', '2 bpp', '4 bpp', '8 bpp', '1:5:5:5', '8:8:8', '5:6:5', '4:4:4'] as const;

export const CONTROL = {
  LcdEn: bit(0, 'Runs the clock and sync signals'),
  LcdBpp: bits(3, 1, 'Pixel format', { values: DEPTHS }),
  LcdBW: bit(4, 'Kind of STN panel', { values: ['Colour', 'Monochrome'] }),
  LcdTFT: bit(5, 'Kind of panel', { values: ['STN', 'TFT'] }),
  LcdMono8: bit(6, 'Data lines of a monochrome panel', { values: ['4', '8'] }),
  LcdDual: bit(7, 'The STN display is two panels, one above the other'),
  BGR: bit(8, 'Colour in the low bits of a pixel', { values: ['Red', 'Blue'] }),
  BEBO: bit(9, 'Pixels fill a word from its top byte'),
  BEPO: bit(10, 'Pixels fill a byte from its top bit'),
  LcdPwr: bit(11, 'Powers the panel and drives its data lines'),
  LcdVComp: bits(13, 12, 'When the vertical compare flag is set', {
    values: ['At sync', 'At the back porch', 'At the first line', 'At the front porch'],
  }),
  WATERMARK: bit(16, 'Free FIFO words at which fetching starts', { values: ['4', '8'] }),
};

const underflow = (options?: FieldOptions): Field => bit(1, 'A FIFO ran empty', options);
const baseTaken = (options?: FieldOptions): Field =>
  bit(2, 'The base addresses were taken up for a new frame', options);
const compare = (options?: FieldOptions): Field => bit(3, 'The frame reached the point chosen in LcdVComp', options);
const busError = (options?: FieldOptions): Field => bit(4, 'The frame buffer could not be read', options);
const TRIGGER = { write: 'trigger' } as const;

export const MASK = { FUFIM: underflow(), LNBUIM: baseTaken(), VCompIM: compare(), BERIM: busError() };
export const RAW = { FUFRIS: underflow(), LNBURIS: baseTaken(), VCompRIS: compare(), BERRAW: busError() };
export const MASKED = { FUFMIS: underflow(), LNBUMIS: baseTaken(), VCompMIS: compare(), BERMIS: busError() };
export const CLEAR = {
  FUFIC: underflow(TRIGGER),
  LNBUIC: baseTaken(TRIGGER),
  VCompIC: compare(TRIGGER),
  BERIC: busError(TRIGGER),
};

export const PALETTE_PAIR = {
  R04_0: bits(4, 0, 'Red of the first entry'),
  G04_0: bits(9, 5, 'Green of the first entry'),
  B04_0: bits(14, 10, 'Blue of the first entry'),
  I0: bit(15, 'Intensity of the first entry'),
  R14_0: bits(20, 16, 'Red of the second entry'),
  G14_0: bits(25, 21, 'Green of the second entry'),
  B14_0: bits(30, 26, 'Blue of the second entry'),
  I1: bit(31, 'Intensity of the second entry'),
};

export const CURSOR_CONTROL = { CrsrOn: bit(0, 'Shows the cursor'), CrsrNum: bits(5, 4, 'Which 32 × 32 image') };
export const CURSOR_CONFIG = {
  CrsrSize: bit(0, 'Size', { values: ['32 × 32', '64 × 64'] }),
  FrameSync: bit(1, 'Changes wait for the next frame'),
};
export const CURSOR_COLOUR = { Red: bits(7, 0, 'Red'), Green: bits(15, 8, 'Green'), Blue: bits(23, 16, 'Blue') };
export const CURSOR_POSITION = { CrsrX: bits(9, 0, 'Left edge'), CrsrY: bits(25, 16, 'Top edge') };
export const CURSOR_CLIP = {
  CrsrClipX: bits(5, 0, 'Columns of the image to skip'),
  CrsrClipY: bits(13, 8, 'Rows of the image to skip'),
};

const cursorDrawn = (options?: FieldOptions): Field => bit(0, "This frame's cursor has been drawn", options);

export const CURSOR_MASK = { CrsrIM: cursorDrawn() };
export const CURSOR_CLEAR = { CrsrIC: cursorDrawn(TRIGGER) };
export const CURSOR_RAW = { CrsrRIS: cursorDrawn() };
export const CURSOR_MASKED = { CrsrMIS: cursorDrawn() };
