import { ElfFile } from './elf';
import { isElf } from './elf-header';
import { foreignKind } from './foreign-files';
import { InputError } from './input-error';
import { parseIntelHex } from './intel-hex';
import { checkSize, MEGABYTE } from './read-file';
import { parseSRecords } from './s-record';
import { orderPieces, type Segment } from './segments';
import { decodeText, isText } from './text';

export type { Segment };

export interface Image {
  name: string;
  format: 'elf' | 'ihex' | 'srec' | 'raw';
  /** In address order; none is empty and none overlaps another. */
  segments: Segment[];
  /** The start address that the file states, with bit 0 set for Thumb. */
  entry?: number;
  elf?: ElfFile;
}

export const FORMAT_NAMES: Record<Image['format'], string> = {
  elf: 'ELF',
  ihex: 'Intel HEX',
  srec: 'S-record',
  raw: 'raw binary',
};

const SNIFFED_BYTES = 4096;
const LARGEST_TEXT = 128 * MEGABYTE;
/** How each format's lines begin. */
const RECORD_STARTS = [
  ['ihex', /^[ \t]*:[0-9a-f]{6}/im],
  ['srec', /^[ \t]*S\d[0-9a-f]{6}/im],
] as const;

/** Reads a firmware image of any format. `address` places a raw one (default 0); the others carry their own. */
export function parseImage(name: string, bytes: Uint8Array, address?: number): Image {
  const format = formatOf(name, bytes);
  if (format === 'raw') {
    // With an address it is meant as data, such as a web page or a compressed kernel.
    if (address === undefined) checkIsCode(name, bytes);
    const segment = { address: address ?? 0, bytes };
    orderPieces(name, [{ ...segment, origin: () => 'the image' }]);
    return { name, format, segments: [segment] };
  }
  if (address !== undefined) {
    throw new InputError(
      `${name} is an ${FORMAT_NAMES[format]} file, which carries its own addresses; only a raw binary takes one.`,
    );
  }
  if (format === 'elf') {
    const elf = new ElfFile(name, bytes);
    return { name, format, segments: elf.loadSegments(), entry: elf.entry, elf };
  }
  checkSize(name, bytes.length, LARGEST_TEXT);
  return { name, format, ...(format === 'ihex' ? parseIntelHex : parseSRecords)(name, decodeText(bytes)) };
}

function formatOf(name: string, bytes: Uint8Array): Image['format'] {
  if (bytes.length === 0) throw new InputError(`${name} is empty.`);
  if (isElf(bytes)) return 'elf';
  const head = decodeText(bytes.subarray(0, SNIFFED_BYTES)).trimStart();
  // In text any line may give the format away, so that a damaged first line is named like any other.
  const lines = isText(bytes) ? head : head.slice(0, 8);
  return RECORD_STARTS.find(([, start]) => start.test(lines))?.[0] ?? 'raw';
}

function checkIsCode(name: string, bytes: Uint8Array): void {
  const kind = foreignKind(bytes) ?? (isText(bytes) ? 'a text file' : undefined);
  if (kind) throw new InputError(`${name} is ${kind}, not a firmware image (ELF, Intel HEX, S-record or raw binary).`);
}
