import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterAll, expect, test } from 'vitest';
import { Debugger } from '../../src/debugger/debugger';
import { BOARDS } from './abuse';
import { Dice, seeds } from './dice';
import { runWild, wildProgram } from './wild-code';
import { differences } from './inspection';

const cwd = mkdtempSync(join(tmpdir(), 'lpc24xx-'));
afterAll(() => rmSync(cwd, { recursive: true }));

test.each(seeds(6))('random code in flash and RAM ends the same in both engines (seed %i)', (seed) => {
  const board = BOARDS[seed % BOARDS.length];
  expect(differences(runWild(board, seed, 'interpreter'), runWild(board, seed, 'translator'))).toEqual([]);
});

test.each(seeds(4))('random code can be paused, unwound and stepped (seed %i)', async (seed) => {
  const dice = new Dice(seed);
  writeFileSync(join(cwd, 'wild.bin'), wildProgram(dice));
  // Each look at this clock ends the batch, so a turn of the event loop is one slice.
  let milliseconds = 0;
  const settings = { cwd, images: ['wild.bin'], board: 'ea-lpc2478', speed: 'max' } as const;
  const debug = await Debugger.open(settings, () => (milliseconds += 10));
  debug.stopOn = new Set();
  for (let n = 0; n < 12; n++) {
    const { seconds } = debug.machine;
    debug.jumpTo(4 * dice.below(0x1000));
    if (n % 2 === 0) debug.continue();
    else debug.stepCpu();
    await nextTurn();
    await nextTurn();
    debug.pause();
    expect(debug.stop).toBeDefined();
    expect(debug.machine.seconds - seconds).toBeLessThan(0.01);
    expect(debug.stack().length).toBeGreaterThan(0);
  }
  await debug.close();
});
