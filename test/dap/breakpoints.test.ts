import { describe, expect, test } from 'vitest';
import { needs } from '../support/toolchain';
import { Client, lineOf } from './client';

async function watch(client: Client, info: object, settings = {}) {
  const { dataId } = await client.request('dataBreakpointInfo', info);
  const { breakpoints } = await client.request('setDataBreakpoints', { breakpoints: [{ dataId, ...settings }] });
  expect(breakpoints[0].verified).toBe(true);
}

describe.runIf(needs('arm-none-eabi-gcc'))('breakpoints', () => {
  test('one on a blank line moves to the next with code, and one past the end says why not', async () => {
    const client = await Client.debug('calls.c');
    const line = lineOf(client.source, 'loop');
    const breakpoints = [{ line: line - 1 }, { line: 999 }];
    const [moved, lost] = (await client.request('setBreakpoints', { source: { path: client.source }, breakpoints }))
      .breakpoints;
    expect(moved).toMatchObject({ verified: true, line });
    expect(lost).toMatchObject({ verified: false, message: expect.stringContaining('no code') });
    expect(await client.go('continue')).toMatchObject({ reason: 'breakpoint', hitBreakpointIds: [moved.id] });
    const near = await client.request('breakpointLocations', {
      source: { path: client.source },
      line: line - 1,
      endLine: line,
    });
    expect(near.breakpoints).toEqual([{ line }]);
  });

  test.each([
    [{ condition: 'i > 2 && table[i - 1] == 25' }, ['6']],
    [{ hitCondition: '9' }, ['8', '9']],
    [{ hitCondition: '== 2' }, ['1']],
    [{ hitCondition: '% 2', condition: 'i >= 4' }, ['5', '7', '9']],
  ])('%o stops when i is %o', async (settings, expected) => {
    const client = await Client.debug('calls.c');
    await client.breakAt(['loop', settings]);
    const seen = [];
    while ((await client.go('continue')).reason) seen.push(await client.value('i'));
    expect(seen).toEqual(expected);
  });

  test('a wrong condition or hit count is refused when it is set', async () => {
    const client = await Client.debug('calls.c');
    const answers = await client.breakAt(['loop', { condition: 'nobody == 1' }], ['last', { hitCondition: 'often' }]);
    expect(answers).toMatchObject([
      { verified: false, message: expect.stringContaining('nobody') },
      { verified: false, message: expect.stringContaining('not a hit count') },
    ]);
  });

  test('a logpoint prints and goes on, also during a step', async () => {
    const client = await Client.debug('calls.c');
    await client.runTo('depth');
    await client.breakAt(['unwind', { logMessage: 'n={n} below={below,h}' }]);
    expect(await client.step('next')).toBe('veneer');
    expect(client.printed('console')).toMatch(/^n=1 below=0x0+\nn=2 below=0x0*3\nn=3 below=0x0*6\nn=4 below=0x0*9\n$/);
  });

  test('an interrupt that comes before the instruction does not make a second hit', async () => {
    const client = await Client.debug('interrupts.c');
    await client.breakAt('long call', 'delay');
    await client.go('continue');
    await client.evaluate('VICSoftInt = 2', 0, 'repl');
    expect(await client.step('continue')).toBe('delay');
    expect(await client.value('fast')).toBe('1');
  });

  test('by function, inlined or not, and by instruction', async () => {
    const client = await Client.debug('calls.c');
    const names = ['doubled', 'in_thumb', 'nobody'].map((name) => ({ name }));
    const { breakpoints } = await client.request('setFunctionBreakpoints', { breakpoints: names });
    expect(breakpoints.map(({ verified }: any) => verified)).toEqual([true, true, false]);
    expect(await client.step('continue')).toBe('in doubled');
    expect(await client.step('continue')).toBe('thumb');
    const { memoryReference } = await client.evaluate('&leaf');
    await client.request('setInstructionBreakpoints', {
      breakpoints: [{ instructionReference: memoryReference, offset: 4 }],
    });
    expect((await client.go('continue')).reason).toBe('instruction breakpoint');
    expect(Number((await client.stack())[0].instructionPointerReference)).toBe(Number(memoryReference) + 4);
  });

  test('on a write, with the old and the new value', async () => {
    const client = await Client.debug('calls.c');
    await watch(client, { name: 'table[2]' });
    const { reason, text } = await client.go('continue');
    expect(reason).toBe('data breakpoint');
    expect(text).toBe(`table[2] was written at calls.c:${lineOf(client.source, 'loop')}: 0x0000001E → 0x00000004.`);
  });

  test('on a read of a range, and on a write that meets a condition', async () => {
    const client = await Client.debug('calls.c');
    await watch(client, { name: 'total' }, { condition: 'total > 20' });
    await client.go('continue');
    expect(await client.value('total')).toBe('22');
    await watch(client, { name: '&table[8]', asAddress: true, bytes: 8 }, { accessType: 'read' });
    expect(await client.step('continue')).toBe('last');
  });

  test('on a local, it ignores the functions that use its place later', async () => {
    const source = `void bump(int *p) { ++*p; }
      void first(void) { int mine = 1;
        bump(&mine); } // @first
      void second(void) { int other = 5; bump(&other); }
      int main(void) { first(); second(); return 3; }`;
    const client = await Client.debug({ sources: { 'main.c': source } });
    await client.runTo('first');
    await watch(client, { name: 'mine', variablesReference: await client.scope('Locals') });
    await client.go('continue');
    expect(await client.names()).toEqual(['bump', 'first', 'main']);
    expect(await client.go('continue')).toEqual({ exitCode: 3 });
  });

  test('on a local from the Variables view, but not on what is in no memory', async () => {
    const client = await Client.debug('calls.c');
    await watch(client, { name: 'value', variablesReference: await client.scope('Locals') });
    expect((await client.go('continue')).text).toContain('→ 0x00000007');
    const info = await client.request('dataBreakpointInfo', {
      name: 'r0',
      variablesReference: await client.scope('CPU Registers'),
    });
    expect(info).toEqual({ dataId: null, description: expect.stringContaining('not in memory') });
  });

  test('on a peripheral register', async () => {
    const client = await Client.debug('serial.c');
    await watch(client, { name: 'T0MR1' });
    expect((await client.go('continue')).text).toMatch(/^T0MR1 was written at serial.c:\d+: 0x00000000 → 0x00000006/);
  });

  test('on a write by DMA', async () => {
    const source = `#define AT(address) (*(volatile unsigned *)(address))
      int main(void) {
        AT(0xE01FC0C4) |= 1 << 29; AT(0x7FD00000) = 0x1234; AT(0xFFE04030) = 1;
        AT(0xFFE04100) = 0x7FD00000; AT(0xFFE04104) = 0x7FD00100; AT(0xFFE0410C) = 1 | 2 << 18 | 2 << 21;
        AT(0xFFE04110) = 1;
        for (;;) {}
      }`;
    const client = await Client.debug({ sources: { 'main.c': source } });
    await watch(client, { name: '0x7FD00100', asAddress: true, bytes: 4 });
    expect((await client.go('continue')).text).toMatch(/^0x7FD00100 was written by DMA: .* → 0x00001234/);
  });

  test('they still fire after a watchdog reset, which can stop too', async () => {
    const client = await Client.debug('serial.c');
    await client.runTo('round');
    await client.breakAt('start');
    await client.evaluate('bite = 1', 0, 'repl');
    await client.request('setExceptionBreakpoints', { filters: ['reset'] });
    expect((await client.go('continue')).text).toBe('The chip was reset (watchdog).');
    expect((await client.request('exceptionInfo')).exceptionId).toBe('Reset');
    expect(await client.step('continue')).toBe('start');
  });

  test.each([
    ['irq', 'IRQ: TIMER0', '0x00000018'],
    ['fiq', 'FIQ', '0x0000001C'],
  ])('the %s filter stops at the vector', async (filter, exceptionId, vector) => {
    const client = await Client.debug('interrupts.c');
    await client.evaluate('go_fast = 1', 0, 'repl');
    await client.request('setExceptionBreakpoints', { filters: [filter] });
    expect((await client.go('continue')).reason).toBe('exception');
    expect(await client.request('exceptionInfo')).toMatchObject({ exceptionId });
    expect(await client.stack()).toMatchObject({
      0: { instructionPointerReference: vector },
      1: { name: exceptionId },
    });
  });

  test('a diagnostic warns with its line, stops, or stays silent', async () => {
    const provoke = async (diagnostics: object) => {
      const client = await Client.debug('serial.c', [], { diagnostics });
      await client.runTo('round');
      await client.evaluate('bite = 2', 0, 'repl');
      await client.breakAt('round');
      return { client, stop: await client.go('continue') };
    };
    const { client, stop } = await provoke({});
    const line = lineOf(client.source, 'unpowered');
    const { body } = client.events.find((event) => event.body?.category === 'stderr')!;
    expect(body).toMatchObject({
      output: expect.stringContaining(`serial.c:${line}: U2THR`),
      source: { path: client.source },
      line,
    });
    expect(stop.reason).toBe('breakpoint');
    const id = /\[(.+)\]\n$/.exec(body.output)![1];
    expect((await provoke({ '*': 'off', [id]: 'stop' })).stop).toMatchObject({
      reason: 'exception',
      text: expect.stringContaining('U2THR'),
    });
    expect((await provoke({ '*': 'off' })).client.printed('stderr')).toBe('');
  });
});
