import { expect, test } from 'vitest';
import { trafficLaneOf, trafficSourcesOf } from '../../src/views/timeline/traffic-lanes';
import { LoggedEntry } from '../../src/views/traffic/log';

test('traffic has a lane each way, in which frames that are too close are counted', () => {
  const log = [100, 300, 301, 302, 500, 510, 2000].map((time, n) => {
    const decode = () => ({ summary: `frame ${n}`, fields: {} });
    return new LoggedEntry(n + 1, time, {
      seconds: time / 1e9,
      bus: 'CAN',
      direction: 'sent',
      bytes: new Uint8Array(n),
      decode,
    });
  });
  const used = trafficSourcesOf(log).filter(({ inUse }) => inUse);
  expect(used.map(({ name }) => name)).toEqual(['CAN TX']);
  const { frames, neighbours, reading } = trafficLaneOf(used[0], { from: 200, to: 1200, pixel: 1 }, 302);
  expect(frames!.map(({ from, to, texts }) => [from, to, ...texts])).toEqual([
    [300, 302, '×3'],
    [500, 500],
    [510, 510, 'frame 5'],
  ]);
  expect([reading, neighbours]).toEqual(['3 B', { at: 302, previous: 301, next: 500 }]);
});
