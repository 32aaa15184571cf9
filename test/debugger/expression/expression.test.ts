import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { complete } from '../../../src/debugger/expression/completions';
import { Expression } from '../../../src/debugger/expression/expression';
import { LogMessage } from '../../../src/debugger/expression/log-message';
import { InputError } from '../../../src/formats/input-error';
import { compile, needs } from '../../support/toolchain';
import { C_FILES, contextOf, CPP_FILES, elfOf, itemOf, show } from '../values/still-target';

const showAll = (context, ...texts: string[]) => texts.map((text) => show(context, text));

describe('registers', () => {
  test("the CPU's are read and written by name, and a frame has its own r0 to r15", () => {
    const context = contextOf();
    expect(showAll(context, '$r1 + 1', '$IP', '$cpsr & 0x1f', '$r13_irq', '$spsr', 'r2')).toEqual([
      '102',
      '112',
      '0x0000001F',
      '0x4000FF00',
      '<no spsr in this mode>',
      '102',
    ]);
    const framed = context.target.frame();
    showAll(framed, '$r4 = -1', '$sp_irq -= 8', '*$sp = 5');
    expect([framed.registers[4], context.target.cpu.r4, context.target.cpu.sp_irq]).toEqual([
      2 ** 32 - 1,
      104,
      0x4000fef8,
    ]);
    expect(context.target.peek(framed.registers[13], 1)[0]).toBe(5);
  });

  test("a peripheral's are read without effect", () => {
    const context = contextOf();
    expect(showAll(context, 'T0TC / 10', 'U0LSR', 'U0LSR.THRE', 'U0LSR.ERRORS - 4', '&T0TC', '$t0tc,d')).toEqual([
      '100',
      '0x00000026',
      '1 (empty)',
      '-1',
      '0xE0004008',
      '1000',
    ]);
    const fields = itemOf(context, 'U0LSR').children();
    expect(fields.map((field) => `${field.evaluateName} ${field.text()}`)).toEqual([
      'U0LSR.ERRORS 3',
      'U0LSR.THRE 1 (empty)',
    ]);
    expect(context.target.busReads).toBe(0);
  });

  test('a field is written alone', () => {
    const context = contextOf();
    showAll(context, 'T0IR.MR1 = 1', 'T0TC += 5');
    expect(context.target.peripheralWrites).toEqual([
      ['T0IR', 'MR1', 1],
      ['T0TC', undefined, 1005],
    ]);
  });
});

