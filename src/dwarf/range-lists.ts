import { At, Form } from './constants';
import type { Cursor } from './cursor';
import type { Die } from './die';
import { isAddressIndex, type Attribute } from './forms';
import { DwarfError } from './problems';
import type { Unit } from './unit';

/** The addresses from `address` up to, but not including, `end`. */
export interface Range {
  address: number;
  end: number;
}

interface Entry extends Range {
  expression?: Uint8Array;
}

const BASE_SELECTOR = 0xffffffff;
const ENTRY_KINDS = ['end', 'baseIndex', 'indexPair', 'indexLength', 'offsetPair', 'base', 'pair', 'length'] as const;
/** Location lists have one kind more than range lists, in the middle, and GCC adds one for its views. */
const LOCATION_KINDS = [...ENTRY_KINDS.slice(0, 5), 'default', ...ENTRY_KINDS.slice(5), 'views'] as const;

export function covers(range: Range, address: number): boolean {
  return address >= range.address && address < range.end;
}

/** The code that a unit, function or block covers, in the order the compiler gives. */
export function rangesOf(die: Die): Range[] {
  const list = die.attribute(At.ranges);
  if (list) return readList(die.unit, list, false).filter(({ address, end }) => end > address);
  const address = die.number(At.lowPc);
  const high = die.number(At.highPc);
  if (address === undefined || high === undefined) return [];
  const form = die.attribute(At.highPc)?.form ?? Form.addr;
  const end = form === Form.addr || isAddressIndex(form) ? high : address + high;
  // Assemblers leave the Thumb bit in a function's address.
  const thumbBit = address % 2;
  return end > address ? [{ address: address - thumbBit, end: end - (end % 2 === 1 ? thumbBit : 0) }] : [];
}

/** The expression that a location attribute, single or list, gives for an address. */
export function expressionAt(die: Die, name: number, address: number): Uint8Array | undefined {
  const attribute = die.attribute(name);
  if (!attribute) return undefined;
  if (attribute.value instanceof Uint8Array) return attribute.value;
  const entries = readList(die.unit, attribute, true);
  return (entries.find((entry) => covers(entry, address)) ?? entries.find((entry) => entry.end === -1))?.expression;
}

function readList(unit: Unit, { form, value }: Attribute, locations: boolean): Entry[] {
  const base = unit.root.number(At.lowPc) ?? 0;
  if (unit.version < 5) {
    return readPairs(unit.file.cursor(locations ? '.debug_loc' : '.debug_ranges', Number(value)), base, locations);
  }
  const cursor = unit.file.cursor(locations ? '.debug_loclists' : '.debug_rnglists', Number(value));
  if (form === Form.loclistx || form === Form.rnglistx) {
    const table = unit.base(locations ? At.loclistsBase : At.rnglistsBase);
    cursor.position = table + Number(value) * unit.offsetSize;
    cursor.position = table + cursor.unsigned(unit.offsetSize);
  }
  return readEntries(cursor, unit, base, locations);
}

function readPairs(cursor: Cursor, base: number, locations: boolean): Entry[] {
  const entries: Entry[] = [];
  for (;;) {
    const start = cursor.unsigned(4);
    const end = cursor.unsigned(4);
    if (start === 0 && end === 0) return entries;
    if (start === BASE_SELECTOR) base = end;
    else {
      const expression = locations ? cursor.bytes(cursor.unsigned(2)) : undefined;
      entries.push({ address: (base + start) >>> 0, end: (base + end) >>> 0, expression });
    }
  }
}

/** DWARF 5 lists. The default location comes back with -1 for both bounds. */
function readEntries(cursor: Cursor, unit: Unit, base: number, locations: boolean): Entry[] {
  const entries: Entry[] = [];
  const add = (address: number, end: number): void => {
    entries.push({ address, end, expression: locations ? cursor.block() : undefined });
  };
  const addLength = (address: number): void => add(address, address + cursor.uleb());
  const indexed = (): number => unit.indexedAddress(cursor.uleb());
  for (;;) {
    switch ((locations ? LOCATION_KINDS : ENTRY_KINDS).at(cursor.u8())) {
      case 'end':
        return entries;
      case 'baseIndex':
        base = indexed();
        break;
      case 'base':
        base = cursor.unsigned(4);
        break;
      case 'indexPair':
        add(indexed(), indexed());
        break;
      case 'indexLength':
        addLength(indexed());
        break;
      case 'offsetPair':
        add(base + cursor.uleb(), base + cursor.uleb());
        break;
      case 'pair':
        add(cursor.unsigned(4), cursor.unsigned(4));
        break;
      case 'length':
        addLength(cursor.unsigned(4));
        break;
      case 'default':
        add(-1, -1);
        break;
      case 'views':
        cursor.uleb();
        cursor.uleb();
        break;
      default:
        throw new DwarfError('a list has an entry of an unknown kind');
    }
  }
}
