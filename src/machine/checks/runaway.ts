import { LR } from '../../cpu/isa/instruction';
import { hex } from '../../sim/notation';
import type { Machine } from '../machine';

/** No program has this many zeros around an instruction. */
const SPAN = 256;

/** Reports a CPU in blank RAM. Zeros do nothing in either state, so it can take seconds to come to an abort. */
export function checkRunaway({ sim, cpu, bus, probe }: Machine): void {
  const { pc } = cpu.registers;
  if (probe.peekWord(pc) !== 0) return;
  const around = probe.peek(Math.max(0, pc - SPAN / 2), SPAN);
  if (around.length < SPAN || around.some(Boolean)) return;
  const message =
    `The CPU is running through zeros at ${hex(pc)}, in ${bus.regionAt(pc | 0).name}, so it has jumped to where no ` +
    `code was loaded. If that was a call, it was made just before ${hex(cpu.registers.get(LR))} (LR).`;
  sim.diagnostics.reportOnce('runaway-code', message, 'zeros', pc);
}
