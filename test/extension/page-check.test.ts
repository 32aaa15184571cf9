import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { PageCheck } from '../../src/extension/panels/page-check';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function stallsOf(failures: number, meanwhile?: (check: PageCheck) => void) {
  const stalls: number[] = [];
  const check = new PageCheck(failures, (soFar) => stalls.push(soFar));
  check.expect();
  meanwhile?.(check);
  vi.runAllTimers();
  return stalls;
}

test('a silent webview is reported once, and after three in a row no more', () => {
  expect([0, 1, 2, 3].map((failures) => stallsOf(failures, (check) => check.expect()))).toEqual([[1], [2], [3], []]);
});

test('one that has spoken, or been hidden, is left alone', () => {
  expect(stallsOf(0, (check) => check.confirm())).toEqual([]);
  expect(stallsOf(0, (check) => check.cancel())).toEqual([]);
});
