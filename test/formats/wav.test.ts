import { describe, expect, test } from 'vitest';
import { WavRecording } from '../../src/formats/wav';
import { needs, runTool } from '../support/toolchain';

const READER = `
import base64, io, json, struct, sys, wave
file = wave.open(io.BytesIO(base64.b64decode(sys.stdin.read())))
samples = [sample for sample, in struct.iter_unpack('<h', file.readframes(file.getnframes()))]
print(json.dumps({'channels': file.getnchannels(), 'hz': file.getframerate(), 'samples': samples}))`;

function record(channels: 1 | 2, samples: number[][]) {
  const recording = new WavRecording(channels);
  for (const [seconds, left, right] of samples) recording.add(seconds, left, right);
  return JSON.parse(runTool('python3', ['-c', READER], { input: Buffer.from(recording.toBytes()).toString('base64') }));
}

describe.runIf(needs('python3'))("as Python's wave module reads it", () => {
  test('evenly spaced samples keep their rate and their values, despite jitter', () => {
    const samples = Array.from({ length: 3001 }, (_, n) => [2 + n / 8000 + (n % 2) * 1e-6, n / 32768, -n / 32768]);
    expect(record(2, samples)).toEqual({ channels: 2, hz: 8000, samples: samples.flatMap((_, n) => [n, 0 - n]) });
  });

  test('uneven samples hold their level, and are averaged within a frame', () => {
    const samples = [
      [0, 0.5],
      [2.5, -0.5],
      [4, 0.25],
      [20.001, 0.25],
    ].map(([frame, level]) => [frame / 44100, level]);
    const expected = [16384, 16384, 0, -16384, ...Array(17).fill(8192)];
    expect(record(1, samples)).toEqual({ channels: 1, hz: 44100, samples: expected });
  });

  test('going back in time records over what came later, and levels clip', () => {
    const samples = [0, 1, 2, 3, 1].map((n, i) => [n / 8000, i < 4 ? 7 : -7]);
    expect(record(1, samples).samples).toEqual([32767, -32768]);
  });

  test('no samples make an empty file', () => {
    expect(record(1, []).samples).toEqual([]);
  });
});

test('a recording keeps its first hour, and has room again when the run goes back', () => {
  const recording = new WavRecording(1);
  for (const seconds of [5, 6, 3606]) recording.add(seconds, 0);
  expect([recording.isFull, recording.toBytes().length]).toEqual([true, 44 + 2 * 44101]);
  recording.add(7, 0);
  expect(recording.isFull).toBe(false);
});
