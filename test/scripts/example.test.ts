import { cpSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { EXAMPLE } from '../../scripts/project';
import { needs, runTool } from '../support/toolchain';

const ELF = 'lcd-demo.elf';

test("the example's ELF names no folder of the machine that built it", () => {
  const strings = readFileSync(join(EXAMPLE, ELF), 'latin1').split('\0');
  expect(strings).toContain('main.c');
  expect(strings.filter((text) => /^(\/[\w.-]{3,}\/|[A-Z]:[\\/]\w{3})/.test(text))).toEqual([]);
});

describe.runIf(needs('make', 'arm-none-eabi-gcc'))("the example's Makefile", () => {
  let copy: string;
  let rebuilt: string;

  beforeAll(() => {
    copy = mkdtempSync(join(tmpdir(), 'lcd demo '));
    cpSync(EXAMPLE, copy, { recursive: true });
    rebuilt = join(copy, ELF);
    rmSync(rebuilt);
    runTool('make', ['CC=arm-none-eabi-gcc -Werror -Wa,--fatal-warnings -Wl,--fatal-warnings'], { cwd: copy });
  });
  afterAll(() => rmSync(copy, { recursive: true, force: true }));

  function flash(elf: string) {
    runTool('arm-none-eabi-objcopy', ['-O', 'binary', elf, join(copy, 'flash.bin')]);
    return readFileSync(join(copy, 'flash.bin'));
  }

  test('builds vectors that add up to zero, as the boot loader demands', () => {
    const image = flash(rebuilt);
    const vectors = Array.from({ length: 8 }, (_, i) => image.readUInt32LE(4 * i));
    expect(vectors.reduce((sum, word) => sum + word) % 2 ** 32).toBe(0);
  });

  test('builds the committed ELF: its bytes with the same compiler, its symbols with another', () => {
    const committed = join(EXAMPLE, ELF);
    const compiler = (elf: string) => runTool('arm-none-eabi-readelf', ['-p', '.comment', elf]);
    const symbols = (elf: string) => runTool('arm-none-eabi-nm', ['-g', elf]).match(/\S+$/gm);
    expect(symbols(rebuilt)).toEqual(symbols(committed));
    if (compiler(rebuilt) === compiler(committed)) expect(flash(rebuilt).equals(flash(committed))).toBe(true);
  });
});
