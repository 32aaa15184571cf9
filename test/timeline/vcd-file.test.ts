import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder, useCli } from '../support/cli';
import { needs } from '../support/toolchain';
import { BOARD, signalsElf } from './firmware';
import { decode, decodeUart } from './sigrok';

const cli = useCli();

describe.runIf(needs('arm-none-eabi-gcc', 'sigrok-cli'))('--vcd-file', () => {
  const run = (path: string) =>
    cli.run(['run', signalsElf(), '--board', BOARD, '--timeout', '200ms', '--vcd-file', path]);

  test('holds the signals that changed, and sigrok finds the text and the PWM period in it', () => {
    const path = join(scratchFolder(), 'new', 'run.vcd');
    const { status, stdout } = run(path);
    expect([status, stdout.slice(0, 7)]).toEqual([0, '21.5 C\n']);
    expect(decodeUart(path)).toBe(stdout);
    expect(new Set(decode(path, 'pwm:data=P2_0', 'pwm=period').slice(2))).toEqual(new Set(['400.0 μs']));
    const text = readFileSync(path, 'latin1');
    for (const name of ['TIMER0_service', 'AOUT', 'UART0_TX', 'SSP0_MOSI', 'I2C_on_P0_27'])
      expect(text).toContain(` ${name} $end`);
    expect(text).not.toContain('P4_0');
  });

  test('does not write over the image', () => {
    expect(run(signalsElf())).toMatchObject({ status: 2, stderr: expect.stringContaining('named for two things') });
  });
});
