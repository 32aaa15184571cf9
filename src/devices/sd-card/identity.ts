import { BLOCK_BYTES } from './block-source';
import { closingByte } from './crc';

const LARGEST_STANDARD_CARD = 2 ** 31;
const HIGH_CAPACITY_UNIT = 512 * 1024;
const MOST_STANDARD_UNITS = 4096;
/** Basic, read, write, erase, application and switch commands. */
const COMMAND_CLASSES = 0x535;

/** Most significant bit, least significant bit and value, as the SD specification's tables give them. */
type Bits = readonly [number, number, number];

function pack(length: number, fields: readonly Bits[]): Uint8Array {
  const bytes = new Uint8Array(length);
  for (const [msb, lsb, value] of fields) {
    for (let bit = lsb; bit <= msb; bit++) bytes[length - 1 - (bit >> 3)] |= ((value >>> (bit - lsb)) & 1) << (bit & 7);
  }
  return bytes;
}

function withCrc(fields: readonly Bits[]): Uint8Array {
  const bytes = pack(16, fields);
  bytes[15] = closingByte(bytes.subarray(0, 15));
  return bytes;
}

function text(msb: number, characters: string): Bits[] {
  return [...characters].map((character, n) => [msb - 8 * n, msb - 8 * n - 7, character.charCodeAt(0)]);
}

function csd(blockLengthLog: number, ofVersion: readonly Bits[]): Uint8Array {
  return withCrc([
    [119, 112, 0x0e], // TAAC: 1 ms
    [103, 96, 0x32], // TRAN_SPEED: 25 MHz
    [95, 84, COMMAND_CLASSES],
    [83, 80, blockLengthLog], // READ_BL_LEN
    [46, 46, 1], // ERASE_BLK_EN
    [45, 39, 0x7f], // SECTOR_SIZE
    [28, 26, 2], // R2W_FACTOR
    [25, 22, blockLengthLog], // WRITE_BL_LEN
    ...ofVersion,
  ]);
}

/** What a card says of its size. */
export interface Capacity {
  /** SDHC, with addresses in blocks, and not SDSC, with addresses in bytes. */
  readonly high: boolean;
  readonly bytes: number;
  readonly csd: Uint8Array;
}

/** The smallest card that a CSD can describe and that holds `size` bytes. */
export function capacityFor(size: number): Capacity {
  if (size > LARGEST_STANDARD_CARD) {
    const units = Math.ceil(size / HIGH_CAPACITY_UNIT);
    const fields: Bits[] = [
      [127, 126, 1], // CSD_STRUCTURE
      [69, 48, units - 1], // C_SIZE
    ];
    return { high: true, bytes: units * HIGH_CAPACITY_UNIT, csd: csd(9, fields) };
  }
  const blockLengthLog = size > LARGEST_STANDARD_CARD / 2 ? 10 : 9;
  let multiplier = 0;
  while (size > MOST_STANDARD_UNITS * 2 ** (blockLengthLog + multiplier + 2)) multiplier++;
  const unit = 2 ** (blockLengthLog + multiplier + 2);
  const units = Math.ceil(Math.max(size, BLOCK_BYTES) / unit);
  const fields: Bits[] = [
    [79, 79, 1], // READ_BL_PARTIAL
    [73, 62, units - 1], // C_SIZE
    [61, 50, 0o5555], // Supply currents: 35 to 45 mA
    [49, 47, multiplier], // C_SIZE_MULT
  ];
  return { high: false, bytes: units * unit, csd: csd(blockLengthLog, fields) };
}

export const CID = withCrc([
  ...text(119, 'EM'), // OID
  ...text(103, 'LPC24'), // PNM
  [63, 56, 0x10], // PRV: 1.0
  [55, 24, 0x2478], // PSN
  [19, 8, 0x0a1], // MDT: January 2010
]);

export const SCR = pack(8, [
  [59, 56, 2], // SD_SPEC: 2.00
  [51, 48, 0b0101], // SD_BUS_WIDTHS: 1 and 4
]);

/** What ACMD13 sends. */
export function sdStatus(dataLines: number): Uint8Array {
  return pack(64, [
    [511, 510, dataLines === 4 ? 2 : 0], // DAT_BUS_WIDTH
    [447, 440, 2], // SPEED_CLASS: 4
    [431, 428, 6], // AU_SIZE: 512 kB
  ]);
}

/** What CMD6 sends. Each of the six groups has only its default function, so there is no high speed. */
export function switchStatus(argument: number): Uint8Array {
  const groups = [0, 1, 2, 3, 4, 5].flatMap((group): Bits[] => {
    const wanted = (argument >> (4 * group)) & 0xf;
    return [
      [415 + 16 * group, 400 + 16 * group, 0x8001],
      [379 + 4 * group, 376 + 4 * group, wanted === 0 || wanted === 0xf ? 0 : 0xf],
    ];
  });
  return pack(64, [[511, 496, 100], ...groups]);
}

export function bigEndianWord(value: number): Uint8Array {
  return pack(4, [[31, 0, value]]);
}
