import {
  countBits,
  isComparison,
  Op,
  Operand,
  PC,
  Shift,
  SP,
  Width,
  type Instruction,
} from '../../cpu/isa/instruction';
import {
  CONDITIONS,
  DATA_MNEMONICS,
  number,
  register,
  registerList,
  shiftAmount,
  shiftedRegister,
  SHIFTS,
  transferMnemonic,
  type Syntax,
} from './operands';

/** A mnemonic without its condition, then the operands. */
type Parts = readonly [string, ...string[]];

const NOP = 0xe1a00000 | 0;
const PUSH_ONE = 0x052d0004;
const POP_ONE = 0x049d0004;
const CONDITION_AND_RD = 0xf000f000;

const isSet = (opcode: number, position: number): boolean => ((opcode >> position) & 1) !== 0;

/** Undefined for what is no instruction. */
export function armSyntax(instruction: Instruction): Syntax | undefined {
  const parts = partsOf(instruction);
  return parts && { mnemonic: parts[0] + CONDITIONS[instruction.condition], operands: parts.slice(1) };
}

function partsOf(instruction: Instruction): Parts | undefined {
  const { op, rd, rn, rm } = instruction;
  if (op <= Op.Mvn) return dataProcessing(instruction);
  switch (op) {
    case Op.Multiply:
    case Op.MultiplyLong:
      return multiply(instruction);
    case Op.Load:
    case Op.Store:
      return singleTransfer(instruction);
    case Op.LoadMultiple:
    case Op.StoreMultiple:
      return blockTransfer(instruction);
    case Op.Swap:
      return [instruction.width === Width.Byte ? 'swpb' : 'swp', register(rd), register(rm), `[${register(rn)}]`];
    case Op.Branch:
      return ['b'];
    case Op.BranchLink:
      return ['bl'];
    case Op.BranchExchange:
      return ['bx', register(rm)];
    case Op.ReadStatus:
      return ['mrs', register(rd), statusRegister(instruction)];
    case Op.WriteStatus: {
      const fields = [...'fsxc'].filter((_, i) => isSet(instruction.list, 3 - i)).join('');
      return ['msr', `${statusRegister(instruction)}_${fields}`, secondOperand(instruction)];
    }
    case Op.SoftwareInterrupt:
      return ['svc', number(instruction.immediate, 8)];
    case Op.Coprocessor:
      return coprocessor(instruction);
    default:
      return undefined;
  }
}

function statusRegister({ usesSpsr }: Instruction): string {
  return usesSpsr ? 'SPSR' : 'CPSR';
}

function secondOperand(instruction: Instruction): string {
  const { operand, immediate, amount, opcode } = instruction;
  if (operand !== Operand.Immediate) return shiftedRegister(instruction);
  // An assembler picks the least rotation. Another can leave a different carry, so it is spelt out.
  let least = 0;
  while (((immediate << least) | (immediate >>> (32 - least))) >>> 0 > 0xff) least += 2;
  return least === amount ? `#${immediate}` : `#${opcode & 0xff}, ${amount}`;
}

function dataProcessing(instruction: Instruction): Parts {
  const { op, opcode, rd, rn, rm, operand, shift } = instruction;
  if ((opcode | 0) === NOP) return ['nop'];
  if (isComparison(op)) return [DATA_MNEMONICS[op], register(rn), secondOperand(instruction)];
  const flags = instruction.setsFlags ? 's' : '';
  if (op === Op.Mov && operand >= Operand.ShiftedByAmount) {
    const amount = shift === Shift.Rrx ? [] : [shiftAmount(instruction)];
    return [SHIFTS[shift] + flags, register(rd), register(rm), ...amount];
  }
  const first = op === Op.Mov || op === Op.Mvn ? [] : [register(rn)];
  return [DATA_MNEMONICS[op] + flags, register(rd), ...first, secondOperand(instruction)];
}

function multiply({ op, rd, rn, rm, rs, signed, accumulates, setsFlags }: Instruction): Parts {
  const name = accumulates ? 'mla' : 'mul';
  const flags = setsFlags ? 's' : '';
  if (op === Op.MultiplyLong) return [`${signed ? 's' : 'u'}${name}l${flags}`, ...[rn, rd, rm, rs].map(register)];
  return [name + flags, ...(accumulates ? [rd, rm, rs, rn] : [rd, rm, rs]).map(register)];
}

function singleTransfer(instruction: Instruction): Parts {
  const { op, opcode, rd, operand, immediate, before, up } = instruction;
  const form = opcode & ~CONDITION_AND_RD;
  if (form === PUSH_ONE || form === POP_ONE) return [form === POP_ONE ? 'pop' : 'push', registerList(1 << rd)];
  const sign = up ? '' : '-';
  const offset = operand === Operand.Immediate ? `#${sign}${immediate}` : sign + shiftedRegister(instruction);
  // ARMv4 has no such form of the half-word and signed transfers.
  const asUser = !before && isSet(opcode, 21) && isSet(opcode, 26) ? 't' : '';
  return [transferMnemonic(op === Op.Load, instruction) + asUser, register(rd), address(instruction, offset)];
}

function address({ opcode, rn }: Instruction, offset: string): string {
  if (!isSet(opcode, 24)) return `[${register(rn)}], ${offset}`;
  if (isSet(opcode, 21)) return `[${register(rn)}, ${offset}]!`;
  return offset === '#0' ? `[${register(rn)}]` : `[${register(rn)}, ${offset}]`;
}

function blockTransfer({ op, opcode, rn, list, before, up, setsFlags }: Instruction): Parts {
  const loads = op === Op.LoadMultiple;
  const writesBack = isSet(opcode, 21);
  const onStack = rn === SP && writesBack && !setsFlags && before !== loads && up === loads;
  // PUSH and POP of one register assemble to STR and LDR.
  if (onStack && countBits(list) !== 1) return [loads ? 'pop' : 'push', registerList(list)];
  const order = onStack ? 'fd' : `${up ? 'i' : 'd'}${before ? 'b' : 'a'}`;
  const isDefault = order === 'ia' && (loads || !(writesBack || setsFlags));
  return [
    `${loads ? 'ldm' : 'stm'}${isDefault ? '' : order}`,
    register(rn) + (writesBack ? '!' : ''),
    registerList(list) + (setsFlags ? '^' : ''),
  ];
}

/** The chip has no coprocessor, but code for its debug channel and for other chips turns up. */
function coprocessor(instruction: Instruction): Parts {
  const { opcode, rd, rn, rm, rs: unit } = instruction;
  const reads = isSet(opcode, 20);
  if (!isSet(opcode, 25)) {
    const words = opcode & 0xff;
    const unindexed = !isSet(opcode, 24) && !isSet(opcode, 21);
    const offset = unindexed ? `{${words}}` : `#${isSet(opcode, 23) ? '' : '-'}${4 * words}`;
    return [
      `${reads ? 'ldc' : 'stc'}${isSet(opcode, 22) ? 'l' : ''}`,
      `${unit}`,
      `cr${rd}`,
      address(instruction, offset),
    ];
  }
  const rest = [`cr${rn}`, `cr${rm}`, `{${(opcode >> 5) & 7}}`];
  if (!isSet(opcode, 4)) return ['cdp', `${unit}`, `${(opcode >> 20) & 15}`, `cr${rd}`, ...rest];
  const core = reads && rd === PC ? 'APSR_nzcv' : register(rd);
  return [reads ? 'mrc' : 'mcr', `${unit}`, `${(opcode >> 21) & 7}`, core, ...rest];
}
