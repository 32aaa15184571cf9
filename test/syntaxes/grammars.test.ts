import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadWASM, OnigScanner, OnigString } from 'vscode-oniguruma';
import { INITIAL, Registry } from 'vscode-textmate';
import { describe, expect, test } from 'vitest';
import { EXAMPLE, ROOT } from '../../scripts/project';
import { needs, runTool } from '../support/toolchain';

const readJson = (file: string) => JSON.parse(readFileSync(join(ROOT, file), 'utf8'));
const { grammars, languages } = readJson('package.json').contributes;

const registry = new Registry({
  onigLib: loadWASM(readFileSync(join(ROOT, 'node_modules/vscode-oniguruma/release/onig.wasm'))).then(() => ({
    createOnigScanner: (patterns: string[]) => new OnigScanner(patterns),
    createOnigString: (text: string) => new OnigString(text),
  })),
  loadGrammar: async (scope) => readJson(grammars.find((grammar: any) => grammar.scopeName === scope).path),
});

/** Each piece of `text` with its innermost scope, which is empty for plain text. */
async function tokenise(language: string, text: string) {
  const grammar = await registry.loadGrammar(grammars.find((each: any) => each.language === language).scopeName);
  let state = INITIAL;
  return text.split(/\r?\n/).flatMap((line) => {
    const { tokens, ruleStack } = grammar!.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }) => ({
      text: line.slice(startIndex, endIndex).trim(),
      scope: scopes.slice(1).at(-1) ?? '',
    }));
  });
}

/** Source text, and for some of its pieces a word that their scope must have. */
type Case = [source: string, expected: Record<string, string>];

const CASES: Record<string, Case[]> = {
  'arm-gas': [
    ['loop: subs r0, r0, #0x10 @ down', { loop: 'label', subs: 'mnemonic', r0: 'register', '0x10': 'numeric' }],
    ['  bls 1b @ mov r0', { bls: 'branch', '1b': 'label', '@ mov r0': 'comment' }],
    ['  LDMEQFD SP!, {R4-R11, PC}^', { LDMEQFD: 'mnemonic', SP: 'register', R11: 'register' }],
    ['  ldrneb r1, [r2]; ldrbne r1, [r2]', { ldrneb: 'mnemonic', ldrbne: 'mnemonic' }],
    ['  msr cpsr_c, #0b10011', { cpsr_c: 'register', '0b10011': 'numeric' }],
    ['text: .asciz "a@b\\n"', { '.asciz': 'directive', 'a@b': 'string', '\\n': 'escape' }],
    ['.macro save reg\n  push {\\reg}\n.endm', { save: 'macro', '\\reg': 'parameter', '.endm': 'directive' }],
    ['#include <chip.h>\n# a remark', { '#include': 'directive', '<chip.h>': 'string', '# a remark': 'comment' }],
    ['/* one\nmov */ add r0, r1', { mov: 'comment', add: 'mnemonic' }],
    ['; Keil\nTop EQU 0x40\n  B Top ; again', { '; Keil': 'comment', EQU: 'directive', '; again': 'comment' }],
  ],
  armasm: [
    ['  AREA RESET, CODE, READONLY', { AREA: 'directive', CODE: 'modifier', READONLY: 'modifier' }],
    ['Mode_IRQ EQU &12 ; mode', { Mode_IRQ: 'constant', EQU: 'directive', '&12': 'numeric', '; mode': 'comment' }],
    ['Vectors LDR PC, Reset_Addr', { Vectors: 'label', LDR: 'mnemonic', PC: 'register' }],
    ['  IF :DEF:REMAP :LAND: {TRUE}', { IF: 'directive', ':DEF:': 'operator', '{TRUE}': 'constant' }],
    ['  BNE %B1\n  DCB "a;b", 2_1010', { '%B1': 'label', 'a;b': 'string', '2_1010': 'numeric' }],
  ],
  'linker-script': [
    ['  RAM (rwx) : ORIGIN = 0x40000000, LENGTH = 64K', { RAM: 'region', ORIGIN: 'property', '64K': 'numeric' }],
    ['.text : { KEEP(*(.vectors)) } /* code */', { '.text': 'section', KEEP: 'keyword', code: 'comment' }],
    ['top = ORIGIN(RAM); . = ALIGN(4);', { top: 'variable', ORIGIN: 'function', '.': 'location-counter' }],
    ['/DISCARD/ : { *(.ARM.exidx*) }', { '/DISCARD/': 'section', '.ARM.exidx*': 'section' }],
  ],
  scatter: [
    ['LR_IROM1 0x0 0x80000 { ; load', { LR_IROM1: 'region', '0x80000': 'numeric', '; load': 'comment' }],
    ['  RW_RAM +0 UNINIT {', { RW_RAM: 'region', UNINIT: 'modifier' }],
    ['  *.o (RESET, +First)\n  .ANY (+RW +ZI)', { '*.o': 'module', '+First': 'type', '.ANY': 'keyword' }],
    ['  HEAP ImageLimit(RW_RAM) EMPTY 0x400 {}', { HEAP: 'region', ImageLimit: 'function' }],
  ],
  'intel-hex': [
    [':0212340041423 5', { ':0212340041423 5': 'invalid' }],
    [':02123400414235', { '02': 'count', '1234': 'address', '00': 'record', '4142': 'data', '35': 'checksum' }],
    [':02000004A0005A', { '04': 'keyword', A000: 'address', '5A': 'checksum' }],
  ],
  srecord: [
    ['S1051234414231', { S1: 'record', '05': 'count', '1234': 'address', '4142': 'data', '31': 'checksum' }],
    ['S30740000000414235', { '40000000': 'address', '4142': 'data' }],
    ['S4030000FC', { S4030000FC: 'invalid' }],
  ],
};

