import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { parseImage } from '../../src/formats/image';
import { InputError } from '../../src/formats/input-error';
import { parseImageArgument, readImage } from '../../src/formats/read-image';
import { checkVectors } from '../../src/formats/vector-checksum';
import { Machine } from '../../src/machine/machine';
import { seededRuns } from '../robustness/dice';
import { needs, runTool } from '../support/toolchain';

const folder = mkdtempSync(join(tmpdir(), 'lpc24xx-'));
afterAll(() => rmSync(folder, { recursive: true }));

const HEX = ':020000044000BA\n:0400100001020304E2\n:02001400AABB85\n:0400000540000011A6\n:00000001FF\n';
const SREC = 'S0030000FC\nS3094000001001020304' + '9C\nS30740000014AABB3F\nS5030002FA\nS70540000011A9\n';
const CONTENTS = {
  segments: [{ address: 0x40000010, bytes: Uint8Array.of(1, 2, 3, 4, 0xaa, 0xbb) }],
  entry: 0x40000011,
};
const parse = (text: string | Uint8Array, address?: number) => parseImage('x.bin', Buffer.from(text), address);

describe.each([
  ['ihex', HEX],
  ['srec', SREC],
])('%s', (format, text) => {
  test.each<[string, string | Uint8Array]>([
    ['as written', text],
    ['with a byte-order mark', `\ufeff${text}`],
    ['in UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['in big-endian UTF-16 with no mark', Buffer.from(text, 'utf16le').swap16()],
    ['with CR LF', text.replaceAll('\n', '\r\n')],
    ['with CR', text.replaceAll('\n', '\r')],
    ['with blank lines and spaces', `\n \n${text.replaceAll('\n', ' \t\n\n')}`],
    ['in lower case', text.toLowerCase()],
    ['with a closing Ctrl-Z', `${text}\x1a`],
    ['padded after a Ctrl-Z', `${text}\x1a\x1a\0\0`],
    ['with no last line end', text.trim()],
  ])('reads %s', (_, variant) => expect(parse(variant)).toEqual({ name: 'x.bin', format, ...CONTENTS }));

  test('a changed or lost character is an InputError, or changes nothing that is loaded', () => {
    const edit = fc.tuple(fc.nat(text.length - 1), fc.constantFrom('', '0', '7', 'F', 'x', ':', '\n', '\0'));
    fc.assert(
      fc.property(edit, ([at, character]) => {
        fc.pre(at > 8 && text[at - 1] !== 'S');
        let image;
        try {
          image = parse(text.slice(0, at) + character + text.slice(at + 1));
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
          return;
        }
        expect(image).toMatchObject(CONTENTS);
      }),
      seededRuns(1, 500),
    );
  });
});

test.each<[string | Uint8Array, string]>([
  [HEX.replace('E2', 'E3'), 'x.bin: line 2 has checksum E3, but its bytes give E2.'],
  [SREC.replace('3F', '40'), 'x.bin: line 3 has checksum 40, but its bytes give 3F.'],
  [HEX.replace(':00000001FF\n', ''), 'x.bin has no Intel HEX end record'],
  [SREC.slice(0, SREC.indexOf('S5')), 'x.bin has no S-record end record'],
  [SREC.replace('S30740000014AABB3F\n', ''), 'line 3 counts 2 data records, but the file has 1'],
  [HEX.slice(0, 28), 'line 2 is cut short'],
  [HEX + HEX, 'line 6 comes after the end record'],
  [HEX.replace(':02001400AABB85', ':02001300AABB86'), 'line 2 and line 3 overlap at 0x40000013'],
  [':00000001FF', 'holds no code or data'],
  ['', 'x.bin is empty.'],
  ['/* Größe */\nint main(void) { return 0; }\n', 'x.bin is a text file'],
  ['// 这是一个中文注释这是一个中文注释\nint x;\n', 'x.bin is a text file'],
  [Buffer.from('// \xcf\xf0\xe8\xe2\xe5\xf2 \xec\xe8\xf0\r\nint x;', 'latin1'), 'x.bin is a text file'],
  [HEX.replace(':02', ':0G'), 'x.bin: line 1 has "G" where a hexadecimal digit belongs.'],
  [`Built on Monday\n${SREC}`, 'x.bin: line 1 is not an S-record.'],
  [HEX.replace(':04000005', ':01001500EEFC\n:04000005'), 'line 3 and line 4 overlap at 0x40000015'],
  ['!<arch>\n/ 0', 'x.bin is a static library'],
  [gzipSync(HEX), 'x.bin is a gzip archive'],
])('rejects bad image %#', (content, message) => expect(() => parse(content)).toThrow(message));

test('a raw image goes where it is told, and only a raw one takes an address', () => {
  expect(parse(Uint8Array.of(0x18, 0xf0, 0x9f, 0xe5)).segments[0].address).toBe(0);
  expect(parse(new Uint8Array(64).fill(0xff), 0x4000)).toMatchObject({
    format: 'raw',
    segments: [{ address: 0x4000 }],
  });
  expect(() => parse(new Uint8Array(8), 0xfffffffc)).toThrow('past the end of the 32-bit address space');
  expect(['<html></html>\n', gzipSync(HEX)].map((data) => parse(data, 0x8000).format)).toEqual(['raw', 'raw']);
  expect(() => parse(HEX, 0)).toThrow('carries its own addresses');
});

test('records in any order make one segment', () => {
  const [base, first, second, ...rest] = HEX.split('\n');
  expect(parse([base, second, first, ...rest].join('\n'))).toMatchObject(CONTENTS);
});

test('the vectors give away an image for a big-endian or a Cortex-M chip', () => {
  const load = (bytes: Uint8Array) => () => new Machine({ images: [parse(bytes)] });
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  expect(load(words(...Array(8).fill(0xe59ff018)).swap32())).toThrow('x.bin is big-endian');
  expect(load(words(0x10008000, 0xc1, 0xc5, 0xc9))).toThrow('x.bin is built for a Cortex-M chip');
});

test('the vector checksum makes the eight vectors sum to zero', () => {
  const vectors = new Uint32Array(8).fill(0xe59ff018).fill(0xe1a00000, 5, 6).fill(0xe51ff120, 6, 7);
  const bytes = new Uint8Array(vectors.buffer);
  expect(checkVectors([{ address: 0, bytes }])).toEqual({ stored: 0xe1a00000, expected: 0xb9206e50 });
  expect(checkVectors([{ address: 0x4000, bytes }])).toBeUndefined();
});

test
  .runIf(needs('srec_cat'))
  .each([['-intel'], ['-intel', '-address-length=3'], ['-motorola'], ['-motorola', '-address-length=4']])(
  'reads what srec_cat writes across a 64 KB boundary: %s %s',
  (...format) => {
    const bytes = Uint8Array.from({ length: 1000 }, (_, i) => i * 7);
    writeFileSync(join(folder, 'data'), bytes);
    const text = runTool('srec_cat', [join(folder, 'data'), '-binary', '-offset', '0x1FF03', '-o', '-', ...format]);
    expect(parse(text).segments).toEqual([{ address: 0x1ff03, bytes }]);
  },
);

test('a file that cannot be an image is named, with the cause', () => {
  const path = join(folder, 'a.elf');
  expect(() => readImage(path)).toThrow(new InputError(`${path} does not exist.`));
  expect(() => readImage(folder)).toThrow(`${folder} is a folder`);
  writeFileSync(path, HEX);
  expect(readImage(path)).toEqual(parseImage(path, readFileSync(path)));
  truncateSync(path, 600 << 20);
  expect(() => readImage(path)).toThrow('is too large: it has 600 MB');
});

test('IMAGE@ADDRESS is split, unless the @ is part of a name', () => {
  expect(['a.bin@0x4000', 'a.bin@16', 'me@home/a.bin', 'a@2.bin'].map((each) => parseImageArgument(each))).toEqual([
    { path: resolve('a.bin'), address: 0x4000 },
    { path: resolve('a.bin'), address: 16 },
    { path: resolve('me@home/a.bin') },
    { path: resolve('a@2.bin') },
  ]);
  for (const address of ['', 'A0000000', '0x100000000', '00004000']) {
    expect(() => parseImageArgument(`a.bin@${address}`)).toThrow('is not a 32-bit address');
  }
});
