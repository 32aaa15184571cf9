import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { Mode } from '../../src/cpu/isa/status';
import { DebugInfo } from '../../src/dwarf/debug-info';
import { readImage } from '../../src/formats/read-image';
import { buildBoard } from '../../src/machine/board';
import { Machine, type MachineOptions } from '../../src/machine/machine';
import { EXAMPLE } from '../../scripts/project';
import { compile, needs } from '../support/toolchain';

/** The case, the diagnostic that its mistake draws, a part of the message, and whether the firmware marks the line. */
const MISTAKES: [name: string, id: string, text: string, marked?: false][] = [
  ['unpowered', 'unpowered-peripheral', 'PCTIM2 (bit 22)'],
  ['unrouted', 'unrouted-pin', 'TXD0'],
  ['legacy_gpio', 'gpio-mode-mismatch', 'IO0SET'],
  ['fast_gpio', 'gpio-mode-mismatch', 'FIO0SET'],
  ['pin_function', 'gpio-pin-function', 'bits 3:2 in PINSEL4'],
  ['unfed_pll', 'pll-not-fed', 'PLLCFG'],
  ['broken_feed', 'pll-broken-feed', '0xE0004000'],
  ['pll_range', 'pll-out-of-range', '144 MHz', false],
  ['cpu_clock', 'cpu-clock-too-fast', '80 MHz', false],
  ['mam_timing', 'mam-too-fast', 'MAMTIM is 1', false],
  ['usb_clock', 'usb-clock-rate', '36 MHz', false],
  ['watchdog', 'watchdog-reset', 'atchdog'],
  ['overrun', 'uart-overrun', 'UART1', false],
  ['baud_rate', 'uart-baud-mismatch', '8 929 baud, 7.0% below the nearest standard rate, 9 600 baud'],
  ['sdram', 'sdram-not-ready', 'DYCS0'],
  ['dma_memory', 'dma-unreachable', '0x40001000', false],
  ['lcd_memory', 'lcd-unreachable-memory', '0x40001000', false],
  ['ethernet_memory', 'ethernet-unreachable-memory', '0x40001000', false],
  ['adc_off', 'adc-powered-down', 'PDN (bit 21)'],
  ['read_only', 'read-only-register', 'U0LSR'],
  ['unacknowledged', 'vic-not-acknowledged', 'TIMER0'],
  ['uncleared', 'interrupt-not-cleared', 'T0IR'],
  ['hungry_fifo', 'interrupt-not-cleared', 'SSP0DR'],
  ['held_level', 'interrupt-not-cleared', 'bit 1 of EXTINT'],
  ['no_vector', 'vic-no-vector', 'VICVectAddr4 is 0'],
  ['lpc214x_lock', 'stuck-polling', 'LPC214x'],
  ['oscillator_off', 'stuck-polling', 'OSCEN'],
  ['timer_stopped', 'stuck-polling', 'T0TCR'],
  ['no_conversion', 'stuck-polling', 'DONE (bit 31) of AD0GDR'],
  ['no_register', 'stuck-polling', 'PLL1STAT'],
  ['never_enabled', 'stuck-polling', 'ticks, which only a handler could change'],
  ['byte_flag', 'stuck-polling', 'polling done,'],
  ['into_data', 'stack-overflow', 'User/System stack'],
  ['task_stack', 'stack-overflow', 'runs into'],
  ['into_program_stack', 'stack-overflow', 'into the User/System stack'],
  ['into_irq_stack', 'stack-overflow', 'into the IRQ stack'],
  ['no_stack', 'stack-not-set', 'Abort mode'],
  ['flash_store', 'flash-write', 'string literal'],
  ['unaligned', 'unaligned-access', 'no multiple of 4'],
];
const INNOCENT = ['slow_handler', 'wait_for_key', 'wait_for_button', 'wait_with_timer', 'wait_with_ticks'];
/** Longer than any check waits. */
const SECONDS = 0.26;

/** A machine that can be started on one case after another. */
function player(flags: string[], options: MachineOptions = {}) {
  const files = ['blocks.c', 'interrupts.c', 'memory.c'].map((name) => `test/diagnostics/firmware/${name}`);
  const image = readImage(compile({ files, flags }));
  const machine = new Machine({ images: [image], warmUp: 20, ...options });
  const fresh = machine.save();
  const said: string[] = [];
  machine.sim.diagnostics.reported.on(({ id }) => said.push(`${id} on ${machine.cycles}`));
  const start = (name: string, wrong: boolean) => {
    machine.restore(fresh);
    said.length = 0;
    const { address, thumb } = image.elf.symbols.named(name);
    machine.probe.store(0xe0084000, new Uint8Array(Uint32Array.of(address | +thumb, +wrong).buffer));
    return machine;
  };
  const run = (name: string, wrong: boolean) => {
    expect(start(name, wrong).runUntil(SECONDS).kind).toBe('time');
    return machine.sim.diagnostics.all;
  };
  return { machine, said, start, run, info: new DebugInfo(image.elf) };
}

