import { describe, expect, test } from 'vitest';
import { Client } from '../dap/client';
import { needs } from '../support/toolchain';

const watch = (client: Client, dataId: string, more = {}) =>
  client.request('setDataBreakpoints', { breakpoints: [{ dataId, accessType: 'write', ...more }] });

/** Takes steps, and gives the cycle before each. */
async function walk(client: Client, command: string, count: number, args = {}) {
  const cycles = [];
  for (let step = 0; step < count; step++) {
    cycles.push(client.debug.machine.cycles);
    await client.go(command, args);
  }
  return cycles;
}

describe.runIf(needs('arm-none-eabi-gcc'))('going back', () => {
  test.each([
    ['calls.c', '-marm', 14],
    ['calls.c', '-mthumb', 14],
    ['interrupts.c', '-marm', 11],
  ])('Step Back retraces Step Over, to the cycle: %s %s', async (program, state, count) => {
    const client = await Client.debug(program, [state]);
    const forward = await walk(client, 'next', count);
    await client.go('stepBack');
    expect(await walk(client, 'stepBack', count)).toEqual(forward.toReversed());
  });

  test('by instruction it retraces Step Into, and undoes interrupts unseen', async () => {
    const client = await Client.debug('interrupts.c', ['-mthumb']);
    await client.runTo('delay');
    const [granularity, ticks] = [{ granularity: 'instruction' }, await client.value('ticks')];
    const places = async (command: string) => {
      const seen = [client.debug.machine.cpu.registers.pc];
      for (let step = 0; step < 300; step++) {
        await client.go(command, granularity);
        seen.push(client.debug.machine.cpu.registers.pc);
      }
      return seen;
    };
    const forward = await places('stepIn');
    expect(await client.value('ticks')).not.toBe(ticks);
    expect(await places('stepBack')).toEqual(forward.toReversed());
    expect(await client.value('ticks')).toBe(ticks);
  });

  test("it keeps to its own call of a recursive function, and leaves a function's first line for the call", async () => {
    const client = await Client.debug('calls.c');
    await client.breakAt(['unwind', { condition: 'n == 3' }]);
    await client.go('continue');
    await client.breakAt();
    const seen = [];
    for (let step = 0; step < 3; step++) seen.push(`${await client.step('stepBack')} ${await client.value('n')}`);
    expect(seen).toEqual(['recurse 3', 'depth:12 3', 'recurse 4']);
  });

  test('it keeps to its task, and can step one that does not have the CPU', async () => {
    const client = await Client.debug('kernel.c');
    await client.runTo('sleep');
    const forward = await walk(client, 'next', 4);
    await client.go('stepBack');
    expect(await walk(client, 'stepBack', 4)).toEqual(forward.toReversed());
    await client.runTo('awake');
    const other = (await client.request('threads')).threads.at(-1).id;
    expect(other).not.toBe(client.threadId);
    await client.go('stepBack', { threadId: other });
    expect([client.threadId, await client.names()]).toEqual([other, ['sleep', 'work']]);
  });

  test("from a handler's first line it goes to the code that was interrupted", async () => {
    const client = await Client.debug('interrupts.c');
    await client.request('setFunctionBreakpoints', { breakpoints: [{ name: 'timer_handler', hitCondition: '== 3' }] });
    await client.go('continue');
    expect([await client.step('stepBack'), await client.names()]).toEqual(['wait', ['wait', 'main']]);
  });

  test('Reverse Continue heeds conditions, then ends where history begins', async () => {
    const client = await Client.debug('calls.c');
    await client.runTo('last');
    await client.breakAt(['loop', { condition: 'i % 4 == 0' }]);
    const seen = [];
    while ((await client.go('reverseContinue')).reason === 'breakpoint') seen.push(await client.value('i'));
    expect([seen, client.debug.machine.cycles]).toEqual([['8', '4', '0'], client.debug.history.start]);
    expect(client.printed('console')).toContain('History begins here');
  });

  test('a hit keeps its number in both directions, and a logpoint prints each hit once', async () => {
    const client = await Client.debug('calls.c');
    await client.breakAt(['loop', { hitCondition: '== 4' }], ['leaf', { logMessage: 'leaf {value}' }], 'last', 'first');
    const seen = [];
    for (const command of ['continue', 'continue', 'reverseContinue', 'reverseContinue', 'continue', 'continue']) {
      const mark = await client.step(command);
      seen.push(mark === 'loop' ? await client.value('i') : mark);
    }
    expect(seen).toEqual(['3', 'last', '3', 'first', '3', 'last']);
    expect(client.printed('console')).toBe('leaf 4\n');
  });

  test('a data breakpoint stops before the write, and a breakpoint in a call ends a step back over it', async () => {
    const client = await Client.debug('calls.c');
    await client.runTo('last');
    await watch(client, 'table[5]');
    expect(await client.go('reverseContinue')).toMatchObject({ reason: 'data breakpoint' });
    expect([await client.where(), await client.value('i'), await client.value('table[5]')]).toEqual(['loop', '5', '0']);
    await client.breakAt('forward');
    await client.go('reverseContinue');
    await client.breakAt('thumb');
    expect(await client.step('stepBack')).toBe('thumb');
  });

  test('an exception filter stops at each earlier entry', async () => {
    const client = await Client.debug('interrupts.c');
    await client.runTo('delay');
    const ticks = Number(await client.value('ticks'));
    await client.request('setExceptionBreakpoints', { filters: ['irq'] });
    for (const back of [1, 2]) {
      expect(await client.go('reverseContinue')).toMatchObject({ reason: 'exception' });
      expect([client.debug.machine.cpu.registers.pc, await client.value('ticks')]).toEqual([0x18, `${ticks - back}`]);
    }
  });

  test('a change in the past starts a new future, which can be gone back through in turn', async () => {
    const client = await Client.debug('calls.c');
    await client.runTo('last');
    await client.breakAt('inline', 'depth');
    await walk(client, 'reverseContinue', 2);
    await client.evaluate('seed = 100', 0, 'repl');
    expect(client.printed('console')).toContain('new future');
    await client.go('continue');
    expect(await client.value('total')).toBe('107');
    await walk(client, 'stepBack', 2);
    await client.go('continue');
    expect(await client.value('seed')).toBe('100');
  });

  test('"Who wrote this?" finds the write of a variable or a register, or says that there was none', async () => {
    const client = await Client.debug('interrupts.c');
    await client.runTo('calls');
    await client.go('whoWrote', { name: 'T0MR1' });
    expect(await client.where()).toBe('calls');
    expect(client.printed('console')).toContain('No instruction or DMA has written T0MR1 since power-on.');
    await client.go('whoWrote', { variablesReference: await client.scope('Globals'), name: 'ticks' });
    expect(await client.where()).toBe('tick');
    await client.go('whoWrote', { name: 'T0MR0' });
    expect([await client.where(), await client.value('T0MR0,d')]).toEqual(['start_timer:32', '0']);
    await expect(client.request('whoWrote', { name: '1 + 1' })).rejects.toThrow('not in memory');
  });

  test('Pause ends a search where it began, and with no history there is no going back', async () => {
    const client = await Client.debug('interrupts.c');
    await client.runTo('calls');
    const { cycles } = client.debug.machine;
    await client.breakAt(['delay', { condition: 'ticks == 0' }], ['twice', { condition: 'value < 0' }]);
    await client.request('reverseContinue');
    await new Promise(setImmediate);
    await client.go('pause');
    expect(client.debug.machine.cycles).toBe(cycles);
    const without = await Client.debug('calls.c', [], { historyMegabytes: 0 });
    await expect(without.request('stepBack')).rejects.toThrow('"historyMegabytes" is 0');
  });
});
