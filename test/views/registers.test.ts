import { describe, expect, test } from 'vitest';
import { readRegister } from '../../src/views/registers/catalogue';
import { registersView as view } from '../../src/views/registers/view';
import { idleChip, runningExample } from './context';

type Context = ReturnType<typeof idleChip>;

const stateOf = (context: Context, name: string) => {
  const { blocks, states } = view.render(context, { open: [] });
  return states[blocks.findIndex((block) => block.name === name)];
};
const edit = (context: Context, register: string, mask: number, value: number) =>
  view.act(context, { kind: 'edit', register, mask, value });

test('a register comes with its address, access, reset value and named values', () => {
  const { facts, value } = readRegister(idleChip().machine, 'U0LSR')!;
  expect([facts.address, facts.access, facts.reset, value]).toEqual([0xe000c014, 'read-only', 0x60, 0x60]);
  expect(readRegister(idleChip().machine, 'U0LCR')!.facts.fields[0].values?.[3]).toBe('8 bits');
});

test('a block opens with its meaning and its FIFOs', () => {
  const context = runningExample().write({ VICIntEnClr: 1 << 6 });
  context.machine.chip.uarts[0].type(Uint8Array.of(104, 105));
  context.machine.runFor(0.001);
  expect(stateOf(context, 'UART0').summary).toContain('8N1, TXD0 on P0.2');
  expect(stateOf(context, 'UART0').fifos).toContainEqual({ name: 'receive', capacity: 16, words: [104, 105] });
  expect(stateOf(context, 'UART2').summary).toBe('powered off');
});

test('the clock tree follows the PLL', () => {
  const { clocks } = view.render(runningExample(), { open: [] });
  expect(clocks.find(({ name }) => name === 'CCLK')).toMatchObject({ frequency: '72 MHz', depth: 2 });
});

test('the last write is put down to its instruction, or to the debugger', () => {
  const context = idleChip();
  const { probe } = context.machine;
  // nop; str r1, [r0]; b .
  probe.poke(0x40000000, new Uint8Array(Uint32Array.of(0xe1a00000, 0xe5801000, 0xeafffffe).buffer));
  probe.setRegister(0, 0xe0004018);
  context.machine.runFor(0.001);
  context.write({ T0MR1: 1 });
  expect(view.render(context, { open: ['T0MR0', 'T0MR1', 'T0MR2'] }).writers).toEqual({
    T0MR0: { address: 0x40000004 },
    T0MR1: 'outside',
    T0MR2: undefined,
  });
});

describe('editing a field', () => {
  test('leaves the rest of the register', () => {
    const context = idleChip().write({ U0LCR: 0x1b });
    edit(context, 'U0LCR', 0x03, 2);
    expect(context.peek('U0LCR')).toBe(0x1a);
  });

  test('clears one write-one-to-clear flag and not its neighbour', () => {
    const context = idleChip().write({ T0MR0: 1, T0MR1: 2, T0MCR: 0b001_001, T0TCR: 1 });
    context.machine.runFor(0.001);
    expect(context.peek('T0IR')).toBe(0b11);
    edit(context, 'T0IR', 0b01, 0);
    expect(context.peek('T0IR')).toBe(0b10);
    expect(() => edit(context, 'T0IR', 0b01, 1)).toThrow('Only the hardware sets');
  });

  test.each(['VICIntEnable', 'FIO2SET', 'I2C0CONSET'])('clears a bit of %s through its companion', (name) => {
    const context = idleChip().write({ [name]: 0x44 });
    edit(context, name, 0x04, 0);
    expect(context.peek(name)).toBe(0x40);
  });

  test('refuses a write that would be lost or reach another register', () => {
    const context = idleChip();
    expect(() => edit(context, 'U0DLL', 0xff, 65)).toThrow('another register answers');
    expect(() => edit(context, 'U2LCR', 3, 3)).toThrow('Set PCUART2 in PCONP');
    expect(() => view.act(context, { kind: 'write', register: 'U0LSR', value: 0 })).toThrow('read-only');
  });
});

test('breaks on reading and writing are set and taken away one by one', () => {
  const context = idleChip();
  view.act(context, { kind: 'break', register: 'T0TC', access: 'read', on: true });
  view.act(context, { kind: 'break', register: 'T0TC', access: 'write', on: true });
  view.act(context, { kind: 'break', register: 'T0TC', access: 'read', on: false });
  expect(context.program.breaks()).toEqual([{ label: 'T0TC', address: 0xe0004008, length: 4, access: 'write' }]);
});
