import { expect, test } from 'vitest';
import { lcdView as view } from '../../src/views/lcd/view';
import { idleChip, runningExample } from './context';

test('a blank screen says why', () => {
  const context = idleChip();
  expect(view.render(context, {}).blank).toContain('PCLCD');
  context.write({ PCONP: context.peek('PCONP') | (1 << 20) });
  expect(view.render(context, {}).blank).toContain('LcdEn');
  context.write({ LCD_UPBASE: 0x40000000, LCD_CTRL: 0x82d });
  expect(view.render(context, {}).blank).toContain('LCD_UPBASE is 0x40000000');
});

test('a pixel gives its address, raw value and colour, and a break on its bytes', () => {
  const context = runningExample();
  const address = context.machine.chip.lcd!.screen().bases[0] + 2 * (480 * 20 + 10);
  context.machine.probe.poke(address, Uint8Array.of(0xe0, 0x07));
  const { picture, pixel } = view.render(context, { pixel: { x: 10, y: 20 } });
  expect([picture?.width, picture?.height]).toEqual([480, 272]);
  expect(pixel).toEqual({ x: 10, y: 20, address, raw: '0x07E0', colour: '#00FF00' });

  view.act(context, { kind: 'break', at: { x: 10, y: 20 } });
  expect(context.program.breaks()).toMatchObject([{ address, length: 2, access: 'write', once: true }]);
  view.act(context, { kind: 'break' });
  expect(context.program.breaks()).toEqual([]);
});

test('the pixels that differ from the last stop are counted and outlined, at a stop only', () => {
  const context = idleChip();
  const { machine } = context;
  const query = { buffer: { address: '0x40000100', width: 8, height: 8, depth: '5:6:5' } } as const;
  const first = view.remember!(context);
  expect(view.render(context, query, first).changes).toBeUndefined();
  machine.step();
  for (const [x, y] of [
    [5, 1],
    [2, 3],
  ])
    machine.probe.poke(0x40000100 + 2 * (8 * y + x), Uint8Array.of(0xff));
  expect(view.render(context, query, first).changes).toBeUndefined();
  view.remember!(context);
  expect(view.render(context, query, first).changes).toEqual({ count: 2, x: 2, y: 1, width: 4, height: 3 });
});

test('any memory can be viewed, even where the controller does not reach', () => {
  const context = idleChip();
  context.machine.probe.poke(0x40000100, Uint8Array.of(0x00, 0xf8, 0x1f, 0x00));
  const { picture } = view.render(context, { buffer: { address: '0x40000100', width: 2, height: 1, depth: '5:6:5' } });
  expect([...picture!.rgba]).toEqual([255, 0, 0, 255, 0, 0, 255, 255]);
});

test('a format with a palette lists its colours, which are greys until the firmware sets some', () => {
  const buffer = { address: '0x40000000', width: 8, height: 8, depth: '4 bpp' } as const;
  const { palette } = view.render(idleChip(), { buffer });
  expect([palette.length, palette[0], palette[15]]).toEqual([16, '#000000', '#FFFFFF']);
});

test.each([
  [{ address: 'nonsense' }, 'No nonsense here'],
  [{ address: '0x20000000' }, 'not that much memory'],
  [{ address: '0x40000000', width: 100_000 }, '1 to 1024'],
])('the buffer %j is refused in words', (buffer, why) => {
  expect(view.render(idleChip(), { buffer }).blank).toContain(why);
});
