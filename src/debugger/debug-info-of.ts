import { decode } from '../cpu/isa/decode';
import { Instruction } from '../cpu/isa/instruction';
import { DebugInfo } from '../dwarf/debug-info';
import type { ElfFile } from '../formats/elf';
import { littleEndian } from './disassembly/disassemble';

/** No prologue is longer. */
const MOST_BYTES = 4096;

/** Debug information that can check its line table against the code, which takes the CPU's decoder. */
export function debugInfoOf(elf: ElfFile): DebugInfo {
  return new DebugInfo(elf, (from, to) => {
    const bytes = elf.bytesAt(from)?.subarray(0, Math.min(to - from, MOST_BYTES)) ?? new Uint8Array();
    for (let at = 0, size; at < bytes.length; at += size) {
      const content = elf.symbols.contentAt(from + at);
      size = content === 'thumb' ? 2 : 4;
      if ((content !== 'thumb' && content !== 'arm') || at + size > bytes.length) break;
      const opcode = littleEndian(bytes.subarray(at, at + size));
      const instruction = new Instruction((from + at) | 0, content === 'thumb', opcode | 0);
      if (decode(instruction).writesPc) return from + at;
    }
    return undefined;
  });
}