describe.each<string>(languages.map(({ id }: any) => id))('%s', (language) => {
  test.each(CASES[language])('%j', async (source, expected) => {
    const tokens = await tokenise(language, source);
    for (const [text, word] of Object.entries(expected)) {
      expect(tokens).toContainEqual({ text, scope: expect.stringContaining(word) });
    }
  });
});

test('a name that only begins like an instruction or a register is plain', async () => {
  const tokens = await tokenise('arm-gas', '  .word blink, address, r16, sp_top');
  expect(tokens.filter(({ scope }) => scope).map(({ text }) => text)).toEqual(['.word']);
});

test('each language that has a configuration can toggle comments', () => {
  const configured = languages.filter(({ configuration }: any) => configuration);
  const comments = configured.map(({ id, configuration }: any) => [id, readJson(configuration).comments]);
  expect(Object.fromEntries(comments)).toMatchObject({
    'arm-gas': { lineComment: '@' },
    armasm: { lineComment: ';' },
    'linker-script': { blockComment: ['/*', '*/'] },
    scatter: { lineComment: ';' },
  });
});

describe.runIf(needs('arm-none-eabi-objdump', 'srec_cat'))('on real output', () => {
  const elf = join(EXAMPLE, 'lcd-demo.elf');

  test('every mnemonic that objdump finds in the example is known', async () => {
    const listing = runTool('arm-none-eabi-objdump', ['-d', '--no-show-raw-insn', elf]);
    const mnemonics = new Set(listing.match(/(?<=^ +[0-9a-f]+:\t)[a-z]+/gm));
    expect(mnemonics.size).toBeGreaterThan(20);
    const tokens = await tokenise('arm-gas', [...mnemonics].join('\n'));
    expect(tokens.filter(({ scope }) => !/mnemonic|branch/.test(scope))).toEqual([]);
  });

  test.each([
    ['intel-hex', '0xA0000000', '-intel'],
    ['srecord', '0', '-motorola'],
    ['srecord', '0x10000', '-motorola'],
    ['srecord', '0xA0000000', '-motorola'],
  ])('%s from srec_cat at %s shows exactly the data as data', async (language, address, format) => {
    const generate = ['-generate', '0', '100', '-constant', '0x5A', '-offset', address];
    const records = runTool('srec_cat', [...generate, '-header', '', '-o', '-', format]);
    const tokens = await tokenise(language, records);
    expect(tokens.filter(({ scope }) => scope.includes('invalid'))).toEqual([]);
    expect(tokens.flatMap(({ text, scope }) => (scope.includes('data') ? text : [])).join('')).toBe('5A'.repeat(100));
  });
});
