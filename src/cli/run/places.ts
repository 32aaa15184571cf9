import { posix } from 'node:path';
import { DebugInfo } from '../../dwarf/debug-info';
import type { Image } from '../../formats/image';
import { hex } from '../../sim/notation';

/** Names the instruction at an address as `uart.c:41`, else as `uart_init+0x1C`, else by the address. */
export function placeNamer(images: readonly Image[]): (address: number) => string {
  const programs = images.flatMap(({ elf }) => (elf ? [new DebugInfo(elf)] : []));
  return (address) => {
    const line = programs.map((program) => program.lineAt(address)).find((found) => found !== undefined);
    if (line) return `${posix.basename(line.file)}:${line.line}`;
    const symbol = programs.map(({ symbols }) => symbols.at(address)).find((found) => found !== undefined);
    return symbol ? `${symbol.name}+${hex(address - symbol.address, 1)}` : hex(address);
  };
}
