import { DebugInfo } from '../dwarf/debug-info';
import type { ElfFile } from '../formats/elf';
import { FORMAT_NAMES, type Image } from '../formats/image';
import { InputError } from '../formats/input-error';
import { parseImageArgument, readImage } from '../formats/read-image';
import { toolchainsOf } from '../formats/toolchains';
import { checkVectors } from '../formats/vector-checksum';
import { hex } from '../sim/notation';
import { command } from './arguments';
import { INFO } from './help';
import { printable } from './printable';

type Row = readonly [string, string];

export const main = command(INFO, ({ positionals: [argument] }) => {
  if (argument === undefined) throw new InputError('info needs an image: lpc24xx info IMAGE.');
  const { path, address } = parseImageArgument(argument);
  const image = readImage(path, address);
  const rows: Row[] = [
    ['File', path],
    ['Format', FORMAT_NAMES[image.format]],
    ...entryRows(image),
    ...image.segments.map(({ address: start, bytes: { length } }, index): Row => [
      index === 0 ? 'Segments' : '',
      `${hex(start)} to ${hex(start + length - 1)}, ${length} bytes`,
    ]),
    ...(image.elf ? elfRows(image.elf) : [['Toolchain', 'unknown; only an ELF file names it'] as const]),
    ['Vector checksum', checksumText(image)],
  ];
  process.stdout.write(rows.map(([label, text]) => `${label.padEnd(19)}${printable(text)}\n`).join(''));
  return 0;
});

function entryRows({ entry, elf }: Image): Row[] {
  if (entry === undefined) return [];
  const address = (entry & ~1) >>> 0;
  const symbol = elf?.symbols.at(address);
  const name = symbol?.address === address ? ` (${symbol.name})` : '';
  return [['Entry point', `${hex(address)}${name}, ${entry & 1 ? 'Thumb' : 'ARM'}`]];
}

function elfRows(elf: ElfFile): Row[] {
  const info = new DebugInfo(elf);
  const symbols = elf.symbols.all.length;
  return [
    ['Toolchain', toolchainsOf(elf, info.producers).join(', ') || 'unknown'],
    ['Symbols', symbols === 0 ? 'none' : `${symbols}`],
    ['Debug information', info.isEmpty ? 'none' : `DWARF, ${info.sourceFiles.length} source files and headers`],
    ...info.problems.map((problem): Row => ['', problem]),
  ];
}

function checksumText({ segments }: Image): string {
  const checksum = checkVectors(segments);
  if (!checksum) return 'none; nothing loads at address 0';
  const { stored, expected } = checksum;
  if (stored === expected) return `${hex(stored)}, valid`;
  return `${hex(stored)}, should be ${hex(expected)}; loading corrects it, as flashing tools do`;
}
