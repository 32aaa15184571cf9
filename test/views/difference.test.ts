import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyPatch } from '../../src/protocol/patch';
import { difference } from '../../src/views/difference';

const asSent = (value: unknown) => JSON.parse(JSON.stringify({ value })).value;

test('a patch that has travelled as JSON turns any model into the next', () => {
  const key = fc.constantFrom('a', 'b', 'c');
  const model = fc.letrec((tie) => ({
    any: fc.oneof(
      { maxDepth: 3 },
      fc.nat(2),
      fc.constant(null),
      fc.array(tie('any'), { maxLength: 2 }),
      fc.dictionary(key, tie('any')),
    ),
  })).any;
  const property = fc.property(model, model, (before, after) => {
    const patch = asSent(difference(before, after));
    expect(patch ? applyPatch(asSent(before), patch) : before).toEqual(asSent(after));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('equal models need no patch', () => {
  expect(difference({ a: [1, { b: Uint8Array.of(2) }] }, { a: [1, { b: Uint8Array.of(2) }] })).toBeUndefined();
});

test('of a picture, no more than the changed rows is sent', () => {
  const row = 4 * 480;
  const before = new Uint8Array(272 * row);
  const after = before
    .slice()
    .fill(1, 10 * row + 100, 10 * row + 104)
    .fill(2, 271 * row + 600);
  const patch = difference(before, after)!;
  expect('bytes' in patch && patch.bytes.length).toBeLessThanOrEqual(2 * row);
  expect(Buffer.compare(applyPatch(before, patch) as Uint8Array, after)).toBe(0);
});
