import { describe, expect, test } from 'vitest';
import { compile, needs, type Build } from '../../support/toolchain';
import { contextOf, show } from '../values/still-target';

const USES = [
  'SIZE * 2',
  'BIT(SIZE) | BIT(BIT(1))',
  'LARGER(1, LARGER(2, 3))',
  'JOIN(SI, ZE)',
  '(WORD)-1 / ZERO_ARGS()',
];
const sources = {
  'shared.h': `#define SIZE 3 + 1
#define BIT(n) (1u << (n))
#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define JOIN(a, b) a ## b
#define WORD unsigned short
#define ZERO_ARGS() 2
#define SELF SELF
#define FLAG
#define STATEMENT do { } while (0)
#define TWICE(x) x x
#define PASTED(x) x ## x
#define DOUBLED(x) PASTED(x)
#define U0LSR (*(volatile char *)0xE000C014)`,
  'main.c': `#include "shared.h"
#define OWN 1
#undef SELF
int main(void) { ${USES.map((use, i) => `static volatile int v${i} = ${use};`).join('')} return 0; }`,
  'other.c': '#include "shared.h"\n#define OWN 2\nint other(void) { return 0; }',
};

describe
  .runIf(needs('arm-none-eabi-gcc', 'clang'))
  .each<Build>([
    { flags: ['-g3', '-gdwarf-2', '-gstrict-dwarf'] },
    { flags: ['-g3', '-gdwarf-4'] },
    { flags: ['-g3', '-gdwarf-5'] },
    { compiler: 'clang', flags: ['-fdebug-macro', '-gdwarf-5'] },
  ])('macros, built with %j', (build) => {
  const program = () => contextOf(compile({ ...build, sources })).target;

  test('expand as the compiler expands them', () => {
    const context = program().frame('main');
    expect(USES.map((use) => show(context, use))).toEqual(USES.map((_, i) => show(context, `v${i}`)));
    expect(context.target.images[0].problems).toEqual([]);
  });

  test("the frame's own file comes first, and the chip's register wins over a header's", () => {
    const target = program();
    expect(['main', 'other'].map((name) => show(target.frame(name), 'OWN'))).toEqual(['1', '2']);
    expect(show({ target }, 'U0LSR.THRE,d')).toBe('1');
  });

  test('one that gives no value says why', () => {
    const target = program();
    for (const [text, message] of [
      ['SELF', 'Nothing named "SELF"'],
      ['FLAG', 'FLAG is defined, but has no value.'],
      ['STATEMENT', 'The macro STATEMENT is not an expression.'],
      ['BIT(1, 2)', 'The macro BIT takes 1 argument.'],
      [`${'TWICE('.repeat(40)}1${')'.repeat(40)}`, 'the limit is 200 uses of macros.'],
      [`${'DOUBLED('.repeat(40)}x${')'.repeat(40)}`, 'the limit is 10,000 characters.'],
    ]) {
      expect(() => show({ target }, text)).toThrow(message);
    }
  });
});
