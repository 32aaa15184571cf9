import { describe, expect, test } from 'vitest';
import { Client } from '../dap/client';
import { needs } from '../support/toolchain';

const MAIN = `volatile long long wide;
static inline __attribute__((always_inline)) void uart_init(void) { *(volatile int *)&wide = 1; }
__attribute__((noinline)) void init(void) { uart_init(); }
int main(void) {
  wide = 0;
  init();
  return wide; // @last
}`;
const launch = () => Client.debug({ sources: { 'main.c': MAIN }, flags: ['-O1'] });

describe.runIf(needs('arm-none-eabi-gcc'))('a stop', () => {
  test('at a function is in that one, not in an inlined call whose name ends alike', async () => {
    const client = await launch();
    await client.request('setFunctionBreakpoints', { breakpoints: [{ name: 'init' }] });
    await client.go('continue');
    expect(await client.names()).toEqual(['init', 'main']);
  });

  test('at the last write gives all 64 bits of what the debugger has written since', async () => {
    const client = await launch();
    await client.runTo('last');
    await client.evaluate('wide = 0x123456789ABCDEF1', 0, 'repl');
    await client.go('whoWrote', { name: 'wide' });
    expect(client.printed('console')).toContain('It became 0x123456789ABCDEF1 afterwards');
  });

  test('that no hit would lead to is refused', async () => {
    const client = await launch();
    const counts = ['% 0', '== 0', '<= 0', '< 1', '0', '> 0', '< 2'];
    const answers = await client.breakAt(...counts.map((hitCondition) => ['last', { hitCondition }] as any));
    expect(answers.map(({ verified }) => verified)).toEqual([false, false, false, false, true, true, true]);
  });
});
