import { expect, test } from 'vitest';
import { Fifo } from '../../src/sim/fifo';

test('words leave in the order they came, also around the end of the ring', () => {
  const fifo = new Fifo(3);
  for (const word of [1, 2, 3]) fifo.push(word);
  expect([fifo.full, fifo.push(4), fifo.shift(), fifo.push(0xffffffff)]).toEqual([true, false, 1, true]);
  expect([fifo.shift(), fifo.shift(), fifo.shift(), fifo.empty, fifo.shift()]).toEqual([2, 3, 0xffffffff, true, 0]);
});

test('a saved FIFO comes back with the same words', () => {
  const fifo = new Fifo(2);
  fifo.push(7);
  const saved = fifo.save();
  fifo.replaceOldest(8);
  fifo.push(9);
  fifo.restore(saved);
  expect([fifo.length, fifo.peek(), fifo.peek(1)]).toEqual([1, 7, 0]);
});
