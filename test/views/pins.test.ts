import { expect, test } from 'vitest';
import { pinsView as view } from '../../src/views/pins/view';
import { idleChip, runningExample } from './context';

type Context = ReturnType<typeof idleChip>;

const pin = (context: Context, name: string, before?: any) =>
  view.render(context, null, before).pins.find((each) => each.name === name)!;
const problems = (context: Context) => view.render(context, null).problems.map(({ text }) => text);

test('a pin shows its function, its block, the bits behind it and what changed', () => {
  const context = idleChip();
  const before = view.remember?.(context);
  const txd = pin(context.write({ PINSEL0: 0x10 }), 'P0.2', before);
  expect(txd).toMatchObject({ position: '202', pull: 'up', pinsel: { register: 'PINSEL0', lsb: 4, value: 1 } });
  expect(txd.functions[txd.selected]).toEqual({ name: 'TXD0', block: 'UART0' });
  expect(txd.changed).toEqual(['selected', 'direction']);
  expect(pin(context, 'P0.3', before).changed).toEqual([]);
});

test('driving a pin reaches GPIO, and a voltage shows on an analogue pin', () => {
  const context = idleChip().write({ PINSEL1: 1 << 14 });
  view.act(context, { pin: 'P2.10', drive: 'low' });
  view.act(context, { pin: 'P0.23', drive: 1.65 });
  expect(context.peek('FIO2PIN') & (1 << 10)).toBe(0);
  expect(pin(context, 'P0.23').reading).toBe('1.65 V');
  expect(() => view.act(context, { pin: 'P0.23', drive: 12 })).toThrow('cannot be driven');
});

test('neither a fresh chip nor the example has a problem', () => {
  expect([...problems(idleChip()), ...problems(runningExample())]).toEqual([]);
});

test.each([
  [{ PINSEL0: 0x20 }, 'P0.2 has a reserved function'],
  [{ PINSEL0: 2, PINSEL1: 3 << 18 }, 'TXD3 is routed to P0.0 and P0.25'],
  [{ U0LCR: 3 }, 'UART0 is in use, but neither TXD0 nor RXD0 has a pin. TXD0 can go on P0.2.'],
  [{ PWM1PCR: 1 << 9 }, 'PWM1[1] has no pin'],
  [{ I2C0CONSET: 0x40, PINSEL1: 1 << 22 }, 'SCL0 has no pin'],
])('%j is flagged once', (registers, text) => {
  expect(problems(idleChip().write(registers))).toEqual([expect.stringContaining(text)]);
});
