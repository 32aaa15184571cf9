import { lastAtOrBelow } from '../formats/sorted';
import { Cursor } from './cursor';
import type { DwarfFile } from './dwarf-file';
import { computeRules, type CommonRules, type FrameRules } from './frame-rules';
import { DwarfError } from './problems';
import { covers, type Range } from './range-lists';

interface CommonEntry extends CommonRules {
  /** Its functions carry augmentation data. */
  augmented: boolean;
  addressEncoding: number;
}

interface FunctionEntry extends Range {
  common: CommonEntry;
  instructions: Uint8Array;
}

const RELATIVE = 0x10;
const FOUR_BYTE_FORMATS = [0x00, 0x03, 0x0b];

/** The call-frame information of `.debug_frame` and `.eh_frame`, where GNU as puts it unless told otherwise. */
export class CallFrames {
  private readonly entries: FunctionEntry[];

  constructor(private readonly file: DwarfFile) {
    this.entries = [...this.readSection('.eh_frame'), ...this.readSection('.debug_frame')]
      .filter((entry) => entry.end > entry.address && (entry.address !== 0 || this.isFunctionAtZero(entry)))
      .sort((a, b) => a.address - b.address);
  }

  rulesAt(address: number): FrameRules | undefined {
    const entry: FunctionEntry | undefined = this.entries[lastAtOrBelow(this.entries, address)];
    if (!entry || !covers(entry, address)) return undefined;
    return computeRules(entry.common, entry.instructions, entry.address, address);
  }

  /** The entries of discarded functions are left at address 0. */
  private isFunctionAtZero({ end }: Range): boolean {
    const symbol = this.file.elf.symbols.at(0);
    return symbol?.kind === 'function' && symbol.size === end;
  }

  private readSection(name: '.debug_frame' | '.eh_frame'): FunctionEntry[] {
    const { problems } = this.file;
    const isEh = name === '.eh_frame';
    const sectionAddress = this.file.elf.sections.find((section) => section.name === name)?.address ?? 0;
    const section = this.file.cursor(name, 0);
    const commons = new Map<number, CommonEntry>();

    const readFunction = (cursor: Cursor, offsetSize: number): FunctionEntry | undefined => {
      const idAt = cursor.position;
      const id = cursor.unsigned(offsetSize);
      if (isEh ? id === 0 : id >= 0xffffffff) return undefined;
      const commonAt = isEh ? idAt - id : id;
      const common = commons.get(commonAt) ?? readCommon(this.file.cursor(name, commonAt));
      commons.set(commonAt, common);
      const base = (common.addressEncoding & 0x70) === RELATIVE ? sectionAddress + cursor.position : 0;
      const address = ((base + cursor.unsigned(4)) & ~1) >>> 0;
      const end = address + cursor.unsigned(4);
      if (common.augmented) cursor.block();
      return { address, end, common, instructions: cursor.bytes(cursor.end - cursor.position) };
    };

    const entries: FunctionEntry[] = [];
    problems.attempt(`the rest of ${name}`, () => {
      while (section.position + 4 <= section.end) {
        const { end, offsetSize } = section.initialLength();
        const body = new Cursor(section.data, section.position, end);
        section.position = end;
        const entry = body.done
          ? undefined
          : problems.attempt(`an entry of ${name}`, () => readFunction(body, offsetSize));
        if (entry) entries.push(entry);
      }
    });
    return entries;
  }
}

function readCommon(opening: Cursor): CommonEntry {
  const { end, offsetSize } = opening.initialLength();
  const cursor = new Cursor(opening.data, opening.position + offsetSize, end);
  const version = cursor.u8();
  const augmentation = cursor.string();
  const augmented = augmentation.startsWith('z');
  // armcc's and IAR's augmentations only name the producer.
  if (!augmented && !['', 'armcc+', 'IAR'].includes(augmentation)) {
    throw new DwarfError(`the augmentation "${augmentation}" is not supported`);
  }
  if (version >= 4) cursor.skip(2);
  return {
    augmented,
    codeAlignment: cursor.uleb(),
    dataAlignment: cursor.sleb(),
    returnAddressRegister: version === 1 ? cursor.u8() : cursor.uleb(),
    addressEncoding: augmented ? readAddressEncoding(augmentation, new Cursor(cursor.block())) : 0,
    instructions: cursor.bytes(cursor.end - cursor.position),
  };
}

function readAddressEncoding(augmentation: string, data: Cursor): number {
  for (const letter of augmentation) {
    if (letter === 'L') data.skip(1);
    if (letter === 'P') data.skip(5);
    if (letter !== 'R') continue;
    const encoding = data.u8();
    if (!FOUR_BYTE_FORMATS.includes(encoding & 0x0f)) throw new DwarfError('its addresses do not have 4 bytes');
    return encoding;
  }
  return 0;
}
