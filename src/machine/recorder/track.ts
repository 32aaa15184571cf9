const CHUNK_BITS = 9;
export const CHUNK = 1 << CHUNK_BITS;
const WITHIN = CHUNK - 1;

/** Room for `CHUNK` entries, from `start` on in each array. */
export interface Chunk {
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** Only for frames. */
  readonly otherEnds: Float64Array;
  readonly start: number;
  /** These let a search for a glitch pass over a whole chunk. */
  low: number;
  high: number;
}

/** One signal's values, in order of time. Indices start at the oldest entry that is left. */
export class Track {
  length = 0;
  /** Whether older entries have made way. */
  trimmed = false;
  private readonly chunks: Chunk[] = [];
  /** The last entry and its chunk, kept at hand since every interrupt adds four. */
  private tail: Chunk | undefined;
  private lastTime = -Infinity;
  private lastValue = NaN;
  private hasFrames = false;

  /** @param isBit Its values are 0 and 1. They alternate, so only their times are stored. */
  constructor(
    private readonly isBit: boolean,
    private readonly takeChunk: () => Chunk,
    private readonly returnChunk: (chunk: Chunk) => void,
  ) {}

  time(index: number): number {
    const { times, start } = this.chunks[index >> CHUNK_BITS];
    return times[start + (index & WITHIN)];
  }

  value(index: number): number {
    if (this.isBit) return this.lastValue ^ ((this.length - 1 - index) & 1);
    const { values, start } = this.chunks[index >> CHUNK_BITS];
    return values[start + (index & WITHIN)];
  }

  otherEnd(index: number): number {
    const { times, otherEnds, start } = this.chunks[index >> CHUNK_BITS];
    return (this.hasFrames ? otherEnds : times)[start + (index & WITHIN)];
  }

  /** Adds a level, if it is a new one. */
  change(time: number, value: number): void {
    if (value !== this.lastValue) this.append(time, value);
  }

  addFrame(time: number, value: number, otherEnd: number): void {
    const { otherEnds, start } = this.append(time, value);
    otherEnds[start + ((this.length - 1) & WITHIN)] = otherEnd;
    this.hasFrames = true;
  }

  /** How many entries lie at or before `time`. */
  countUntil(time: number): number {
    let low = 0;
    for (let high = this.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.time(middle) <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  valueAt(time: number): number | undefined {
    const count = this.countUntil(time);
    return count > 0 ? this.value(count - 1) : undefined;
  }

  /** The lowest and highest value from index `from` up to, but not including, `to`. */
  range(from: number, to: number): [number, number] {
    if (this.isBit && to - from >= 2) return [0, 1];
    let [low, high] = [Infinity, -Infinity];
    for (let index = from; index < to;) {
      const chunk = this.chunks[index >> CHUNK_BITS];
      const whole = (index & WITHIN) === 0 && index + CHUNK <= to;
      low = Math.min(low, whole ? chunk.low : this.value(index));
      high = Math.max(high, whole ? chunk.high : this.value(index));
      index += whole ? CHUNK : 1;
    }
    return [low, high];
  }

  forgetAfter(time: number): void {
    const length = this.countUntil(time);
    this.lastValue = length > 0 ? this.value(length - 1) : NaN;
    this.length = length;
    for (const chunk of this.chunks.splice(Math.ceil(this.length / CHUNK))) this.returnChunk(chunk);
    const tail = (this.tail = this.chunks.at(-1));
    if (!tail) {
      [this.trimmed, this.lastTime] = [false, -Infinity];
      return;
    }
    this.lastTime = this.time(length - 1);
    const rest = this.length & WITHIN;
    if (rest > 0) [tail.low, tail.high] = this.range(this.length - rest, this.length);
  }

  /** For the pool. */
  giveUpOldest(): Chunk {
    this.length -= CHUNK;
    this.trimmed = true;
    return this.chunks.shift() as Chunk;
  }

  private append(time: number, value: number): Chunk {
    const index = this.length & WITHIN;
    const chunk = index === 0 || !this.tail ? this.grow() : this.tail;
    if (time > this.lastTime) this.lastTime = time;
    chunk.times[chunk.start + index] = this.lastTime;
    this.lastValue = value;
    this.length++;
    if (this.isBit) return chunk;
    chunk.values[chunk.start + index] = value;
    if (value < chunk.low) chunk.low = value;
    if (value > chunk.high) chunk.high = value;
    return chunk;
  }

  private grow(): Chunk {
    const chunk = (this.tail = this.takeChunk());
    chunk.low = Infinity;
    chunk.high = -Infinity;
    this.chunks.push(chunk);
    return chunk;
  }
}
