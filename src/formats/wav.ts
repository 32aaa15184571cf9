const HEADER_BYTES = 44;
const FULL_SCALE = 32768;
const RESAMPLED_HZ = 44100;
/** The rates at which evenly spaced samples are kept one for one; players refuse others. */
const [SLOWEST_HZ, FASTEST_HZ] = [4000, 192000];
/** How far from its place on an even grid a sample may be, in periods. */
const JITTER = 0.25;
/** Twelve minutes at 44.1 kHz. */
const MOST_SAMPLES = 2 ** 25;
const MOST_SECONDS = 3600;

/**
 * Gathers timestamped samples and makes a 16-bit WAV file of them, which begins at the first. A level holds until
 * the next sample, as a DAC's output does.
 */
export class WavRecording {
  /** Whether the latest sample was left out, since the recording has reached its limit. */
  isFull = false;
  /** For each sample, its time and then its channels. */
  private values = new Float64Array(3 * 1024);
  private count = 0;

  constructor(private readonly channels: 1 | 2) {}

  /**
   * Levels run from -1 to 1. A sample takes the place of any from its time on, so a run that has gone back in time
   * records over its old future.
   */
  add(seconds: number, left: number, right = left): void {
    while (this.count > 0 && this.timeOf(this.count - 1) >= seconds) this.count--;
    this.isFull = this.count === MOST_SAMPLES || seconds - this.timeOf(0) > MOST_SECONDS;
    if (this.isFull) return;
    if (3 * this.count === this.values.length) {
      const larger = new Float64Array(2 * this.values.length);
      larger.set(this.values);
      this.values = larger;
    }
    const at = 3 * this.count++;
    this.values[at] = seconds;
    this.values[at + 1] = left;
    this.values[at + 2] = right;
  }

  /** Evenly spaced samples keep their rate; others are resampled to 44.1 kHz. */
  toBytes(): Uint8Array {
    const span = this.count > 0 ? this.timeOf(this.count - 1) - this.timeOf(0) : 0;
    const ownHz = (this.count - 1) / span;
    if (ownHz >= SLOWEST_HZ && ownHz <= FASTEST_HZ && this.isEven(ownHz)) {
      return this.encode(Math.round(ownHz), this.count, (frame, channel) => this.levelOf(frame, channel));
    }
    const frames = this.count > 0 ? Math.floor(span * RESAMPLED_HZ) + 1 : 0;
    return this.encode(RESAMPLED_HZ, frames, this.resampler());
  }

  private timeOf(sample: number): number {
    return sample < this.count ? this.values[3 * sample] : Infinity;
  }

  private levelOf(sample: number, channel: number): number {
    return this.values[3 * sample + 1 + channel];
  }

  private isEven(hz: number): boolean {
    for (let sample = 0; sample < this.count; sample++) {
      if (Math.abs((this.timeOf(sample) - this.timeOf(0)) * hz - sample) > JITTER) return false;
    }
    return true;
  }

  /** Gives each frame's mean level, so that what is faster than a frame is smoothed, not aliased. Frames must rise. */
  private resampler(): (frame: number, channel: number) => number {
    const frameOf = (sample: number): number => (this.timeOf(sample) - this.timeOf(0)) * RESAMPLED_HZ;
    let first = 0;
    return (frame, channel) => {
      while (frameOf(first + 1) <= frame) first++;
      let mean = 0;
      for (let sample = first; frameOf(sample) < frame + 1; sample++) {
        const share = Math.min(frameOf(sample + 1), frame + 1) - Math.max(frameOf(sample), frame);
        mean += share * this.levelOf(sample, channel);
      }
      return mean;
    };
  }

  private encode(hz: number, frames: number, level: (frame: number, channel: number) => number): Uint8Array {
    const frameBytes = 2 * this.channels;
    const dataBytes = frames * frameBytes;
    const file = Buffer.alloc(HEADER_BYTES + dataBytes);
    file.write('RIFF');
    file.writeUInt32LE(file.length - 8, 4);
    file.write('WAVEfmt ', 8);
    file.writeUInt32LE(16, 16);
    file.writeUInt16LE(1, 20); // Plain PCM
    file.writeUInt16LE(this.channels, 22);
    file.writeUInt32LE(hz, 24);
    file.writeUInt32LE(hz * frameBytes, 28);
    file.writeUInt16LE(frameBytes, 32);
    file.writeUInt16LE(16, 34);
    file.write('data', 36);
    file.writeUInt32LE(dataBytes, 40);
    for (let frame = 0, at = HEADER_BYTES; frame < frames; frame++) {
      for (let channel = 0; channel < this.channels; channel++) {
        const sample = Math.round(level(frame, channel) * FULL_SCALE);
        at = file.writeInt16LE(Math.max(-FULL_SCALE, Math.min(FULL_SCALE - 1, sample)), at);
      }
    }
    return file;
  }
}
