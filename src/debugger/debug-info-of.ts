import { decode } from '../cpu/isa/decode';
import { Instruction } from '../cpu/isa/instruction';
import { DebugInfo } from '../dwarf/debug-info';
import type { ElfFile } from '../formats/elf';

/** No prologue is longer. */
const MOST_BYTES = 4096;

/** Debug information that can check its line table against the code, which takes the CPU's decoder. */
export function debugInfoOf(elf: ElfFile): DebugInfo {
  return new DebugInfo(elf, (from, to) => {
    const bytes = Buffer.from(elf.bytesAt(from)?.subarray(0, Math.min(to - from, MOST_BYTES)) ?? []);
    for (let at = 0, size; at < bytes.length; at += size) {
      const content = elf.symbols.contentAt(from + at);
      size = content === 'thumb' ? 2 : 4;
      if ((content !== 'thumb' && content !== 'arm') || at + size > bytes.length) break;
      const instruction = new Instruction((from + at) | 0, content === 'thumb', bytes.readUIntLE(at, size) | 0);
      if (decode(instruction).writesPc) return from + at;
    }
    return undefined;
  });
}
