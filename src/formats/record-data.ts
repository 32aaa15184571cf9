import { InputError } from './input-error';
import { orderPieces, type Piece, type Segment } from './segments';

const MOST_RUNS = 250_000;

/** Bytes with no gap in memory. `start` and `end` are offsets in the gathered bytes. */
interface Run {
  readonly address: number;
  readonly start: number;
  end: number;
}

/** What an Intel HEX or S-record file holds. */
export interface RecordContents {
  segments: Segment[];
  entry?: number;
}

/** Gathers the data records of a file. It keeps no object for a record, since there may be millions. */
export class RecordData {
  private readonly bytes: Uint8Array;
  private readonly runs: Run[] = [];
  /** For each record, where its bytes start and its line. */
  private readonly starts: number[] = [];
  private readonly lines: number[] = [];

  constructor(
    private readonly file: string,
    text: string,
  ) {
    this.bytes = new Uint8Array(text.length >> 1);
  }

  add(address: number, bytes: Uint8Array, line: number): void {
    if (bytes.length === 0) return;
    const start = append(this.runs, address, bytes.length);
    if (this.runs.length > MOST_RUNS) {
      throw new InputError(`${this.file} is too scattered: the limit is ${MOST_RUNS} separate pieces.`);
    }
    this.bytes.set(bytes, start);
    this.starts.push(start);
    this.lines.push(line);
  }

  /** In address order, with the runs that touch joined. */
  segments(): Segment[] {
    const pieces = this.runs.map(({ address, start, end }): Piece => ({
      address,
      bytes: this.bytes.subarray(start, end),
      origin: (at) => `line ${this.lines[this.starts.findLastIndex((each) => each <= start + at - address)]}`,
    }));
    const joined = new Uint8Array(this.runs.at(-1)?.end ?? 0);
    const runs: Run[] = [];
    for (const { address, bytes } of orderPieces(this.file, pieces))
      joined.set(bytes, append(runs, address, bytes.length));
    return runs.map(({ address, start, end }) => ({ address, bytes: joined.subarray(start, end) }));
  }
}

/** Lengthens the last run or begins another, and gives the offset for the new bytes. */
function append(runs: Run[], address: number, length: number): number {
  const last = runs.at(-1);
  const start = last?.end ?? 0;
  if (last && address === last.address + last.end - last.start) last.end += length;
  else runs.push({ address, start, end: start + length });
  return start;
}
