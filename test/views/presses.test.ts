import { expect, test } from 'vitest';
import { Presses } from '../../src/views/presses';

function bench() {
  const sim = { nanoseconds: { ticks: 0 }, replaying: false };
  const presses = new Presses(sim as any);
  const seen: string[] = [];
  const change = (down: boolean, what = down ? 'down' : 'up') =>
    presses.change('button', down, () => seen.push(`${what} ${sim.nanoseconds.ticks / 1e6}`));
  const run = (ms: number) => {
    for (let n = 0; n < ms; n++) {
      sim.nanoseconds.ticks += 1e6;
      presses.settle();
    }
  };
  return { sim, presses, seen, change, run };
}

test('two taps in no time at all are 100 ms long and 50 ms apart', () => {
  const { seen, change, run } = bench();
  for (const down of [true, false, true, false]) change(down);
  run(1000);
  expect(seen).toEqual(['down 0', 'up 100', 'down 150', 'up 250']);
});

test('a long press and its moves are not delayed', () => {
  const { seen, change, run } = bench();
  change(true);
  run(10);
  change(true, 'moved');
  run(300);
  change(false);
  expect(seen).toEqual(['down 0', 'moved 10', 'up 310']);
});

test('a release waits while the machine is in its past, and is dropped when the button is set by hand', () => {
  const { sim, presses, seen, change, run } = bench();
  for (const down of [true, false]) change(down);
  sim.replaying = true;
  run(200);
  sim.replaying = false;
  presses.forget('button');
  run(200);
  expect(seen).toEqual(['down 0']);
});
