/** Random ARM and Thumb code that keeps to what the architecture defines, so that any ARMv4T must agree on it. */
import { Random } from './random';

const CONDITIONS = 'eq ne cs cc mi pl vs vc hi ls ge lt gt le'.split(' ');
const SHIFTS = ['lsl', 'lsr', 'asr', 'ror'];
const LOW = ['r0', 'r1', 'r2', 'r3', 'r4', 'r5', 'r6', 'r7'];
const ALL = [...LOW, 'r8', 'r9', 'r10', 'r11', 'r12', 'lr'];
const SIZES = { ldr: 4, str: 4, ldrb: 1, strb: 1, ldrsb: 1, ldrh: 2, strh: 2, ldrsh: 2 };

function distinct(random: Random, registers: string[]): string[] {
  const left = [...registers];
  return registers.map(() => left.splice(random.below(left.length), 1)[0]);
}

function someOf(random: Random, registers: string[], always: string): string {
  return ALL.filter((name) => name === always || (registers.includes(name) && random.chance(35))).join(', ');
}

/** Accesses stay within 256 bytes above SP. */
function armLines(random: Random): string[] {
  const [a, b, c, d, ...rest] = distinct(random, ALL);
  const any = () => random.pick([...ALL, a, a]);
  const when = random.chance(35) ? random.pick(CONDITIONS) : '';
  const s = random.chance(50) ? 's' : '';
  const sign = random.pick(['', '-']);
  const operand = random.pick([
    `#${(random.below(256) << (2 * random.below(13))) >>> 0}`,
    any(),
    `${any()}, ${random.pick(SHIFTS)} #${1 + random.below(31)}`,
    `${any()}, ${random.pick(['lsr #32', 'asr #32', 'rrx'])}`,
    `${any()}, ${random.pick(SHIFTS)} ${any()}`,
  ]);
  const transfer = random.pick(Object.keys(SIZES));
  const size = SIZES[transfer];
  const indexed = (offset) => random.pick([`[${b}, ${offset}]`, `[${b}, ${offset}]!`, `[${b}], ${offset}`]);
  const base = `add ${b}, sp, #128`;
  const binary = `${random.pick('and eor sub rsb add adc sbc rsc orr bic'.split(' '))}${s}${when} ${a}, ${any()}, ${operand}`;
  const block = `${random.pick(['ldm', 'stm'])}${random.pick(['ia', 'ib', 'da', 'db'])}${when}`;
  return random.pick([
    [binary],
    [binary],
    [binary],
    [`${random.pick(['mov', 'mvn'])}${s}${when} ${a}, ${operand}`],
    [`${random.pick(['tst', 'teq', 'cmp', 'cmn'])}${when} ${a}, ${operand}`],
    [`and ${b}, ${b}, #63`, `movs ${a}, ${any()}, ${random.pick(SHIFTS)} ${b}`],
    [random.pick([`mul${s}${when} ${a}, ${b}, ${any()}`, `mla${s}${when} ${a}, ${b}, ${any()}, ${any()}`])],
    [`${random.pick(['umull', 'umlal', 'smull', 'smlal'])}${s}${when} ${a}, ${b}, ${c}, ${any()}`],
    [base, `${transfer}${when} ${a}, ${indexed(`#${sign}${size * random.below(30)}`)}`],
    [base, `and ${c}, ${c}, #${64 - size}`, `${transfer}${when} ${a}, ${indexed(sign + c)}`],
    [base, `and ${c}, ${c}, #15`, `${random.pick(['ldr', 'strb'])}${when} ${a}, ${indexed(`${sign}${c}, lsl #2`)}`],
    [base, `${block} ${b}${random.pick(['', '!'])}, {${someOf(random, [c, d, ...rest], a)}}`],
    [base, `${random.pick(['swp', 'swpb'])}${when} ${a}, ${random.pick([a, c])}, [${b}]`],
    [random.pick([`mrs${when} ${a}, cpsr`, `msr${when} cpsr_f, ${a}`]), `and ${a}, ${a}, #0xf0000000`],
    [`add${when} ${a}, pc, #${random.below(256)}`],
  ]);
}

function thumbLines(random: Random): string[] {
  const [a, b, c, ...rest] = distinct(random, LOW);
  const any = () => random.pick(LOW);
  const high = random.pick(ALL.slice(8));
  const transfer = random.pick(Object.keys(SIZES));
  const offset = SIZES[transfer] * random.below(32);
  const base = `add ${b}, sp, #64`;
  const list = someOf(random, rest, a);
  return random.pick([
    [`${random.pick(['lsls', 'lsrs', 'asrs'])} ${a}, ${any()}, #${1 + random.below(31)}`],
    [random.pick([`lsrs ${a}, ${b}, #32`, `asrs ${a}, ${b}, #32`, `lsls ${a}, ${b}, #0`, `negs ${a}, ${b}`])],
    [`${random.pick(['adds', 'subs'])} ${a}, ${any()}, ${random.pick([any(), `#${random.below(8)}`])}`],
    [`${random.pick(['movs', 'cmp', 'adds', 'subs'])} ${a}, #${random.below(256)}`],
    [`${random.pick('ands eors adcs sbcs tst cmp cmn orrs bics mvns'.split(' '))} ${a}, ${any()}`],
    [`movs ${b}, #${random.below(40)}`, `${random.pick(SHIFTS)}s ${a}, ${random.pick([b, b, c])}`],
    [`muls ${a}, ${b}`],
    [`${random.pick(['add', 'cmp', 'mov'])} ${random.pick([`${a}, ${high}`, `${high}, ${a}`])}`],
    [base, `movs ${c}, #${offset}`, `${transfer} ${a}, [${b}, ${c}]`],
    [base, `${transfer.replace('rs', 'r')} ${a}, [${b}, #${offset}]`],
    [`${random.pick(['ldr', 'str'])} ${a}, [sp, #${4 * random.below(64)}]`],
    [base, `${random.pick(['ldmia', 'stmia'])} ${b}!, {${list}}`],
    [`push {${list}}`, `pop {${list}}`],
    [random.pick([`ldr ${a}, =${random.word()}`, `add ${a}, pc, #${4 * random.below(64)}`])],
  ]);
}

function body(random: Random, thumb: boolean): string[] {
  const lines = () => (thumb ? thumbLines : armLines)(random);
  return Array.from({ length: 24 }, () => {
    if (random.chance(15)) return [`b${random.pick(CONDITIONS)} 1f`, ...lines(), ...lines(), '1:'];
    return lines();
  }).flat();
}

/** It takes CPSR, 14 registers and 64 words of memory from `state`, and puts them back. */
function testCase(random: Random, n: number, thumb: boolean): string {
  const [enter, leave] = ['.thumb_func\n.thumb', '.balign 4\nbx pc\nnop\n.arm'];
  return `
    .arm
    .type case${n}, %function
    case${n}:
      push {r4-r11, lr}
      ldr r0, =saved_sp
      str sp, [r0]
      ldr sp, =state + 1024
      ${thumb ? 'adr r0, 2f + 1\n bx r0' : ''}
      ${thumb ? `${enter}\n2: bl 3f\n b 4f\n .balign 4\n3: bx pc\n nop\n.arm` : ''}
      pop {r0}
      msr cpsr_f, r0
      ${thumb ? 'pop {r0-r12}\n add sp, #4\n bx lr\n.thumb\n4:' : 'pop {r0-r12, lr}'}
      ${body(random, thumb).join('\n')}
      ${thumb ? leave : ''}
      push {r0-r12, lr}
      mrs r0, cpsr
      and r0, r0, #0xf0000000
      push {r0}
      ldr r0, =saved_sp
      ldr sp, [r0]
      pop {r4-r11, lr}
      bx lr
    .ltorg`;
}

const MAIN = `
  typedef void Case(void);
  extern Case *const cases[];
  unsigned state[256 + 79], saved_sp;
  static const unsigned corners[] = { 0, 1, 31, 32, 33, 0xFF, 0x8000, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFE, 0xFFFFFFFF };

  int main(void) {
    unsigned seed = 1;
    for (Case *const *each = cases; *each; each++) {
      unsigned hash = 0;
      for (int run = 0; run < 40; run++) {
        for (int i = 256; i < 256 + 79; i++) {
          seed = seed * 1664525 + 1013904223;
          state[i] = seed >> 28 < 11 && (seed & 0x1000) ? corners[seed >> 28] : seed ^ seed << 13;
        }
        (*each)();
        for (int i = 256; i < 256 + 79; i++) hash = ((hash << 5 | hash >> 27) ^ state[i]) * 0x9E3779B1;
      }
      char line[10] = { [8] = '\\n' };
      for (int i = 0; i < 8; i++) line[i] = "0123456789abcdef"[hash >> 4 * i & 15];
      register int call asm("r0") = 4;
      register char *text asm("r1") = line;
      asm volatile("svc 0x123456" : "+r"(call) : "r"(text) : "memory");
    }
    return 0;
  }`;

/** Sources of a program that runs each case on many inputs, and prints a digest of the results, a line a case. */
export function definedProgram(seed: number, cases: number, thumb: boolean): Record<string, string> {
  const random = new Random(seed);
  const numbers = Array.from({ length: cases }, (_, n) => n);
  const code = numbers.map((n) => testCase(random, n, thumb));
  const table = `.global cases\ncases: .word ${numbers.map((n) => `case${n}`).join(', ')}, 0`;
  return { 'main.c': MAIN, 'cases.s': ['.syntax unified', ...code, table].join('\n') };
}
