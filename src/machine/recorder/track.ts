const CHUNK_BITS = 9;
const CHUNK = 1 << CHUNK_BITS;
const WITHIN = CHUNK - 1;

/** The lowest and highest value let a search for a glitch pass over a whole chunk. */
class Chunk {
  readonly times = new Float64Array(CHUNK);
  readonly values = new Float64Array(CHUNK);
  /** Only for frames. */
  otherEnds: Float64Array | undefined;
  low = Infinity;
  high = -Infinity;
}

/** The memory that tracks share. When it is full, the longest gives up its oldest entries, so a slow one keeps all. */
export class TrackPool {
  private tracks: Track[] = [];

  /** @param entries How many all tracks may hold together. */
  constructor(private readonly entries: number) {}

  create(): Track {
    const track = new Track(() => this.take());
    this.tracks.push(track);
    return track;
  }

  release(track: Track): void {
    this.tracks = this.tracks.filter((other) => other !== track);
  }

  private take(): Chunk {
    let longest = this.tracks[0];
    let total = 0;
    for (const track of this.tracks) {
      total += track.length;
      if (track.length > longest.length) longest = track;
    }
    return total >= this.entries && longest.length >= 2 * CHUNK ? longest.giveUpOldest() : new Chunk();
  }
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

  constructor(private readonly newChunk: () => Chunk) {}

  time(index: number): number {
    return this.chunks[index >> CHUNK_BITS].times[index & WITHIN];
  }

  value(index: number): number {
    return this.chunks[index >> CHUNK_BITS].values[index & WITHIN];
  }

  otherEnd(index: number): number {
    return this.chunks[index >> CHUNK_BITS].otherEnds?.[index & WITHIN] ?? this.time(index);
  }

  /** Adds a level, if it is a new one. */
  change(time: number, value: number): void {
    if (value !== this.lastValue) this.append(time, value);
  }

  addFrame(time: number, value: number, otherEnd: number): void {
    const chunk = this.append(time, value);
    (chunk.otherEnds ??= new Float64Array(CHUNK))[(this.length - 1) & WITHIN] = otherEnd;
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

  /** The lowest and highest value from index `from` up to, but not including, `to`. */
  range(from: number, to: number): [number, number] {
    let [low, high] = [Infinity, -Infinity];
    for (let index = from; index < to;) {
      const chunk = this.chunks[index >> CHUNK_BITS];
      const whole = (index & WITHIN) === 0 && index + CHUNK <= to;
      low = Math.min(low, whole ? chunk.low : chunk.values[index & WITHIN]);
      high = Math.max(high, whole ? chunk.high : chunk.values[index & WITHIN]);
      index += whole ? CHUNK : 1;
    }
    return [low, high];
  }

  forgetAfter(time: number): void {
    this.length = this.countUntil(time);
    this.chunks.length = Math.ceil(this.length / CHUNK);
    const tail = (this.tail = this.chunks.at(-1));
    if (!tail) {
      [this.trimmed, this.lastTime, this.lastValue] = [false, -Infinity, NaN];
      return;
    }
    [this.lastTime, this.lastValue] = [this.time(this.length - 1), this.value(this.length - 1)];
    const rest = this.length & WITHIN;
    if (rest > 0) [tail.low, tail.high] = this.range(this.length - rest, this.length);
  }

  /** For the pool. */
  giveUpOldest(): Chunk {
    this.length -= CHUNK;
    this.trimmed = true;
    return Object.assign(this.chunks.shift() as Chunk, { low: Infinity, high: -Infinity, otherEnds: undefined });
  }

  private append(time: number, value: number): Chunk {
    const index = this.length & WITHIN;
    const chunk = index === 0 || !this.tail ? this.grow() : this.tail;
    if (time > this.lastTime) this.lastTime = time;
    chunk.times[index] = this.lastTime;
    chunk.values[index] = this.lastValue = value;
    this.length++;
    if (value < chunk.low) chunk.low = value;
    if (value > chunk.high) chunk.high = value;
    return chunk;
  }

  private grow(): Chunk {
    this.tail = this.newChunk();
    this.chunks.push(this.tail);
    return this.tail;
  }
}
