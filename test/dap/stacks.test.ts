import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compile, needs, runTool } from '../support/toolchain';
import { Client, fixture, scratchFolder } from './client';

const faulty = (body: string, before = '') => ({
  sources: {
    'main.c': `${before}\nvoid culprit(int n) {\n${body} // @fault\n}\nint main(void) {\nculprit(5);\nreturn 0; }`,
  },
});

describe.runIf(needs('arm-none-eabi-gcc'))('call stacks', () => {
  test.each(['-marm', '-mthumb'])('lead through an FIQ inside an IRQ, with %s', async (set) => {
    const client = await Client.debug('interrupts.c', [set]);
    await client.runTo('wait');
    await client.evaluate('go_fast = 1', 0, 'repl');
    await client.runTo('fiq');
    expect(await client.names()).toEqual([
      'fiq_handler',
      'FIQ',
      'count_tick',
      'timer_handler',
      'IRQ: TIMER0',
      'wait',
      'main',
    ]);
    expect((await client.stack())[1].presentationHint).toBe('label');
    expect(await client.value('count', 5)).toBe('500');
    expect(await client.value('b', 6)).toBe('2');
    await client.go('stepOut');
    expect((await client.names())[0]).toBe('count_tick');
  });

  test('are whole at every instruction of an interrupt', async () => {
    const client = await Client.debug('interrupts.c', ['-mthumb']);
    await client.runTo('wait');
    await client.request('setExceptionBreakpoints', { filters: ['irq'] });
    await client.go('continue');
    const seen = new Set<string>();
    for (let names = await client.names(); names[0] !== 'wait'; names = await client.names()) {
      expect(names.slice(-3)).toEqual(['IRQ: TIMER0', 'wait', 'main']);
      if (!/^_/.test(names[0])) seen.add(names.slice(0, -3).join(' '));
      await client.go('stepIn', { granularity: 'instruction' });
    }
    expect([...seen]).toEqual(['timer_handler', 'count_tick timer_handler', 'twice count_tick timer_handler']);
  });

  test('lead from a fault handler to the fault', async () => {
    const handler = '__attribute__((interrupt("ABORT"))) void data_abort_handler(void) {\nfor (;;) {} // @handler\n}';
    const client = await Client.debug(faulty('*(volatile int *)0x50000000 = n;', handler));
    await client.request('setExceptionBreakpoints', { filters: [] });
    await client.runTo('handler');
    expect(await client.names()).toEqual(['data_abort_handler', 'Data abort at 0x50000000', 'culprit', 'main']);
    expect([await client.where(2), await client.value('n', 2)]).toEqual(['fault', '5']);
  });

  test.each([
    ['-marm', '-O0'],
    ['-mthumb', '-O0'],
    ['-marm', '-O1'],
    ['-mthumb', '-O1'],
  ])('need no frame information or symbols, with %s %s', async (...flags) => {
    const executable = compile({ files: [fixture('calls.c')], flags });
    const stripped = join(scratchFolder(), 'stripped.elf');
    copyFileSync(executable, stripped);
    runTool('arm-none-eabi-strip', [stripped]);
    const addresses = async (client: Client) =>
      (await client.stack()).map((frame) => frame.instructionPointerReference);

    const described = await Client.debug('calls.c', flags);
    await described.runTo('unwind');
    const expected = await addresses(described);
    expect(expected).toHaveLength(5);
    const bare = await Client.launch({ executable: stripped });
    expect(await addresses(bare)).toEqual(['0x00000000']);
    await bare.request('setInstructionBreakpoints', { breakpoints: [{ instructionReference: expected[0] }] });
    await bare.go('continue');
    expect((await addresses(bare)).slice(0, 5)).toEqual(expected);
  });
});

describe.runIf(needs('arm-none-eabi-gcc'))('a fault', () => {
  test.each([
    ['*(volatile int *)0x50000000 = n;', /^Data abort: a write to 0x50000000.*culprit, main.c:3.*never set/],
    ['((volatile int *)0)[n] = 1;', /null pointer/],
    ['*(volatile char *)"text" = n;', /string literal/],
    ['culprit(n + 1);', /stack overflow.*System mode/],
    ['__asm__(".inst 0xe12fff33");', /^Undefined instruction: 0xE12FFF33.*later core/],
  ])('in `%s` is explained on its line', async (body, explanation) => {
    const client = await Client.debug(faulty(body, '__asm__(".space 1024");'));
    expect(await client.go('continue')).toMatchObject({
      reason: 'exception',
      text: expect.stringMatching(explanation),
    });
    expect((await client.names())[0]).toBe('culprit');
    expect((await client.request('exceptionInfo')).description).toMatch(explanation);
  });

  test('in a call through a bad pointer shows the caller', async () => {
    const client = await Client.debug(faulty('((void (*)(void))0x50000000)();'));
    expect((await client.go('continue')).text).toMatch(/^Prefetch abort.*bad function pointer, called at main.c:3/);
    expect(await client.names()).toEqual(['0x50000000', 'culprit', 'main']);
  });

  test('after an overrun of a local array blames the return address', async () => {
    const overrun = 'volatile int a[1]; for (at = 0; at < 8; at++) a[at] = 0x50000000; nothing();';
    const client = await Client.debug(faulty(overrun, 'int at; void nothing(void) {}'));
    expect((await client.go('continue')).text).toContain('return address that was overwritten');
  });
});

describe.runIf(needs('arm-none-eabi-gcc'))('FreeRTOS', () => {
  const threads = async (client: Client) => (await client.request('threads')).threads;

  test('tasks are threads once the scheduler runs, each with its stack and variables', async () => {
    const client = await Client.debug('kernel.c');
    expect(await threads(client)).toEqual([{ id: 1, name: 'CPU' }]);
    await client.breakAt(['awake', { condition: 'id == 2' }]);
    const { threadId } = await client.go('continue');
    const all = await threads(client);
    const other = all.find(({ id }: any) => id !== threadId);
    expect(all).toContainEqual({ id: threadId, name: 'right (running, priority 1)' });
    expect(other.name).toBe('left (ready, priority 1)');
    const frames = await client.stack(other.id);
    expect(frames.map(({ name }) => name)).toEqual(['sleep', 'work']);
    expect((await client.request('evaluate', { expression: 'id', frameId: frames[1].id })).result).toBe('1');
  });

  test('a step stays in its task, though the other runs the same lines', async () => {
    const client = await Client.debug('kernel.c');
    await client.runTo('sleep');
    const { threadId } = client;
    for (const mark of ['awake', 'sleep', 'awake', 'sleep']) {
      expect([await client.step('next'), await client.value('id'), client.threadId]).toEqual([mark, '1', threadId]);
    }
    const other = (await threads(client)).find(({ id }: any) => id !== threadId);
    await client.go('stepOut', { threadId: other.id });
    expect([await client.value('id'), client.threadId]).toEqual(['2', other.id]);
  });

  test("the stack leads through the kernel's naked tick handler", async () => {
    const client = await Client.debug('kernel.c');
    await client.runTo('switch');
    expect(await client.names()).toEqual(['next_task', 'tick', 'IRQ: TIMER0', 'sleep', 'work']);
  });
});