test('a log message shows each expression, or why it fails', () => {
  const message = new LogMessage("{{tick}} {T0TC,d} {'}'} {nothing} {$r0 = 1} {");
  expect(message.render(contextOf())).toMatch(/^\{tick\} 1000 125 '\}' <Nothing named "nothing".*> <"=" would.*> \{$/);
});

test('the longest and the deepest expression allowed have a value, and a longer message is refused', () => {
  const texts = [`+${'1+'.repeat(499)}1`, `${'('.repeat(49)}1${')'.repeat(49)}`];
  expect(showAll(contextOf(), ...texts)).toEqual(['500', '1']);
  expect(() => new LogMessage(`{${'a'.repeat(1e7)}`)).toThrow('10,000 characters');
});

describe.runIf(needs('arm-none-eabi-gcc'))('in a program', () => {
  const program = () => contextOf(elfOf(C_FILES));

  test.each([
    ['strlen(greeting)', '6'],
    ['strlen(endless + 290) >= 10', '1'],
    ['strlen("")', '0'],
    ['strcmp(greeting, "grüß")', '0'],
    ['strcmp(greeting, "gr")', '1'],
    ['strcmp("grz", greeting)', '-1'],
    ['strcmp((void *)greeting, (unsigned)greeting)', '0'],
    ['strncmp(full, "abd", 2)', '0'],
    ['strncmp(full, "abd", 3)', '-1'],
    ['strncmp("a\\0b", "a\\0c", 3)', '0'],
    ['memcmp("a\\0b", "a\\0c", 3)', '-1'],
    ['memcmp(&tiny, "\\x7f", 1)', '1'],
    ['memcmp(wild, name, 0)', '0'],
  ])('%s is %s, as in C', (text, value) => {
    expect(show(program(), text)).toBe(value);
  });

  test('an assignment converts as C does, and leaves the neighbours alone', () => {
    const context = program();
    expect(showAll(context, 'byte = 258', 'negative = 2.9', 'yes = 8', 'tiny--', 'tiny', 'word = byte <<= 7')).toEqual([
      '2',
      '2',
      'true',
      '-128',
      '127',
      '0',
    ]);
    expect(showAll(context, 'flags.delta = 17', '++flags.mode', 'frame.length = -1', 'flags', 'frame')).toEqual([
      '-15',
      '10',
      '1073741823',
      `{ready = 1, delta = -15, mode = 10, wide = ${0xfedcba9876}}`,
      "{tag = 70 'F', length = 1073741823, crc = -2}",
    ]);
    expect(showAll(context, 'corner = path[2]', 'name = "hi"', 'full = "xyz"', '*++cell', 'tenth /= 4')).toEqual([
      '{x = 5, y = 6}',
      '"hi"',
      '"xyz"',
      '6',
      '0.025',
    ]);
  });

  test('what is not evaluated is neither read nor written', () => {
    const context = program();
    const texts = ['0 && *wild', '1 || byte++', 'sizeof(byte = 1 / 0)', '1 ? 2 : *wild / 0', '(0 ? byte-- : 3, byte)'];
    expect(showAll(context, ...texts)).toEqual(['0', '1', '1', '2', '200']);
  });

  test('symbols without debug information have values and addresses', () => {
    const context = program();
    const texts = ['plain_word,h', 'plain_half', 'sizeof plain_half', 'LIMIT + 1', '&LIMIT == 64', '_start == 0'];
    expect(showAll(context, ...texts)).toEqual(['0x12345678', '513', '2', '65', '1', '1']);
    expect(show(context, 'declared')).toBe('{-1, 2}');
    expect(new Expression('&plain_half').toWord(context)).toBe(new Expression('&plain_word + 1').toWord(context));
  });

  test('a pointer to a Thumb function equals the function', () => {
    const context = contextOf(elfOf(C_FILES, 'gcc -gdwarf-5 -mthumb'));
    expect(showAll(context, 'operation == twice', 'operation == &main')).toEqual(['1', '0']);
  });

  test("the frame's own image comes first, and the program's names win over the chip's", () => {
    const loader = compile({ sources: { 'main.c': 'short word, T0TC; int loader(void) { return 0; } int main() {}' } });
    const context = contextOf(elfOf(C_FILES), loader);
    expect(showAll(context, 'sizeof word', 'sizeof T0TC', '$T0TC,d')).toEqual(['4', '2', '1000']);
    expect(showAll(context.target.frame('loader'), 'sizeof word', 'sizeof grid')).toEqual(['2', '24']);
  });

  test("the members of IAR's anonymous unions are names of their own", () => {
    const union =
      'union { unsigned char LEDS; struct { unsigned char LOW : 4, HIGH : 4; } LEDS_bit; } _A_LEDS = {0x21};';
    const context = contextOf(compile({ sources: { 'main.c': `${union} int main() {}` } }));
    expect(showAll(context, 'LEDS,h', 'LEDS_bit.HIGH')).toEqual(['0x21', '2']);
  });

  test('a condition is looked up once in each scope, and read each time', () => {
    const { target } = program();
    const [inMain, inOther] = [target.frame('main'), target.frame('other')];
    const condition = new Expression('own == 2');
    expect([condition.isTrue(inMain), condition.isTrue(inOther)]).toEqual([false, true]);
    show(inMain, 'own++');
    const lookUp = vi.spyOn(target.images[0], 'findVariable');
    expect(condition.isTrue(target.frame('main'))).toBe(true);
    expect(lookUp).not.toHaveBeenCalled();
  });

  test('a condition can be checked before there is a frame, and may not assign', () => {
    const { target, frame } = program().target.frame('main');
    const check = (text: string) => () => new Expression(text).check(target, frame!.scope);
    expect(check('10 / argc > 1 && **argv == *(char *)&argc')).not.toThrow();
    expect(check('1 || corner.z')).toThrow('no member named "z"');
    expect(check('argc = 1')).toThrow(
      '"=" would change the program, which is not allowed here; to compare, write "==".',
    );
    expect(check('0 && argc++')).toThrow('"++" would change');
  });

  test('a method sees its members before the globals, and templates are named in any spelling', () => {
    const context = contextOf(elfOf(CPP_FILES)).target.frame('kind');
    const method = context.target.frame('Port::kind');
    show(method, 'this = &port');
    expect(showAll(method, 'count', '::count', 'io::count', 'id', 'limit', 'mode == Mode::Busy').join()).toBe(
      '3,5,1,7,16,1',
    );
    expect(showAll(context, 'io::Ring<unsigned short>::made', 'sizeof(io::Ring< short unsigned >)')).toEqual([
      '4',
      '4',
    ]);
  });

  test.each([
    ['', 'The expression is empty.'],
    ['word +', 'Expected a value at the end of the expression.'],
    ['(word', 'Expected ")" at the end of the expression.'],
    ['word byte', 'Expected an operator before "byte".'],
    ['"open', 'A closing " is missing.'],
    ['word # 1', 'The character "#" has no meaning in an expression.'],
    ['089', '089 is not a valid number.'],
    ['0x10000000000000000', 'The number 0x10000000000000000 does not fit in 64 bits.'],
    ['argc', 'Nothing named "argc" is visible here.'],
    ['$r16', 'There is no register named $r16.'],
    ['node_t', '"node_t" is a type, not a value.'],
    ['(nod_t *)0', 'The program has no type named "nod_t".'],
    ['(struct line *)0', 'The program has no struct line.'],
    ["'other.c'::word", 'No file named "other.c" defines "word".'],
    ['corner.z', 'The type struct point has no member named "z".'],
    ['U0LSR.FULL', 'U0LSR has no field named "FULL".'],
    ['U0LSR = 0', 'U0LSR is read-only.'],
    ['corner + 1', 'A number or a pointer is needed, but this is of type struct point.'],
    ['word / 0', 'The expression divides by zero.'],
    ['tenth % 2', '"%" applies to integers, not to floating-point numbers.'],
    ['*wild + 1', 'A value is not available: no memory at 0x90000000.'],
    ['*anything', 'A void pointer needs a cast before it can be followed.'],
    ['&flags.mode', 'A bit-field has no address.'],
    ['&$r0', 'A value that is in a register has no address.'],
    ['twice(2)', 'An expression can call only strlen, strcmp, strncmp, memcmp.'],
    ['strcmp(name)', 'strcmp takes 2 arguments.'],
    ['strlen(wild)', 'A value is not available: no memory at 0x90000000.'],
    ['strlen(corner)', 'A number or a pointer is needed, but this is of type struct point.'],
    ['memcmp("x", "x", 3)', 'That reads past the end of a char [2].'],
    ['name == "tab"', 'Strings are compared with strcmp, as in strcmp(name, "text") == 0.'],
    ['1 = 2', 'The value cannot be changed, because it is neither in memory nor in a register.'],
    ['full = "long"', 'The string does not fit in char [3].'],
    ['cell,2000000000', 'The array is larger than the address space.'],
    ['('.repeat(200), 'The expression is nested too deeply: the limit is 50 levels.'],
    ['1+'.repeat(501), 'The expression is too long: the limit is 1,000 tokens.'],
    [`"${'a'.repeat(1e7)}"`, 'The expression is too long: the limit is 10,000 characters.'],
  ])('mistake %# is refused in one sentence', (text, message) => {
    expect(() => show(program(), text)).toThrow(expect.objectContaining({ name: 'InputError', message }));
  });

  test('completions follow the scope and the type', () => {
    const context = program().target.frame('main');
    const labels = (text: string, where = context) => complete(where, text).completions.map(({ label }) => label);
    expect(labels('1 + arg').slice(0, 2)).toEqual(['argc', 'argv']);
    expect(labels('2 * first.next->')).toEqual(['next', 'level', 'number', 'bytes']);
    expect(labels('path[byte + 1].')).toEqual(['x', 'y']);
    expect([labels('t0'), labels('$sp'), labels('MIDD'), labels('plain_w'), labels('nothing.')]).toEqual([
      ['T0TC', 'T0IR'],
      ['$sp', '$spsr', '$sp_irq'],
      ['MIDDLE'],
      ['plain_word'],
      [],
    ]);
    expect(complete(context, 'U0LSR.t')).toEqual({
      start: 6,
      completions: [{ label: 'THRE', kind: 'field', detail: 'Room to send' }],
    });
    expect(labels('io::Port::op', contextOf(elfOf(CPP_FILES)).target.frame('main'))).toEqual(['opened']);
  });

  test('a mangled expression gives a value or an InputError, and writes nothing unless it may', () => {
    const valid = fc.constantFrom(
      '((node_t *)&first)->next->bytes[byte & 3] << 2',
      'flags.delta += yes ? -tenth * 1e3f : sizeof(struct point [2])',
      "*(int (*)[3])cell, 'other.c'::own, 4h",
      'U0LSR.THRE && $sp_irq > (unsigned long)operation - "a\\n"[1]',
      'corner = *(const struct point *)anything',
      '(void)turn, (short [2])word, *handle, name = "x", (int &)most',
    );
    const insert = fc.constantFrom(...'()[]*&-+.,:?<>=!~\'"\\$0ex ', '', '', '::', '->', 'void', 'turn', '1.5', 'main');
    const edits = fc.array(fc.tuple(fc.nat(70), fc.nat(8), insert), { maxLength: 3 });
    const context = program().target.frame('main');
    const write = vi.spyOn(context.target, 'write');
    const survives = fc.property(fc.noBias(valid), fc.noBias(edits), fc.boolean(), (original, changes, mayAssign) => {
      const text = changes.reduce((t, [at, cut, put]) => t.slice(0, at) + put + t.slice(at + cut), original);
      write.mockClear();
      complete(context, text);
      try {
        const item = new Expression(text, { mayAssign }).evaluate(context);
        for (const row of [item, ...item.children(0, 3)]) void [row.text(), row.type, row.memoryAddress, row.editable];
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
      return mayAssign || write.mock.calls.length === 0;
    });
    fc.assert(survives, { seed: 2478, numRuns: 4000 });
  });
});