describe.runIf(needs('arm-none-eabi-gcc'))('firmware', () => {
  let translated: ReturnType<typeof player>;
  let stepped: typeof translated;
  beforeAll(() => {
    translated = player(['-O1']);
    stepped = player(['-O1'], { engine: 'interpreter' });
  });

  test.each(MISTAKES)('%s draws %s, and nothing once it is put right', (name, id, text, marked) => {
    expect(translated.run(name, false)).toEqual([]);
    const found = translated.run(name, true);
    expect(found).toMatchObject([{ id, message: expect.stringContaining(text) }]);
    if (marked !== false) {
      const { file, line } = translated.info.lineAt(found[0].pc);
      expect(readFileSync(file, 'utf8').split('\n')[line - 1]).toContain(`// ${id}`);
    }

    const machine = stepped.start(name, true);
    while (machine.cycles < translated.machine.cycles) machine.step();
    expect([stepped.said, machine.sim.diagnostics.all]).toEqual([translated.said, found]);
  });

  test('that jumps into blank SDRAM is told so, once', () => {
    const machine = translated.start('wait_for_key', false);
    machine.map.prepareForLoading(0xa0000000);
    machine.probe.setRegister(14, 0x1234);
    machine.probe.setRegister(15, 0xa0000000);
    machine.runUntil(SECONDS);
    const message = expect.stringMatching(/zeros at 0xA0.*SDRAM on DYCS0.*0x00001234/);
    expect(machine.sim.diagnostics.all).toMatchObject([{ id: 'runaway-code', message, count: 1 }]);
  });

  test('that calls an application which was never programmed is told so', () => {
    const sources = { 'a.c': 'int main(void) { ((void (*)(void))0x10000)(); }' };
    const machine = new Machine({ images: [readImage(compile({ sources }))] });
    machine.runUntil(0.1);
    const message = expect.stringMatching(/erased memory at 0x000[1-7].*in flash/);
    expect(machine.sim.diagnostics.all).toMatchObject([{ id: 'runaway-code', message }]);
  });

  test.each(INNOCENT)('%s draws nothing', (name) => expect(translated.run(name, false)).toEqual([]));

  test('is found stuck in unoptimised code too', () => {
    const { run } = player(['-O0']);
    for (const [name, id, text] of MISTAKES.filter(([, id]) => id === 'stuck-polling')) {
      expect(run(name, true), name).toMatchObject([{ id, message: expect.stringContaining(text) }]);
    }
    for (const name of INNOCENT) expect(run(name, false), name).toEqual([]);
  });

  test('is found stuck in Thumb code too', () => {
    const source = `__attribute__((noinline)) int lock(void) { return *(volatile short *)0xE01FC088 & 1 << 10; }
      int main(void) { while (!lock()); }`;
    const machine = new Machine({
      images: [readImage(compile({ sources: { 'a.c': source }, flags: ['-Os', '-mthumb'] }))],
    });
    machine.runUntil(SECONDS);
    expect(machine.sim.diagnostics.all).toMatchObject([{ message: expect.stringContaining('bit 10 of PLLSTAT') }]);
  });

  test('has a mistake counted each time, but a polled one once', () => {
    expect(translated.run('unaligned', true)[0].count).toBe(5000);
    expect(translated.run('adc_off', true)[0].count).toBe(1);
  });

  test("is held to the board's baud rate, if that names one", () => {
    const { run } = player(['-O1'], { board: buildBoard('desk', { consoleBaud: 9600 }) });
    expect(run('baud_rate', false)).toMatchObject([{ count: 2, message: expect.stringContaining("terminal's 9 600") }]);
  });

  test("has each mode's deepest stack use kept, and saved", () => {
    const { machine, run, start } = translated;
    run('into_program_stack', false);
    const saved = machine.save();
    expect(start('unpowered', false).checks.stacks.deepest).toEqual([]);
    machine.restore(saved);
    const [program, irq] = machine.checks.stacks.deepest;
    expect([program.mode, irq.mode, irq.top]).toEqual([Mode.System, Mode.Irq, 0x40010000 - 32 - 1024]);
    // Twenty frames of 64 bytes, each with up to four saved words, and the handler's own registers.
    expect(irq.bytes).toBeGreaterThan(20 * 64);
    expect(irq.bytes).toBeLessThanOrEqual(20 * 80 + 64);
  });

  test("with the LPC21xx's IRQ vector is told so", () => {
    const machine = translated.start('uncleared', false);
    machine.probe.store(0x18, new Uint8Array(Uint32Array.of(0xe51ffff0).buffer));
    machine.runUntil(0.02);
    expect(machine.sim.diagnostics.all).toMatchObject([
      { id: 'vic-no-vector', message: expect.stringContaining('LPC21xx') },
    ]);
  });
});

test('the example draws nothing', () => {
  const machine = new Machine({ images: [readImage(`${EXAMPLE}/lcd-demo.elf`)] });
  expect([machine.runUntil(0.6).kind, machine.sim.diagnostics.all]).toEqual(['time', []]);
});
