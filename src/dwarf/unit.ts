import { decodeBytes } from '../formats/text';
import type { Abbreviation, AbbreviationTable } from './abbreviations';
import { At, Form } from './constants';
import { bytesToBigInt, Cursor } from './cursor';
import { Die } from './die';
import type { DwarfFile } from './dwarf-file';
import { isStringIndex, type Attribute } from './forms';
import { LineTable } from './line-table';
import { DwarfError } from './problems';

const UNIT_TYPE = 2;
const UNIT_SKELETON = 4;
const CPP_LANGUAGES = [0x04, 0x19, 0x1a, 0x21, 0x2a, 0x2b];
const ASSEMBLY_LANGUAGES = [0x31, 0x8001];

/** A compilation unit or a type unit. Only its header and first entry are read up front. */
export class Unit {
  readonly version: number;
  readonly offsetSize: number;
  readonly addressSize: number;
  readonly end: number;
  readonly root: Die;
  readonly abbreviations: AbbreviationTable;
  /** For a type unit: the signature that others refer to it by, and where its type is. */
  readonly definedType?: { signature: bigint; offset: number };
  readonly producer: string;
  readonly language: 'c' | 'c++' | 'assembly';
  private readonly dies = new Map<number, Die>();
  private lineTable?: LineTable | null;

  constructor(
    readonly file: DwarfFile,
    private readonly data: Uint8Array,
    /** The unit's offset in its section. */
    readonly address: number,
    inTypesSection: boolean,
  ) {
    const cursor = new Cursor(data, address);
    ({ end: this.end, offsetSize: this.offsetSize } = cursor.initialLength());
    this.version = cursor.unsigned(2);
    if (this.version < 2 || this.version > 5) throw new DwarfError(`DWARF version ${this.version} is not supported`);
    const kind = this.version === 5 ? cursor.u8() : undefined;
    const earlyAddressSize = this.version === 5 ? cursor.u8() : undefined;
    this.abbreviations = file.abbreviationsAt(cursor.unsigned(this.offsetSize));
    this.addressSize = earlyAddressSize ?? cursor.u8();
    if (this.addressSize !== 4) throw new DwarfError(`its addresses have ${this.addressSize} bytes`);
    if (kind === UNIT_SKELETON) cursor.skip(8);
    if (kind === UNIT_TYPE || inTypesSection) {
      this.definedType = {
        signature: bytesToBigInt(cursor.bytes(8)),
        offset: address + cursor.unsigned(this.offsetSize),
      };
    }
    this.root = this.dieAt(cursor.position);
    this.producer = this.root.string(At.producer) ?? '';
    const language = this.root.number(At.language) ?? 0;
    // armasm states no language.
    const assembly = ASSEMBLY_LANGUAGES.includes(language) || /Assembler|armasm/.test(this.producer);
    this.language = assembly ? 'assembly' : CPP_LANGUAGES.includes(language) ? 'c++' : 'c';
  }

  get lines(): LineTable | undefined {
    this.lineTable ??=
      this.attempt(() => {
        const offset = this.root.number(At.stmtList);
        return offset === undefined ? undefined : new LineTable(this, offset);
      }) ?? null;
    return this.lineTable ?? undefined;
  }

  /** Runs a read whose failure should cost nothing else. */
  attempt<T>(read: () => T): T | undefined {
    return this.file.problems.attempt(`part of the unit at offset ${this.address}`, read);
  }

  cursorAt(offset: number): Cursor {
    return new Cursor(this.data, offset, this.end);
  }

  dieAt(offset: number): Die {
    const die = this.dies.get(offset) ?? this.readDie(this.cursorAt(offset));
    if (!die) throw new DwarfError('a reference leads to no entry');
    return die;
  }

  /** Reads up to an entry's attributes; undefined for the null entry that closes a list of children. */
  readDie(cursor: Cursor): Die | undefined {
    const offset = cursor.position;
    const abbreviation = cursor.done ? undefined : this.readAbbreviation(cursor);
    if (!abbreviation) return undefined;
    let die = this.dies.get(offset);
    if (!die) {
      this.file.problems.countItem();
      this.dies.set(offset, (die = new Die(this, offset, abbreviation, cursor.position)));
    }
    return die;
  }

  readAbbreviation(cursor: Cursor): Abbreviation | undefined {
    const code = cursor.uleb();
    if (code === 0) return undefined;
    const abbreviation = this.abbreviations.get(code);
    if (!abbreviation) throw new DwarfError(`abbreviation ${code} is not defined`);
    return abbreviation;
  }

  stringOf({ form, value }: Attribute): string | undefined {
    if (typeof value !== 'number') return form === Form.string ? decodeBytes(value as Uint8Array) : undefined;
    if (form === Form.lineStrp) return this.file.cursor('.debug_line_str', value).string();
    if (form === Form.strp) return this.file.sharedString(value);
    if (!isStringIndex(form)) return undefined;
    const slot = this.base(At.strOffsetsBase) + value * this.offsetSize;
    return this.file.sharedString(this.file.cursor('.debug_str_offsets', slot).unsigned(this.offsetSize));
  }

  indexedAddress(index: number): number {
    return this.file
      .cursor('.debug_addr', this.base(At.addrBase) + index * this.addressSize)
      .unsigned(this.addressSize);
  }

  /** Where the unit's part of an index section starts. */
  base(name: number): number {
    const value = this.root.attribute(name)?.value;
    if (typeof value !== 'number') throw new DwarfError('an index has no table');
    return value;
  }
}
