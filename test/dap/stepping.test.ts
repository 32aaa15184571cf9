import { describe, expect, test } from 'vitest';
import { needs } from '../support/toolchain';
import { Client, lineOf } from './client';

describe.runIf(needs('arm-none-eabi-gcc'))('stepping', () => {
  test.each(['-marm', '-mthumb'])('interrupts keep firing unseen during steps, with %s', async (set) => {
    const client = await Client.debug('interrupts.c', [set]);
    await client.runTo('a');
    expect(await client.step('next')).toBe('b');
    expect(await client.step('stepIn')).toBe('twice');
    expect(await client.names()).toEqual(['twice', 'main']);
    expect(await client.step('stepOut')).toBe('b');
    expect(await client.locals()).toMatchObject({ 'twice() returned': '2' });
    expect(await client.step('next')).toBe('long call');
    expect(await client.step('next')).toBe('delay');
    expect(Number(await client.value('ticks'))).toBeGreaterThanOrEqual(500);
  });

  test('instruction steps stay out of handlers too', async () => {
    const client = await Client.debug('interrupts.c');
    await client.runTo('wait');
    const before = Number(await client.value('ticks'));
    for (let n = 0; n < 300; n++) expect(await client.step('stepIn', { granularity: 'instruction' })).toBe('wait');
    expect(Number(await client.value('ticks'))).toBeGreaterThan(before);
  });

  test('a loop on one line is run, not single-stepped', async () => {
    const client = await Client.debug('interrupts.c');
    await client.runTo('delay');
    const { machine } = client.debug;
    await client.evaluate('T0MR0 = 100000', 0, 'repl');
    let singleSteps = 0;
    const step = machine.step.bind(machine);
    machine.step = () => (singleSteps++, step());
    expect(await client.step('next')).toBe('calls');
    expect(await client.step('next')).toBe('forever');
    expect(singleSteps).toBeLessThan(1000);
  });

  test('a breakpoint in a handler ends a step', async () => {
    const client = await Client.debug('interrupts.c');
    await client.runTo('long call');
    await client.breakAt('tick');
    expect((await client.go('next')).reason).toBe('breakpoint');
    expect(await client.where()).toBe('tick');
  });

  test('Step Over passes an inlined call, and Step Into enters it', async () => {
    const over = await Client.debug('calls.c');
    expect([await over.step('next'), await over.step('next')]).toEqual(['inline', 'depth']);
    const into = await Client.debug('calls.c');
    await into.runTo('inline');
    expect(await into.step('stepIn')).toBe('in doubled');
    expect(await into.names()).toEqual(['doubled [inlined]', 'main']);
    await into.go('stepOut');
    expect(await into.names()).toEqual(['main']);
  });

  test('Step Over and Step Out keep to their own call of a recursive function', async () => {
    const client = await Client.debug('calls.c');
    await client.breakAt(['recurse', { condition: 'n == 3' }]);
    await client.go('continue');
    await client.breakAt();
    expect(await client.step('next')).toBe('unwind');
    expect(await client.locals()).toEqual({ n: '3', below: '6' });
    await client.go('stepOut');
    expect(await client.locals()).toMatchObject({ n: '4', 'depth() returned': '9' });
  });

  test('Step Into goes through a veneer into Thumb code', async () => {
    const client = await Client.debug('calls.c');
    await client.runTo('veneer');
    expect(await client.step('stepIn')).toBe('thumb');
    expect(await client.value('$cpsr & 0x20')).toMatch(/32|0x0*20/);
    expect(await client.step('stepOut')).toBe('veneer');
  });

  test.each([
    ['next', 'main'],
    ['stepIn', 'leaf'],
  ])('%s at a tail call ends in %s', async (command, name) => {
    const client = await Client.debug('calls.c', ['-O2']);
    await client.runTo('tail');
    await client.go(command);
    expect((await client.names())[0]).toBe(name);
  });

  test("Step Over comes back from a Thumb switch's helper, which returns to the case", async () => {
    const cases = [0, 1, 2, 3, 4, 5].map((n) => `case ${n}: sink[${n}] = ${7 * n * n}; break; // @case ${n}`);
    const source = [
      'volatile int key = 3, sink[6];',
      'int main(void) {',
      'switch (key) {',
      ...cases,
      '}',
      'return 0; }',
    ];
    const client = await Client.debug({ sources: { 'main.c': source.join('\n') }, flags: ['-Os', '-mthumb'] });
    expect(client.debug.program.symbolNamed('__gnu_thumb1_case_uqi')).toBeDefined();
    expect(await client.step('next')).toBe('case 3');
  });

  test('Step Into passes a library function whose source is not here', async () => {
    const source =
      '#include <string.h>\nchar text[] = "abc";\nint main(void) {\nint n = strlen(text);\nreturn n; // @after\n}';
    const client = await Client.debug({ sources: { 'main.c': source } });
    expect(await client.step('stepIn')).toBe('after');
  });

  test('a step over or out of a call that leaves by longjmp ends where that lands', async () => {
    const source = `#include <setjmp.h>
      jmp_buf there;
      void leave(void) { for (volatile int i = 0; i < 99; i++) {} longjmp(there, 1); } // @leaving
      int main(void) {
        if (setjmp(there))
          return 1; // @landed
        leave(); // @call
      }`;
    const client = await Client.debug({ sources: { 'main.c': source } });
    await client.runTo('call');
    expect(await client.step('next')).toBe('landed');
    await client.go('restart');
    await client.runTo('leaving');
    await client.go('stepOut');
    expect(await client.names()).toEqual(['main']);
  });

  test('Step Over a call that throws ends in the function that catches', async () => {
    const source = `struct Guard { ~Guard() { done = 1; } volatile int done; };
      void fail() { Guard guard; throw 7; }
      int main() {
        try {
          fail(); // @call
        } catch (int code) { // @caught
          return code;
        }
      }`;
    const client = await Client.debug({ sources: { 'main.cpp': source }, flags: ['-fexceptions', '-lsupc++'] });
    expect(await client.where()).toBe('call');
    expect(await client.step('next')).toBe('caught');
  });

  test('assembly steps by line, over a routine that sets up the stack', async () => {
    const source = `.section .vectors, "ax"
      .global _start
      _start: bl stacks // @call
      mov r0, #1 // @after
      done: b done // @done
      stacks: ldr sp, =0x40001000
      mov pc, lr`;
    const client = await Client.debug({ sources: { 'start.S': source }, bare: true });
    expect(await client.where()).toBe('call');
    expect([await client.step('next'), await client.step('next'), await client.step('next')]).toEqual([
      'after',
      'done',
      'done',
    ]);
  });

  test('Jump to Line runs nothing in between', async () => {
    const client = await Client.debug('calls.c');
    await client.evaluate('settings.level = 5', 0, 'repl');
    const line = lineOf(client.source, 'last');
    const { targets } = await client.request('gotoTargets', { source: { path: client.source }, line });
    expect(await client.step('goto', { targetId: targets[0].id })).toBe('last');
    expect(await client.go('continue')).toEqual({ exitCode: 5 });
  });

  test('there is no stepping out of main', async () => {
    const client = await Client.debug('calls.c');
    await expect(client.go('stepOut')).rejects.toThrow('outermost function');
    expect(await client.step('next')).toBe('inline');
  });

  test('stepping leaves the machine where a straight run does', async () => {
    const [stepped, run] = [await Client.debug('interrupts.c'), await Client.debug('interrupts.c')];
    while ((await stepped.step('next')) !== 'delay');
    await run.runTo('delay');
    expect(stepped.debug.machine.cycles).toBe(run.debug.machine.cycles);
    expect(await stepped.value('ticks')).toBe(await run.value('ticks'));
  });
});
