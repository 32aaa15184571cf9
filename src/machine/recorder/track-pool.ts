import { CHUNK, Track, type Chunk } from './track';

/** A pool is made in this many pieces. Many small arrays would keep the garbage collector busy. */
const SLABS = 4;

/** The memory that tracks share. When it is full, the longest gives up its oldest entries, so a slow one keeps all. */
export class TrackPool {
  private tracks: Track[] = [];
  private readonly spare: Chunk[] = [];

  /** @param entries How many all tracks may hold together. */
  constructor(private readonly entries: number) {}

  create(isBit = false): Track {
    const track = new Track(
      isBit,
      () => this.take(),
      (chunk) => this.spare.push(chunk),
    );
    this.tracks.push(track);
    return track;
  }

  release(track: Track): void {
    track.forgetAfter(-Infinity);
    this.tracks = this.tracks.filter((other) => other !== track);
  }

  private take(): Chunk {
    let longest = this.tracks[0];
    let total = 0;
    for (const track of this.tracks) {
      total += track.length;
      if (track.length > longest.length) longest = track;
    }
    if (total >= this.entries && longest.length >= 2 * CHUNK) return longest.giveUpOldest();
    if (this.spare.length === 0) this.addSlab();
    return this.spare.pop() as Chunk;
  }

  /** The system gives a page of it only once that is written, so a track pays only for the arrays that it uses. */
  private addSlab(): void {
    const chunks = Math.ceil(this.entries / SLABS / CHUNK);
    const [times, values, otherEnds] = [0, 1, 2].map(() => new Float64Array(chunks * CHUNK));
    for (let n = chunks - 1; n >= 0; n--) {
      this.spare.push({ times, values, otherEnds, start: n * CHUNK, low: Infinity, high: -Infinity });
    }
  }
}
