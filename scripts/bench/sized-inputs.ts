/** Inputs of a chosen size for the scaling benchmark. Each function writes one and gives its path. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compile, runTool } from '../../test/support/toolchain';

const SDRAM = '0xA0000000';
const LOOP = Uint8Array.of(0xfe, 0xff, 0xff, 0xea);

const list = (length: number, item: (n: number) => string): string =>
  Array.from({ length }, (_, n) => item(n)).join('\n');

function written(folder: string, name: string, contents: string | Uint8Array): string {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

/** `IMAGE@ADDRESS` of a program in SDRAM that only loops. */
export function rawImage(folder: string, kilobytes: number): string {
  return `${written(folder, 'image.bin', Buffer.alloc(1024 * kilobytes, LOOP))}@${SDRAM}`;
}

export function recordImage(folder: string, format: 'ihex' | 'srec', kilobytes: number): string {
  const [raw, path] = [rawImage(folder, kilobytes).slice(0, -SDRAM.length - 1), join(folder, `image.${format}`)];
  runTool('arm-none-eabi-objcopy', ['-I', 'binary', '-O', format, '--change-addresses', SDRAM, raw, path]);
  return path;
}

/** Files of 25 functions and 40 types, with a section for each function. */
export function programOf(files: number): string {
  const types = list(40, (type) => `typedef struct { ${list(8, (n) => `unsigned field${n};`)} } block${type}_t;`);
  const work = (file: number, n: number): string =>
    `__attribute__((section(".code${file}_${n}"))) int work${file}_${n}(int a) {\nreturn a + data${file}.field3;\n}`;
  const unit = (file: number): string =>
    `#include "blocks.h"\nblock1_t data${file};\n${list(25, (n) => work(file, n))}`;
  const calls = list(files, (file) => `{ int work${file}_0(int); work${file}_0(1); }`);
  const units = Object.fromEntries(Array.from({ length: files }, (_, file) => [`unit${file}.c`, unit(file)]));
  const sources = { 'blocks.h': types, 'main.c': `int main(void) {\nfor (;;) {\n${calls}\n}\n}`, ...units };
  return compile({ sources, flags: ['-fno-eliminate-unused-debug-types'] });
}

export function boardFile(folder: string, leds: number): string {
  const led = (n: number): string => `"led${n}": { "type": "led", "pin": "P${n >> 5}.${n % 32}" },`;
  return written(folder, 'board.json', `{ "version": 1, "devices": {\n${list(leds, led)}\n} }`);
}

/** Files of 50 kB, a hundred to a folder. */
export function cardFolder(folder: string, files: number): string {
  const card = join(folder, `card${files}`);
  for (let n = 0; n < files; n++) {
    const inner = join(card, `folder${Math.floor(n / 100)}`);
    mkdirSync(inner, { recursive: true });
    written(inner, `recording ${n}.wav`, new Uint8Array(50_000).fill(n));
  }
  return card;
}

export function canLog(folder: string, frames: number): string {
  return written(
    folder,
    'can.log',
    list(frames, (n) => `(${(n / 1000).toFixed(6)}) can0 123#1122334455667788`),
  );
}
