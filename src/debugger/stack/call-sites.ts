import { LR, Op, PC } from '../../cpu/isa/instruction';
import type { Debuggee } from '../debuggee';

/**
 * The instruction before a return address, if it could have made a call: `direct` with its target, `indirect` after
 * `mov lr, pc`, or any other `jump`. Bit 0 of the address is set for Thumb code.
 */
export function callBefore(
  debuggee: Debuggee,
  returnAddress: number,
): { kind: 'direct' | 'indirect' | 'jump'; target?: number } | undefined {
  const thumb = (returnAddress & 1) !== 0;
  if (returnAddress < 4 || (returnAddress & 3) === 2) return undefined;
  const size = thumb ? 2 : 4;
  const last = debuggee.instructionAt(returnAddress - size, thumb);
  const first = debuggee.instructionAt(returnAddress - 2 * size, thumb);
  if (!last?.writesPc) return undefined;
  if (last.op === Op.BranchLink) return { kind: 'direct', target: last.immediate >>> 0 };
  if (last.op === Op.LinkLow && first?.op === Op.LinkHigh) {
    const offset = (((first.opcode << 21) >> 9) | ((last.opcode & 0x7ff) << 1)) + 4;
    return { kind: 'direct', target: (first.address + offset) >>> 0 };
  }
  return { kind: first?.op === Op.Mov && first.rd === LR && first.rm === PC ? 'indirect' : 'jump' };
}
