import { expect, test } from 'vitest';
import { Feed } from '../../src/extension/emulator/feed';
import { InputError } from '../../src/formats/input-error';

function bench() {
  const world = { value: 0, now: 0, renders: 0, cost: 0, busy: false, sent: [] as any[] };
  const view: any = {
    rate: 10,
    remember: () => world.value,
    render: (_: unknown, __: unknown, before: number) => (
      world.renders++,
      (world.now += world.cost),
      { value: world.value, before }
    ),
    act() {
      throw new InputError('No.');
    },
  };
  const feed = new Feed(
    view,
    {} as any,
    (message) => world.sent.push(message),
    () => world.now,
  );
  const watch = () => feed.handle({ kind: 'watch', query: null, fresh: true });
  const run = (ms: number, keepsUp: boolean) => {
    for (const end = world.now + ms; world.now < end; world.now += 5) {
      world.value++;
      feed.progressed(world.busy);
      if (keepsUp) feed.handle({ kind: 'shown' });
    }
  };
  return { world, feed, watch, run };
}

test('a hidden panel is never rendered', () => {
  const { world, feed, watch, run } = bench();
  watch();
  feed.handle({ kind: 'unwatch' });
  run(1000, true);
  feed.stopped();
  expect(world.renders).toBe(1);
});

test("while running, updates come at the view's rate", () => {
  const { world, watch, run } = bench();
  watch();
  run(1000, true);
  expect(world.sent).toHaveLength(1 + 10);
});

test('a slow panel skips to the newest state, and gets only what changed', () => {
  const { world, feed, watch, run } = bench();
  watch();
  run(1000, false);
  expect(world.renders).toBe(1);
  feed.handle({ kind: 'shown' });
  expect(world.sent.slice(1)).toEqual([{ kind: 'update', patch: { keys: { value: { value: 200 } } } }]);
});

test('changes are marked against the stop before, even if the panel was hidden then', () => {
  const { world, feed, watch } = bench();
  for (world.value of [1, 2, 3]) feed.stopped();
  watch();
  expect(world.sent[0].patch.value).toEqual({ value: 3, before: 2 });
});

test('a refused action becomes a notice', () => {
  const { world, feed } = bench();
  feed.handle({ kind: 'act', action: null });
  expect(world.sent).toEqual([{ kind: 'notice', text: 'No.' }]);
});

test('a costly panel keeps its rate while there is time to spare, and gives way to a busy emulator', () => {
  const rendersIn10Seconds = (busy: boolean) => {
    const { world, watch, run } = bench();
    Object.assign(world, { cost: 1.2, busy });
    watch();
    run(10_000, true);
    return world.renders;
  };
  expect(rendersIn10Seconds(false)).toBeGreaterThanOrEqual(100);
  expect(rendersIn10Seconds(true)).toBeLessThanOrEqual(27);
});
