import type { ElfFile } from './elf';
import { decodeBytes } from './text';

/** How each tool signs its work, and the name we give it; `$1` is its version. */
const SIGNATURES: [RegExp, string][] = [
  [/^GCC: \(.*\) (\d[\d.]*)/, 'GCC $1'],
  [/^GNU C\S* (\d[\d.]*)/, 'GCC $1'],
  [/^GNU AS (\d[\d.]*)/, 'GNU as $1'],
  [/clang version (\d[\d.]*)/, 'Clang $1'],
  [/^Linker: .*LLD (\d[\d.]*)/, 'LLD $1'],
  [/^Component: Arm Compiler (?:for Embedded )?(\d[\d.]*)/i, 'Arm Compiler $1'],
  [/^ARM(?:\/Thumb)? (?:C\/C\+\+ Compiler|Assembler|Linker), (?:RVCT)?(\d[\d.]*)/, 'Arm Compiler $1'],
  [/^IAR .*(?:Compiler|Assembler|Linker) V(\d+\.\d+)/, 'IAR $1'],
];

/**
 * The tools that built an ELF file, such as `GCC 12.2.1`, from its `.comment` section and from the producers
 * of its debug information (`DebugInfo.producers`). Libraries often add a second one.
 */
export function toolchainsOf(elf: ElfFile, producers: readonly string[] = []): string[] {
  const comments = decodeBytes(elf.sectionBytes('.comment') ?? new Uint8Array()).split(/[\0\r\n]+/);
  const names = new Set<string>();
  for (const line of [...comments, ...producers]) {
    for (const [signature, name] of SIGNATURES) {
      const version = signature.exec(line.trim())?.[1];
      if (version) names.add(name.replace('$1', version));
    }
  }
  return [...names];
}
