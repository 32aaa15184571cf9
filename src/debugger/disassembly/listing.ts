import type { DebugInfo } from '../../dwarf/debug-info';
import type { SourcePosition } from '../../dwarf/line-program';
import type { Content, ElfSymbol } from '../../formats/elf-symbols';
import { InputError } from '../../formats/input-error';
import { demangle } from '../values/demangle';
import { disassemble, isLongBranch, littleEndian, type Surroundings } from './disassemble';
import { number } from './operands';

export interface ListingSource {
  /** Live memory: the bytes from an address, fewer than `length` where memory ends. */
  peek(address: number, length: number): Uint8Array;
  /** The first that knows an address describes it. */
  readonly programs: readonly Pick<DebugInfo, 'symbols' | 'lineAt'>[];
  /** Whether code that no symbol describes is taken for Thumb: the CPU's state is the best guess. */
  readonly thumb: boolean;
}

export interface ListingRow {
  /** Undefined in the rows that fill a request before address 0 or past the last one. */
  readonly address: number | undefined;
  /** False where there is no memory. */
  readonly valid: boolean;
  /** As objdump groups them: `e1a00000`, `4770`, `f000 f801`. */
  readonly bytes: string;
  readonly text: string;
  /** The function, object or label that the row is in. */
  readonly symbol?: string;
  readonly position?: SourcePosition;
}

/** The bytes of one row. No content is a hole. */
interface Span {
  readonly address: number;
  readonly size: number;
  readonly content: Content | undefined;
}

const ADDRESSES = 2 ** 32;
const MAX_ROWS = 100_000;
const OUTSIDE: ListingRow = { address: undefined, valid: false, bytes: '', text: '??' };

/** Exactly `count` rows, of which the first is `instructionOffset` rows after the one that holds `address`. */
export function listInstructions(
  source: ListingSource,
  address: number,
  instructionOffset: number,
  count: number,
): ListingRow[] {
  if (![address, instructionOffset, count].every(Number.isSafeInteger) || count < 0) {
    throw new InputError('A disassembly needs whole numbers for its address, offset and count.');
  }
  if (Math.max(Math.abs(instructionOffset), count) > MAX_ROWS) {
    throw new InputError(`A disassembly reaches ${MAX_ROWS} instructions at most.`);
  }
  const listing = new Listing(source, address);
  let span = listing.spanAt(address);
  for (let row = 0; row > instructionOffset; row--) span = listing.spanAt(span.address - 1);
  for (let row = 0; row < instructionOffset; row++) span = listing.spanAt(span.address + span.size);
  return Array.from({ length: count }, () => {
    const row = listing.rowOf(span);
    span = listing.spanAt(span.address + span.size);
    return row;
  });
}

class Listing implements Surroundings {
  /** @param anchor Starts a row even in the middle of a BL, where the CPU can stop. */
  constructor(
    private readonly source: ListingSource,
    private readonly anchor: number,
  ) {}

  peek(address: number, length: number): Uint8Array {
    return address < 0 || address >= ADDRESSES ? new Uint8Array() : this.source.peek(address, length);
  }

  nameOf(address: number): string | undefined {
    const symbol = this.symbolAt(address);
    if (!symbol) return undefined;
    // A pointer to a Thumb function has bit 0 set.
    const offset = (symbol.thumb ? address - (address % 2) : address) - symbol.address;
    return demangle(symbol.name) + (offset === 0 ? '' : `+${number(offset)}`);
  }

  /** Every byte of a row gives the same span, so that walking back and walking on meet the same rows. */
  spanAt(address: number): Span {
    const content = this.contentAt(address);
    const alignedTo = (size: number): number => Math.floor(address / size) * size;
    const isUniform = (start: number, size: number): boolean =>
      Array.from({ length: size }, (_, i) => start + i).every((at) => at === address || this.contentAt(at) === content);
    if (content === 'thumb') {
      const call = [alignedTo(2), alignedTo(2) - 2].find(
        (start) => start + 2 !== this.anchor && isLongBranch(this.peek(start, 4)) && isUniform(start, 4),
      );
      if (call !== undefined) return { address: call, size: 4, content };
    }
    const whole = content === 'thumb' ? 2 : 4;
    const size = [whole, 2].find((each) => isUniform(alignedTo(each), each)) ?? 1;
    return { address: alignedTo(size), size, content: content && size < whole ? 'data' : content };
  }

  rowOf({ address, size, content }: Span): ListingRow {
    if (address < 0 || address >= ADDRESSES) return OUTSIDE;
    if (!content) return { ...OUTSIDE, address };
    const bytes = this.peek(address, size);
    const groups = content === 'thumb' && size === 4 ? [bytes.subarray(0, 2), bytes.subarray(2)] : [bytes];
    const symbol = this.symbolAt(address);
    const line = this.first((program) => program.lineAt(address));
    return {
      address,
      valid: true,
      bytes: groups.map((group) => number(littleEndian(group), 2 * group.length).slice(2)).join(' '),
      text: disassemble(address, bytes, content, this),
      symbol: symbol && demangle(symbol.name),
      position: line && { file: line.file, line: line.line },
    };
  }

  private contentAt(address: number): Content | undefined {
    if (this.peek(address, 1).length === 0) return undefined;
    return this.first(({ symbols }) => symbols.contentAt(address)) ?? (this.source.thumb ? 'thumb' : 'arm');
  }

  private symbolAt(address: number): ElfSymbol | undefined {
    return this.first(({ symbols }) => symbols.at(address));
  }

  private first<T>(ask: (program: ListingSource['programs'][number]) => T | undefined): T | undefined {
    return this.source.programs.map(ask).find((answer) => answer !== undefined);
  }
}
