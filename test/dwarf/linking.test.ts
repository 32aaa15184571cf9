import { describe, expect, test } from 'vitest';
import { pointerTo, typeName, type PointerType } from '../../src/dwarf/types';
import { compile, needs, type Build } from '../support/toolchain';
import { open } from './builds';

const COLLECT = ['-ffunction-sections', '-fdata-sections', '-Wl,--gc-sections'];
const UNUSED = `volatile int kept, dropped;
void unused(void) {
  ${'dropped++; '.repeat(40)}
}
void tiny(void) {}
`;

describe.runIf(needs('arm-none-eabi-gcc', 'clang', 'ld.lld'))('discarded code', () => {
  const builds: Build[] = [
    { flags: ['-gdwarf-5'] },
    { flags: ['-gdwarf-3'] },
    { compiler: 'clang', linker: 'lld', flags: [] },
  ];

  test.each(builds)('does not hide the vectors: %j', (build) => {
    const sources = { 'main.c': `${UNUSED}int main(void) { return kept; }`, 'spare.s': '.text\nspare: nop\nbx lr' };
    const info = open(compile({ ...build, sources, flags: [...build.flags!, ...COLLECT] }));
    for (const address of [0, 4, 0x1c, 0x44]) expect(info.lineAt(address)?.file).toMatch(/startup\.S$/);
    expect(info.frameRulesAt(4)).toBeUndefined();
    expect(info.functionsNamed('unused')).toEqual([]);
    expect(info.addressesOfLine('main.c', 3)).toMatchObject([{ line: 6 }]);
    expect(info.globals().map(({ name }) => name)).toEqual(['kept']);
  });

  test.each(builds)('does not hide a C function at address 0: %j', (build) => {
    const sources = {
      'main.c': `${UNUSED}__attribute__((section(".vectors"))) void _start(void) { for (;;) kept++; }`,
    };
    const info = open(compile({ ...build, sources, bare: true, flags: [...build.flags!, ...COLLECT] }));
    expect([info.functionAt(0)?.name, info.lineAt(0)?.line]).toEqual(['_start', 6]);
    expect(info.frameRulesAt(0)?.cfa).toEqual({ register: 13, offset: 0 });
  });
});

describe.runIf(needs('arm-none-eabi-gcc'))('several files', () => {
  const sources = {
    'a.c':
      'static volatile char state; struct hidden *handle; int other(void); int main(void) { return state + other(); }',
    'b.c': 'static volatile long state; struct hidden { int x, y; } real; int other(void) { return state + real.x; }',
    'c.s': '.global leaf\nleaf: .cfi_startproc\npush {lr}\n.cfi_def_cfa_offset 4\npop {pc}\n.cfi_endproc',
  };

  test('a static is the one of the file that asks', () => {
    const info = open(compile({ sources }));
    expect(
      ['main', 'other'].map((name) => info.findVariable('state', info.functionsNamed(name)[0])?.type.size),
    ).toEqual([1, 4]);
  });

  test('a declared struct is completed from another file', () => {
    const { target } = open(compile({ sources })).findVariable('handle')!.type as PointerType;
    expect(target).toMatchObject({ complete: true, size: 8 });
    expect(typeName(pointerTo(target), 'p')).toBe('struct hidden *p');
  });

  test('frame rules come from .eh_frame too', () => {
    const info = open(compile({ sources }));
    expect(info.frameRulesAt(info.symbols.named('leaf')!.address + 4)?.cfa).toEqual({ register: 13, offset: 4 });
  });
});
