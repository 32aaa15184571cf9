import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Sources } from '../../src/debugger/sources';
import { DebugInfo } from '../../src/dwarf/debug-info';
import { ElfFile } from '../../src/formats/elf';
import { scratchFolder } from '../support/cli';
import { compile, needs } from '../support/toolchain';

const RECORDED = 'C:/Users/Ann/lab2/src/main.c';
const MAIN = `int ticks;
void blink(void) {
  ticks++;
}
void wait(void) {
  ticks--;
}
int main(void) {
  blink();
  wait();
}
`;
const OTHER_PROJECT = MAIN.replaceAll('blink', 'beep').replaceAll('wait', 'rest');
const EDITED = `// Lab 2\n${'// More words\n'.repeat(9)}${MAIN}`;

function workspace(files: Record<string, string>) {
  const elf = compile({ sources: { 'main.c': `#line 1 "${RECORDED}"\n${MAIN}` } });
  const image = new DebugInfo(new ElfFile(elf, readFileSync(elf)));
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const places = { cwd, imageFolders: [], sourceFileMap: {}, images: [image], recorded: () => image.sourceFiles };
  const sources = new Sources(places);
  const remarks: string[] = [];
  sources.guessed.on((text) => remarks.push(text));
  const found = () => {
    const local = sources.toLocal(RECORDED);
    return local && relative(cwd, local).replaceAll(sep, '/');
  };
  return { found, remarks, meaningOf: (name: string) => sources.toRecorded(join(cwd, name)) };
}

describe.runIf(needs('arm-none-eabi-gcc'))('a source file that has to be searched for', () => {
  test.each([
    ['has other functions', OTHER_PROJECT],
    ['ends before the last line with code', MAIN.replaceAll('\n ', '')],
  ])('is not one that %s, in either direction', (_, text) => {
    const { found, meaningOf } = workspace({ 'lab1/src/main.c': text });
    expect([found(), meaningOf('lab1/src/main.c')]).toEqual([undefined, []]);
  });

  test('is the one that fits the program, though others have more of the path', () => {
    const { found, remarks } = workspace({
      'a/lab2/src/main.c': OTHER_PROJECT,
      'b/src/main.c': EDITED,
      'c/main.c': MAIN.replaceAll('\n', '\r\n'),
    });
    expect([found(), remarks]).toEqual(['c/main.c', []]);
  });

  test('is called a guess, once, if its functions have moved', () => {
    const { found, meaningOf, remarks } = workspace({ 'src/main.c': EDITED });
    expect([found(), meaningOf('src/main.c')]).toEqual(['src/main.c', [RECORDED]]);
    expect(remarks).toEqual([expect.stringContaining(`main.c is only a guess for ${RECORDED}`)]);
  });
});
