import { describe, test } from 'vitest';
import { BOARDS, endure, loopingMachine, randomSteps } from './abuse';
import { Dice, seeds } from './dice';

describe.each(BOARDS)('random use of the registers on $name', (board) => {
  const machine = loopingMachine(board);
  const start = machine.save();

  test.each(seeds(4))('breaks nothing, can be looked at, and goes the same once restored (seed %i)', (n) => {
    const seed = n * BOARDS.length + BOARDS.indexOf(board);
    const steps = randomSteps(machine, seed, 600);
    machine.restore(start);
    endure(machine, loopingMachine(board), steps, new Dice(seed).below(steps.length));
  });
});
