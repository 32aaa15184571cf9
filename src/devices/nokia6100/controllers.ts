/** The panel is this many pixels wide and high. */
export const SIZE = 132;

/** `12` packs two pixels in three bytes, and `12 in 16` gives each two bytes. */
export type PixelFormat = '8' | '12' | '12 in 16' | '16';

/** What commands set. The directions and the colour order are as they show on the panel. */
export const AFTER_RESET = {
  oscillator: false,
  powered: false,
  awake: false,
  on: false,
  inverse: false,
  mirrorsColumns: false,
  mirrorsPages: false,
  pagesFirst: false,
  blueFirst: false,
  format: '12' as PixelFormat,
  /** First and last. */
  columns: [0, SIZE - 1],
  pages: [0, SIZE - 1],
  /** The 4-bit levels of the 8 reds, 8 greens and 4 blues of the 8-bit format. */
  palette: [0, 2, 4, 6, 9, 11, 13, 15, 0, 2, 4, 6, 9, 11, 13, 15, 0, 5, 10, 15],
};

export type Modes = typeof AFTER_RESET;

/** The two makers' controllers do the same things by different commands. */
export interface Controller {
  /** Where it differs from `AFTER_RESET`. */
  readonly afterReset: Partial<Modes>;
  readonly memoryWrite: number;
  readonly softwareReset?: number;
  /** Commands with no parameter. */
  readonly switches: Readonly<Record<number, Partial<Modes>>>;
  /** What a command does with its parameter number `n`. */
  readonly parameters: Readonly<Record<number, (modes: Modes, byte: number, n: number) => void>>;
  /** What a command sends back, the first bit highest. */
  readonly replies: Readonly<Record<number, { readonly word: number; readonly bits: number }>>;
  /** What to send for each mode that a picture needs. */
  readonly hints: Readonly<Partial<Record<'oscillator' | 'awake' | 'powered' | 'on', string>>>;
}

function listOf(name: 'columns' | 'pages' | 'palette'): Controller['parameters'][number] {
  return (modes, byte, n) => {
    if (n < modes[name].length) modes[name][n] = byte;
  };
}

const EPSON: Controller = {
  afterReset: { format: '8' },
  memoryWrite: 0x5c,
  switches: {
    0x94: { awake: true },
    0x95: { awake: false },
    0xa6: { inverse: false },
    0xa7: { inverse: true },
    0xae: { on: false },
    0xaf: { on: true },
    0xd1: { oscillator: true },
    0xd2: { oscillator: false },
  },
  parameters: {
    0x15: listOf('columns'),
    0x20: (modes, byte) => (modes.powered = (byte & 0x0f) !== 0),
    0x75: listOf('pages'),
    0xbc(modes, byte, n) {
      if (n === 0) {
        modes.mirrorsPages = (byte & 1) !== 0;
        modes.mirrorsColumns = (byte & 2) !== 0;
        modes.pagesFirst = (byte & 4) !== 0;
      } else if (n === 1) modes.blueFirst = (byte & 1) !== 0;
      else if (n === 2) modes.format = byte & 4 ? '12 in 16' : byte & 2 ? '12' : '8';
    },
    0xce: listOf('palette'),
  },
  replies: {},
  hints: {
    oscillator: 'OSCON (0xD1)',
    awake: 'SLPOUT (0x94)',
    powered: 'PWRCTR (0x20) with 0x0F',
    on: 'DISON (0xAF)',
  },
};

const [MAKER, VERSION, MODULE] = [0x45, 0x00, 0x03];

/** It is bonded to the glass the other way round, so an upright picture in RGB needs MX and RGB in MADCTL. */
const PHILIPS: Controller = {
  afterReset: { oscillator: true, powered: true, mirrorsColumns: true, blueFirst: true },
  memoryWrite: 0x2c,
  softwareReset: 0x01,
  switches: {
    0x02: { powered: false },
    0x03: { powered: true },
    0x10: { awake: false },
    0x11: { awake: true },
    0x20: { inverse: false },
    0x21: { inverse: true },
    0x28: { on: false },
    0x29: { on: true },
  },
  parameters: {
    0x2a: listOf('columns'),
    0x2b: listOf('pages'),
    0x2d: listOf('palette'),
    0x36(modes, byte) {
      modes.mirrorsPages = (byte & 0x80) !== 0;
      modes.mirrorsColumns = (byte & 0x40) === 0;
      modes.pagesFirst = (byte & 0x20) !== 0;
      modes.blueFirst = (byte & 0x08) === 0;
    },
    0x3a: (modes, byte) => (modes.format = (byte & 7) === 5 ? '16' : (byte & 7) === 2 ? '8' : '12'),
  },
  replies: {
    // One idle clock comes before the three bytes.
    0x04: { word: (MAKER << 16) | (VERSION << 8) | MODULE, bits: 25 },
    0xda: { word: MAKER, bits: 8 },
    0xdb: { word: VERSION, bits: 8 },
    0xdc: { word: MODULE, bits: 8 },
  },
  hints: { awake: 'SLEEPOUT (0x11)', powered: 'BSTRON (0x03)', on: 'DISPON (0x29)' },
};

export const CONTROLLERS = { s1d15g10: EPSON, pcf8833: PHILIPS };
