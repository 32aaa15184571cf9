import type { ElfFile } from '../../formats/elf';
import type { Image } from '../../formats/image';

/** Something of the program's that a stack must not overwrite. */
export interface Occupant {
  readonly name: string;
  readonly address: number;
  readonly size: number;
}

/** Start-up files reserve one block for the stacks of several modes, and may name only a part of it. */
const STACK_AREA = /^Stack_Mem$/;
/** Variables of assembly code have no size, but these sections hold nothing else. */
const DATA_SECTION = /^\.(data|bss)$/;

function occupantsOf({ symbols, sections }: ElfFile): Occupant[] {
  const variables = symbols.all.filter(({ name, section }) => section?.allocated && !STACK_AREA.test(name));
  return [...variables, ...sections.filter(({ name }) => DATA_SECTION.test(name))].filter(({ size }) => size > 0);
}

/** What the ELF files put in memory. Symbols are not read before the first question. */
export class Variables {
  private all: Occupant[] | undefined;

  constructor(private readonly images: readonly Image[]) {}

  /**
   * The first thing that a stack would meet as it grows down from `top`. What holds the top, such as an RTOS's heap or
   * an array for a task, is the stack's own room.
   */
  below(top: number): Occupant | undefined {
    this.all ??= this.images.flatMap(({ elf }) => (elf ? occupantsOf(elf) : []));
    let nearest: Occupant | undefined;
    for (const each of this.all) {
      const end = each.address + each.size;
      if (end < top && (!nearest || end > nearest.address + nearest.size)) nearest = each;
    }
    return nearest;
  }

  /** The variable or function that holds `address`. */
  nameAt(address: number): string | undefined {
    return this.images.map(({ elf }) => elf?.symbols.at(address)?.name).find((name) => name !== undefined);
  }
}
