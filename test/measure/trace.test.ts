import { describe, expect, test } from 'vitest';
import { recentTrace } from '../../src/debugger/measure/trace';
import { fixture } from '../dap/client';
import { compile, needs } from '../support/toolchain';
import { open } from './open';

const SLEEPER = `
#include "${fixture('chip.h')}"
__attribute__((interrupt("IRQ"), target("arm"))) void tick(void) { T0IR = 1; VICAddress = 0; }
int main(void) {
  start_timer(5000, tick);
  for (;;) REGISTER(0xE01FC0C0) = 1;
}`;

describe.runIf(needs('arm-none-eabi-gcc'))('the trace', () => {
  test('of a CPU that is mostly idle holds the instructions that single steps run', async () => {
    const elf = compile({ sources: { 'main.c': SLEEPER } });
    const [traced, { machine }] = [await open(elf), await open(elf)];
    traced.history.runUntil(0.5025);
    const stepped = [];
    while (machine.cycles < traced.machine.cycles) {
      const [cycle, address, before] = [machine.cycles, machine.cpu.registers.pc, machine.cpu.instructions];
      machine.step();
      if (machine.cpu.instructions > before) stepped.push([cycle, address]);
    }
    const entries = recentTrace(traced, 200);
    const instructions = entries.flatMap((each) => (each.kind === 'instruction' ? [[each.cycle, each.address]] : []));
    expect(instructions).toEqual(stepped.slice(-200));
    expect(entries.at(-1)?.kind).toBe('idle');
    expect(entries).toContainEqual(expect.objectContaining({ kind: 'exception', text: 'IRQ: TIMER0' }));
  });

  test.each(['-marm', '-mthumb'])('nests calls, folds loops and ends at the fault (%s)', async (set) => {
    const source = [
      'int leaf(int x) { return x + 1; }',
      'int middle(int x) { return leaf(x) * 2; }',
      'int main(void) {',
      '  for (volatile int i = 0; i < 100; i++) {}',
      '  int value = middle(3);',
      '  *(volatile int *)0x30000000 = value;',
      '}',
    ];
    const { history, machine, measurements } = await open(
      compile({ sources: { 'main.c': source.join('\n') }, flags: [set] }),
    );
    machine.cpu.exceptions.taken.on(() => history.travelling || machine.halt());
    history.runUntil(1);
    const rows = measurements.trace();
    const texts = rows.map(({ text }) => text.replace(/^ *\d+ {2}/, ''));
    expect(texts.slice(0, texts.indexOf('Instructions') - 1).slice(-5)).toEqual([
      '  call middle from main.c:5',
      '    call leaf from main.c:2',
      '    return to middle from main.c:1',
      '  return to main from main.c:2',
      '  [Data abort at 0x30000000] at main.c:6',
    ]);
    expect(texts.join('\n')).toMatch(/\.\.\. 9\d more turns of a loop[^]*r0=0x00000008/);
    expect(texts.slice(-2)).toEqual([expect.stringMatching(/ str /), '[Data abort at 0x30000000]']);
    const { text, link } = rows.findLast((row) => row.link)!;
    expect([text, text.slice(link!.start, link!.end), link!.line]).toEqual([
      `main, main.c:6 ${source[5]}`,
      'main.c:6',
      6,
    ]);
  });
});
