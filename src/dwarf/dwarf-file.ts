import type { ElfFile } from '../formats/elf';
import { lastAtOrBelow } from '../formats/sorted';
import { AbbreviationTable } from './abbreviations';
import { Cursor } from './cursor';
import type { Die } from './die';
import { DwarfError, Problems } from './problems';
import { Unit } from './unit';

/** A unit takes about as much memory as this many entries. */
const UNIT_WEIGHT = 10;

/** The debug sections of an ELF file, the units in them, and the references between those. */
export class DwarfFile {
  readonly problems = new Problems();
  private readonly sections = new Map<string, Uint8Array>();
  private readonly abbreviationTables = new Map<number, AbbreviationTable>();
  private readonly strings = new Map<number, string>();
  private unitLists?: { info: Unit[]; all: Unit[]; bySignature: Map<bigint | undefined, Unit> };

  constructor(readonly elf: ElfFile) {}

  /** Every readable unit, type units included. */
  get units(): readonly Unit[] {
    return this.lists.all;
  }

  /** Empty when the section is missing or unreadable. */
  section(name: string): Uint8Array {
    let bytes = this.sections.get(name);
    if (!bytes) {
      bytes = this.problems.attempt(name, () => this.elf.sectionBytes(name)) ?? new Uint8Array();
      this.sections.set(name, bytes);
    }
    return bytes;
  }

  cursor(section: string, offset: number): Cursor {
    return new Cursor(this.section(section), offset);
  }

  abbreviationsAt(offset: number): AbbreviationTable {
    const table = this.abbreviationTables.get(offset) ?? new AbbreviationTable(this.cursor('.debug_abbrev', offset));
    this.abbreviationTables.set(offset, table);
    return table;
  }

  sharedString(offset: number): string {
    let text = this.strings.get(offset);
    if (text === undefined) this.strings.set(offset, (text = this.cursor('.debug_str', offset).string()));
    return text;
  }

  dieAt(offset: number): Die {
    const { info } = this.lists;
    const unit: Unit | undefined = info[lastAtOrBelow(info, offset)];
    if (!unit) throw new DwarfError('a reference leads outside every unit');
    return unit.dieAt(offset);
  }

  typeWithSignature(signature: bigint): Die {
    const unit = this.lists.bySignature.get(signature);
    if (!unit?.definedType) throw new DwarfError('a type unit is missing');
    return unit.dieAt(unit.definedType.offset);
  }

  private get lists(): NonNullable<DwarfFile['unitLists']> {
    if (!this.unitLists) {
      const info = this.readUnits('.debug_info');
      const all = [...info, ...this.readUnits('.debug_types')];
      this.unitLists = { info, all, bySignature: new Map(all.map((unit) => [unit.definedType?.signature, unit])) };
    }
    return this.unitLists;
  }

  private readUnits(section: string): Unit[] {
    const units: Unit[] = [];
    const cursor = this.cursor(section, 0);
    this.problems.attempt(`the rest of ${section}`, () => {
      while (cursor.position + 4 <= cursor.end) {
        const offset = cursor.position;
        const { end } = cursor.initialLength();
        const isPadding = end === cursor.position;
        cursor.position = end;
        if (isPadding) continue;
        this.problems.countItem(UNIT_WEIGHT);
        const read = (): Unit => new Unit(this, cursor.data, offset, section === '.debug_types');
        const unit = this.problems.attempt(`the unit at offset ${offset}`, read);
        if (unit) units.push(unit);
      }
    });
    return units;
  }
}
