import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { finalReadings, measure } from '../../src/extension/emulator/meter';
import { Client } from '../dap/client';
import { scratchFolder, useCli } from '../support/cli';
import { compile, needs } from '../support/toolchain';

const cli = useCli();

const ECHO = `int main(void) {
  volatile char room[400];
  for (unsigned status, word = 0; word != '.';) {
    do asm volatile("mrc p14, 0, %0, c0, c0" : "=r"(status)); while (status != 0x70000001);
    asm volatile("mrc p14, 0, %0, c1, c0; mcr p14, 0, %0, c1, c0" : "=r"(word));
  }
  if (room[0] == 1)
    return 1;
  return 0;
}`;

describe.runIf(needs('arm-none-eabi-gcc'))('measuring', () => {
  const elf = () => compile({ sources: { 'main.c': ECHO } });

  test('the command line feeds the debug channel and writes each file', () => {
    const cwd = scratchFolder();
    const files = ['coverage', 'profile', 'trace', 'report'].flatMap((name) => [`--${name}-file`, `out/${name}`]);
    const { status, stdout } = cli.run(['run', elf(), '--timeout', '5s', ...files], { cwd, input: 'ok.' });
    const read = (name: string) => readFileSync(join(cwd, 'out', name), 'utf8');
    expect([status, stdout]).toEqual([0, 'ok.']);
    expect(read('coverage')).toContain('DA:7,1\nDA:8,0\nDA:9,1\n');
    expect(read('profile')).toContain('"functionName":"main"');
    expect(read('trace')).toMatch(/return to reset_handler from main\.c:10[^]*svc .*\n$/);
    const [{ mode, bytes }] = JSON.parse(read('report')).stacks;
    expect([mode, bytes >= 400 && bytes < 440]).toEqual(['User/System', true]);
  });

  test('a launch saves its files when it ends, and will not write over the firmware', async () => {
    const [cwd, executable] = [scratchFolder(), elf()];
    await expect(Client.launch({ executable, coverageFile: executable })).rejects.toThrow('named for two things');
    const client = await Client.launch({ executable, cwd, coverageFile: 'lcov.info', profileFile: 'p.cpuprofile' });
    await client.request('debugChannelInput', { text: 'a.' });
    await client.go('continue');
    await client.request('disconnect');
    expect(client.printed('stdout')).toBe('a.');
    expect(readFileSync(join(cwd, 'lcov.info'), 'utf8')).toContain('FNDA:1,main');
    expect(JSON.parse(readFileSync(join(cwd, 'p.cpuprofile'), 'utf8')).samples).not.toEqual([]);
    expect(finalReadings(client.debug).map(({ kind }) => kind)).toEqual(['coverage', 'profile']);
  });

  test("the editor's commands say what is missing", async () => {
    const { debug } = await Client.launch({ executable: elf(), historyMegabytes: 0 });
    const texts = (['coverage', 'profile', 'trace'] as const).map((request) => (measure(debug, request) as any).text);
    expect(texts).toEqual(
      ['Start Coverage', 'Start Profile', 'historyMegabytes'].map((text) => expect.stringContaining(text)),
    );
    expect(finalReadings(debug)).toEqual([]);
  });
});
