import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile, needs } from '../../support/toolchain';
import { contextOf, itemOf, show } from '../values/still-target';

const INTEGER_TYPES = ['char', 'signed char', 'short', 'unsigned short', 'int', 'unsigned', 'long', '_Bool'].concat([
  'unsigned long',
  'long long',
  'unsigned long long',
]);
const literal = fc.oneof(
  fc.constantFrom('0', '1', '017', "'a'", "'\\xff'", '2147483647', '2147483648', '0x80000000', '0xffffffffffffffff'),
  fc
    .tuple(fc.bigInt(0n, 2n ** 63n - 1n), fc.nat(63), fc.boolean(), fc.constantFrom('', 'u', 'l', 'UL', 'll', 'ull'))
    .map(
      ([bits, shift, hex, suffix]) => `${hex ? '0x' : ''}${(bits >> BigInt(shift)).toString(hex ? 16 : 10)}${suffix}`,
    ),
);

/** Most operands go without brackets, so that precedence is tested. Divisors and shift counts are kept defined. */
const { integer, real } = fc.letrec<{ integer: string; real: string }>((tie) => {
  const [n, x] = [tie('integer'), tie('real')];
  const join = (...parts: (fc.Arbitrary<string> | string[] | string)[]) =>
    fc
      .tuple(...parts.map((part) => (part instanceof fc.Arbitrary ? part : fc.constantFrom(...[part].flat()))))
      .map((texts) => texts.join(' '));
  const limits = { maxDepth: 4, depthSize: 'max', depthIdentifier: 'expression' } as const;
  return {
    integer: fc.oneof(
      limits,
      literal,
      join(n, '+ - * & | ^ == != < > <= >= && ||'.split(' '), n),
      join(n, ['+', '-', '*'], n),
      join(n, ['/', '%'], '( (', n, ') & ~1 | 2 )'),
      join('( (', n, ')', ['<<', '>>'], '( (', n, ') & 31 ) )'),
      join(['-', '~', '!', '+'], n),
      join('(', INTEGER_TYPES, ')', n),
      join('(', n, '?', n, ':', n, ')'),
      join('sizeof (', n, ')'),
      join('( (', x, ')', ['<', '==', '>='], '(', n, ') )'),
    ),
    real: fc.oneof(
      limits,
      fc.constantFrom('0.1', '0.1f', '1e10f', '.5', '3.', '0x1.8p3', '16777217.0'),
      join('(', ['float', 'double'], ') (', n, ')'),
      join(x, ['+', '-'], x),
      join(x, ['*', '/'], ['3', '0.7f', '1.1', '9007199254740993']),
      join('(', n, '?', x, ':', n, ')'),
    ),
  };
});

const FIXED = [
  '-1 < 1u',
  '-1L < 1u',
  '-1LL < 1u',
  '-7 / 2 + -7 % 2',
  '(unsigned char)200 + (unsigned char)100',
  '(int)-2.9 + (unsigned char)200.7',
  '(float)0x8000008000000001',
  '(_Bool)0.1 + (_Bool)256',
  '1 ? -1 : 0u',
  '0 ? 1 : 0 ? 2 : 3',
  '1 << 2 + 3 & 0xff | 1 ^ 3',
  "'\\n' + '\\101' + '\\'' + 0b101",
  'sizeof "ab" "c" + sizeof(long double) + sizeof(int *[3]) + sizeof(char (*)[9]) + sizeof(int (*)(char, ...))',
  '(int)((long long *)64 + 2) + ((short *)64 - (short *)16)',
];

describe.runIf(needs('arm-none-eabi-gcc', 'clang'))('constant expressions', () => {
  const texts = [
    ...FIXED,
    ...fc.sample(integer, { seed: 2478, numRuns: 500 }),
    ...fc.sample(real, { seed: 2468, numRuns: 200 }),
  ];
  // An unsigned type is one in which -1 is positive.
  const source = texts
    .map((text, i) => `__typeof__(${text}) v${i} = ${text}; int u${i} = (__typeof__(${text}))-1 > 0;`)
    .join('\n');

  test.each(['gcc', 'clang'] as const)('have the value, size and sign that %s gives them', (compiler) => {
    const sources = { 'main.c': `${source}\nint main(void) { return 0; }` };
    const context = contextOf(compile({ compiler, sources, flags: ['-w', '-fwrapv'] }));
    for (const [i, text] of texts.entries()) {
      const { type } = itemOf(context, text);
      const ours = [`${text},d`, `sizeof(${text})`, `(${type})-1 > 0`].map((part) => show(context, part));
      expect(ours, text).toEqual([`v${i},d`, `sizeof v${i}`, `u${i}`].map((part) => show(context, part)));
    }
  });
});

test('what C leaves undefined comes out as on the chip', () => {
  const texts = ['1 << 32', '-8 >> 100', '(int)1e20', '(unsigned)-1.5', '(int)nan', '2147483647 + 1', '1.0 / 0'];
  expect(texts.map((text) => show(contextOf(), text)).join(' ')).toBe('0 -1 2147483647 0 0 -2147483648 inf');
});
