import { EXCEPTIONS, type TakenException } from '../cpu/exceptions';
import { decode } from '../cpu/isa/decode';
import { Condition, Instruction, Op, Operand, PC } from '../cpu/isa/instruction';
import { Status } from '../cpu/isa/status';
import type { Bus } from '../cpu/memory/bus';
import { hex } from '../sim/notation';
import type { Probe } from './probe';

const MAX_HOPS = 4;
const BLANK_WORDS = [0, 0xffffffff];

/** False if the vector leads to blank memory, back to reset, or to the branch to itself that start-up files put there. */
export function hasHandler(probe: Probe, { kind }: TakenException): boolean {
  let address = EXCEPTIONS[kind].vector;
  for (let hop = 0; hop < MAX_HOPS; hop++) {
    const opcode = probe.peekWord(address);
    if (opcode === undefined || BLANK_WORDS.includes(opcode)) return false;
    const next = fixedTarget(probe, decode(new Instruction(address | 0, false, opcode | 0)));
    if (next === undefined) return true;
    if (next === 0) return false;
    address = next;
  }
  return false;
}

function fixedTarget(probe: Probe, instruction: Instruction): number | undefined {
  const { op, condition, rd, rn, operand, immediate, up, pcValue } = instruction;
  if (condition !== Condition.Always) return undefined;
  if (op === Op.Branch) return immediate >>> 0;
  const loadsPc = op === Op.Load && rd === PC && rn === PC && operand === Operand.Immediate;
  return loadsPc ? probe.peekWord(pcValue + (up ? immediate : -immediate)) : undefined;
}

/** What went wrong, as a sentence. */
export function describeFault(bus: Bus, { kind, detail, write, cpsr }: TakenException): string {
  const region = bus.regionAt(detail | 0);
  switch (kind) {
    case 'dataAbort': {
      const place = region.bank ? `${region.name}, which a store cannot change` : region.name;
      return `Data abort: ${write ? 'a write to' : 'a read of'} ${hex(detail)}, in ${place}.`;
    }
    case 'prefetchAbort':
      return `Prefetch abort: a jump to ${hex(detail)}, in ${region.name}, where no code can run.`;
    case 'undefined': {
      const [state, digits] = cpsr & Status.Thumb ? ['Thumb', 4] : ['ARM', 8];
      return `Undefined instruction: ${hex(detail, digits)} is no ${state} instruction of the ARM7TDMI-S.`;
    }
    case 'swi':
      return `Software interrupt ${hex(detail, 2)}.`;
    default:
      return kind === 'irq' ? 'Interrupt (IRQ).' : 'Fast interrupt (FIQ).';
  }
}
