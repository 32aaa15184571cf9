import { expect, test } from 'vitest';
import { BOARDS } from './abuse';
import { seeds } from './dice';
import { differences } from './inspection';
import { runWild } from './wild-code';

test.each(seeds(6))('random code in flash and RAM ends the same in both engines (seed %i)', (seed) => {
  const board = BOARDS[seed % BOARDS.length];
  expect(differences(runWild(board, seed, 'interpreter'), runWild(board, seed, 'translator'))).toEqual([]);
});
