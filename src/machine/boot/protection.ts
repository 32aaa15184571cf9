import { SRAM_BASE } from '../memory-map';
import type { Sector } from './sectors';

export const PROTECTION_ADDRESS = 0x1fc;
const PATTERNS = [0x12345678, 0x87654321, 0x43218765];
/** Below this lie the ISP handler's own variables. */
const FREE_RAM = SRAM_BASE + 0x200;

/** The level of code read protection that the word at `PROTECTION_ADDRESS` asks for: 1 to 3, or 0 for none. */
export function protectionLevel(word: number): number {
  return PATTERNS.indexOf(word) + 1;
}

/** Whether code read protection forbids an ISP command. */
export function forbids(level: number, command: string, [a, b]: number[], sectors: readonly Sector[]): boolean {
  if (level === 0) return false;
  switch (command) {
    case 'R':
    case 'M':
      return true;
    case 'G':
      return level > 1;
    case 'W':
      return level > 1 || a < FREE_RAM;
    case 'C':
      return level > 1 || a < sectors[0].size;
    case 'E':
      return (level > 1 || a === 0) && !(a === 0 && b === sectors.length - 1);
    default:
      return false;
  }
}
