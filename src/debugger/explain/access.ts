/** Says what set off a data breakpoint. */
import type { WatchHit } from '../../cpu/memory/watchpoints';
import { bytesToBigInt } from '../../dwarf/cursor';
import type { Machine } from '../../machine/machine';
import { hex } from '../../sim/notation';
import type { Debuggee } from '../debuggee';

export interface Access {
  readonly hit: WatchHit;
  readonly pc: number;
  readonly before: string;
}

/** To be called before the access is made. */
export function noteAccess(machine: Machine, hit: WatchHit): Access {
  return { hit, pc: machine.cpu.registers.pc, before: contents(machine, hit) };
}

export function describeAccess({ machine, program }: Debuggee, access: Access, what = hex(access.hit.address)): string {
  const { hit, pc, before } = access;
  const who = hit.by === 'dma' ? 'by DMA' : `at ${program.describe(pc)}`;
  if (hit.access === 'read') return `${what} was read ${who}: ${before}.`;
  return `${what} was written ${who}: ${before} → ${contents(machine, hit)}.`;
}

/** Of a large range, only the part that is accessed. */
function contents({ probe }: Machine, hit: WatchHit): string {
  const { address, length } = hit.watchpoint.length <= 4 ? hit.watchpoint : hit;
  return hex(Number(bytesToBigInt(probe.peek(address, length))), 2 * length);
}
