import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { registersOfPin } from '../../src/views/pins/blocks';
import { VIEWS } from '../../src/views/views';
import { idleChip, runningExample } from './context';

test('looking at the machine changes nothing in it, not even a UART with a character waiting', () => {
  const context = runningExample().write({ VICIntEnClr: 1 << 6 });
  context.machine.chip.uarts[0].type(Uint8Array.of(65));
  context.machine.runFor(0.001);
  const before = context.machine.save();

  VIEWS.registers.render(context, { open: ['U0RBR', 'U0IIR', 'VICAddress'] }, VIEWS.registers.remember?.(context));
  VIEWS.lcd.render(context, { pixel: { x: 1, y: 1 } });
  VIEWS.lcd.render(context, { buffer: { address: '0xE000C000', width: 4, height: 4 } });
  VIEWS.pins.render(context, null, VIEWS.pins.remember?.(context));
  VIEWS.board.render(context, null, VIEWS.board.remember?.(context));
  VIEWS.traffic.render(context, {});
  for (let open = 0; open < 32; open++) VIEWS.interrupts.render(context, { open });

  expect(isDeepStrictEqual(before, context.machine.save())).toBe(true);
  expect(context.peek('U0LSR') & 1).toBe(1);
});

test('every link between Pins and Registers leads somewhere', () => {
  // Pins have their LCD functions only once the port is on.
  const context = idleChip().write({ PINSEL11: 0x0b });
  const { blocks } = VIEWS.registers.render(context, { open: [] });
  const { pins } = VIEWS.pins.render(context, null);
  const names = new Set(blocks.flatMap(({ name, registers }) => [name, ...registers.map((each) => each.name)]));
  const owners = pins.flatMap(({ port, functions }) =>
    functions.flatMap(({ block }) => (block ? { block, port } : [])),
  );
  expect(owners.filter(({ block, port }) => !names.has(registersOfPin(block, port)))).toEqual([]);
  expect(
    blocks.filter(({ pins }) => pins && !owners.some(({ block }) => block === pins)).map(({ name }) => name),
  ).toEqual([]);
});
