import { bitsIn, Operand, Shift, type Instruction } from '../../cpu/isa/instruction';

/** An instruction in unified assembler syntax. A branch's target is left out, for the caller to name. */
export interface Syntax {
  readonly mnemonic: string;
  readonly operands: readonly string[];
}

export const CONDITIONS = [...'eq ne cs cc mi pl vs vc hi ls ge lt gt le'.split(' '), '', 'nv'];
export const DATA_MNEMONICS = 'and eor sub rsb add adc sbc rsc tst teq cmp cmn orr mov bic mvn'.split(' ');
export const SHIFTS = ['lsl', 'lsr', 'asr', 'ror', 'rrx'];
const WIDTH_SUFFIXES = ['b', 'h', ''];

export function register(number: number): string {
  return number < 13 ? `r${number}` : ['sp', 'lr', 'pc'][number - 13];
}

export function registerList(list: number): string {
  return `{${bitsIn(list).map(register).join(', ')}}`;
}

/** `0x0000abcd`: assembler listings are in lower case. */
export function number(value: number, digits = 1): string {
  return `0x${(value >>> 0).toString(16).padStart(digits, '0')}`;
}

export function shiftAmount({ operand, rs, amount }: Instruction): string {
  return operand === Operand.ShiftedByRegister ? register(rs) : `#${amount}`;
}

export function shiftedRegister(instruction: Instruction): string {
  const { operand, shift, rm } = instruction;
  if (operand === Operand.Register) return register(rm);
  return `${register(rm)}, ${SHIFTS[shift]}${shift === Shift.Rrx ? '' : ` ${shiftAmount(instruction)}`}`;
}

export function transferMnemonic(loads: boolean, { signed, width }: Instruction): string {
  return `${loads ? 'ldr' : 'str'}${signed ? 's' : ''}${WIDTH_SUFFIXES[width]}`;
}
