import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FrameFlag } from '../../src/machine/recorder/signals';
import { TrackPool } from '../../src/machine/recorder/track-pool';
import { framesOf, stretchesOf } from '../../src/views/timeline/decimate';

test('a pin at 10 MHz keeps within the memory, loses its oldest edges, and costs a slow pin none', () => {
  const pool = new TrackPool(10_000);
  const [fast, slow] = [pool.create(true), pool.create(true)];
  for (let n = 0; n < 1e6; n++) {
    fast.change(50 * n, n & 1);
    if (n % 1000 === 0) slow.change(50 * n, (n / 1000) & 1);
  }
  expect(fast.length + slow.length).toBeLessThan(11_024);
  expect([fast.trimmed, fast.time(fast.length - 1), fast.time(0)]).toEqual([
    true,
    50 * 999_999,
    50 * (1e6 - fast.length),
  ]);
  expect([slow.trimmed, slow.length]).toEqual([false, 1000]);
  expect(stretchesOf(fast, { from: 0, to: 5e7, pixel: 5e4 })).toEqual([[fast.time(0), 50 * 999_999, 0, 1, 1]]);
});

test('a pulse of a nanosecond shows in a window of an hour', () => {
  const track = new TrackPool(1e4).create();
  [0, 1e12, 1e12 + 1].forEach((time, n) => track.change(time, n & 1));
  expect(stretchesOf(track, { from: 0, to: 3.6e12, pixel: 3.6e9 })).toEqual([
    [0, 0, 0, 0, 0],
    [1e12, 1e12 + 1, 0, 1, 0],
  ]);
});

test('stretches are no more than the pixels, and cover every value at its time', () => {
  const steps = fc.array(fc.tuple(fc.nat(40), fc.integer({ min: -999, max: 999 })), { maxLength: 3000, size: 'max' });
  const property = fc.property(steps, fc.integer({ min: 1, max: 200 }), fc.nat(60_000), (entries, pixels, cut) => {
    const track = new TrackPool(1e4).create();
    const add = (time: number) => entries.forEach(([gap, value]) => track.change((time += gap), value));
    add(1);
    track.forgetAfter(cut);
    add(cut + 1);
    const stretches = stretchesOf(track, { from: 0, to: 2e5, pixel: 2e5 / pixels });
    expect(stretches.length).toBeLessThanOrEqual(pixels + 1);
    const all = Array.from({ length: track.length }, (_, n) => [track.time(n), track.value(n)]);
    const parts = stretches.map(([from, to]) =>
      all.filter(([time]) => time >= from && time <= to).map(([, value]) => value),
    );
    expect(parts.flat().length).toBe(all.length);
    expect(stretches.map((each) => each.slice(2))).toEqual(
      parts.map((part) => [Math.min(...part), Math.max(...part), part.at(-1)]),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test('characters that are too narrow to see become one text, which keeps the mark of a fault', () => {
  const track = new TrackPool(1e4).create();
  [...Buffer.from('a b\n')].forEach((byte, n) =>
    track.addFrame(100 * n, byte | (n === 2 ? FrameFlag.Faulty : 0), 100 * n + 100),
  );
  expect(framesOf(track, 'uart', { from: 0, to: 1e5, pixel: 100 })).toEqual([
    { from: 0, to: 400, texts: ['a b\\n', '4 characters', '×4'], faulty: true },
  ]);
  expect(framesOf(track, 'uart', { from: 0, to: 400, pixel: 1 }).map(({ faulty }) => faulty)).toEqual([
    false,
    false,
    true,
    false,
  ]);
});
