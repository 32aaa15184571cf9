/** Says in plain words what an exception was, which instruction caused it, and why it probably did. */
import type { TakenException } from '../../cpu/exceptions';
import { LR, Op, PC, SP, type Instruction } from '../../cpu/isa/instruction';
import { MODE_NAMES, Status } from '../../cpu/isa/status';
import { describeFault, hasHandler } from '../../machine/faults';
import { INTERRUPT_SOURCES } from '../../peripherals/vic';
import { hex } from '../../sim/notation';
import type { Debuggee } from '../debuggee';
import { CORE_REGISTERS } from '../machine-target';
import { callBefore } from '../stack/call-sites';

/** An address below this is a member or an element reached through a null pointer. */
const NULL_REACH = 0x400;
/** How far one frame may reach. A stack that leaves SRAM crosses this much of fast GPIO's space before it aborts. */
const STACK_REACH = 0x4000;

/** A label for the call stack, such as `IRQ: TIMER0`. */
export function exceptionName({ kind, detail }: TakenException): string {
  switch (kind) {
    case 'irq':
      return detail < 0 ? 'IRQ' : `IRQ: ${INTERRUPT_SOURCES[detail][0]}`;
    case 'fiq':
      return 'FIQ';
    case 'swi':
      return `SWI ${hex(detail, 2)}`;
    case 'dataAbort':
      return `Data abort at ${hex(detail)}`;
    case 'prefetchAbort':
      return 'Prefetch abort';
    case 'undefined':
      return 'Undefined instruction';
  }
}

export function explainException(debuggee: Debuggee, exception: TakenException): string {
  const { machine, program } = debuggee;
  const { kind, registers, cpsr } = exception;
  const pc = registers[PC];
  if (kind === 'irq' || kind === 'fiq') return `${exceptionName(exception)}, taken at ${program.describe(pc)}.`;
  const instruction = debuggee.instructionAt(pc, (cpsr & Status.Thumb) !== 0);
  const place = program.lineAt(pc) ? ` (${program.nameAt(pc)}, ${program.describe(pc)})` : '';
  const sentences = [
    describeFault(machine.bus, exception),
    kind === 'prefetchAbort' ? undefined : `The instruction is at ${hex(pc)}${place}.`,
    kind === 'dataAbort' && instruction ? whyDataAbort(debuggee, exception, instruction) : undefined,
    kind === 'prefetchAbort' ? whyJump(debuggee, exception) : undefined,
    kind === 'undefined' ? whyUndefined(debuggee, exception, instruction) : undefined,
    hasHandler(machine.probe, exception) ? undefined : 'The firmware has no handler for it.',
  ];
  return sentences.filter((sentence) => sentence !== undefined).join(' ');
}

function whyDataAbort({ machine }: Debuggee, exception: TakenException, { rn }: Instruction): string {
  const { detail: address, registers, cpsr } = exception;
  const isRam = (at: number): boolean => machine.bus.regionAt(at | 0).writable;
  const sp = registers[SP];
  const mode = `${MODE_NAMES[cpsr & Status.Mode] ?? 'this'} mode`;
  const nearStack = rn === SP || (sp !== 0 && Math.abs(address - sp) < STACK_REACH && !isRam(sp));
  if (nearStack) {
    const ramAbove = [1, 2, 3, 4].some((n) => isRam(sp + (n * STACK_REACH) / 2));
    if (address < sp + STACK_REACH && ramAbove && !isRam(Math.min(address, sp))) {
      return `Likely cause: a stack overflow. The stack of ${mode} has run out of RAM (sp = ${hex(sp)}); look for endless recursion or a large local array.`;
    }
    return `Likely cause: the stack pointer of ${mode} was never set up, or has been overwritten (sp = ${hex(sp)}).`;
  }
  const base = `${CORE_REGISTERS[rn]} = ${hex(registers[rn])}`;
  if (address < NULL_REACH) return `Likely cause: a null pointer (${base}).`;
  if (machine.bus.regionAt(address | 0).bank) {
    return `Likely cause: a write to a constant or a string literal (${base}).`;
  }
  if (address >= 0xe0000000) return `Likely cause: a register of another chip, or a wrong base address (${base}).`;
  if (isRam(address - NULL_REACH)) return `Likely cause: an index or a loop that runs past the end of RAM (${base}).`;
  return `Likely cause: a pointer that was never set, or has been overwritten (${base}).`;
}

function whyJump(debuggee: Debuggee, { registers }: TakenException): string {
  const lr = registers[LR];
  const call = callBefore(debuggee, lr);
  const site = debuggee.program.describe(((lr & ~1) >>> 0) - 1);
  if (call?.kind === 'indirect' || (call?.target !== undefined && isLoneJump(debuggee, call.target, lr))) {
    return `Likely cause: a bad function pointer, called at ${site}.`;
  }
  const lastCall = call ? ` The last call was made at ${site}.` : '';
  return `Likely cause: a return address that was overwritten on the stack, as by writing past a local array.${lastCall}`;
}

function isLoneJump(debuggee: Debuggee, target: number, lr: number): boolean {
  const instruction = debuggee.instructionAt(target, (lr & 1) !== 0);
  return instruction?.op === Op.BranchExchange && instruction.rm !== LR;
}

function whyUndefined({ program }: Debuggee, exception: TakenException, instruction?: Instruction): string {
  const { registers, cpsr, detail } = exception;
  const content = program.ask((image) => image.symbols.contentAt(registers[PC]));
  const thumb = (cpsr & Status.Thumb) !== 0;
  if (content === (thumb ? 'arm' : 'thumb')) {
    const [code, state] = thumb ? ['ARM', 'Thumb'] : ['Thumb', 'ARM'];
    return `Likely cause: ${code} code was entered in ${state} state; check bit 0 of the address, and interworking.`;
  }
  if (content === 'data' || detail === (thumb ? 0xffff : 0xffffffff)) {
    return 'Likely cause: a bad function pointer or return address has led into data or blank flash.';
  }
  if (detail === (thumb ? 0xdeff : 0xe7f000f0))
    return 'It is the trap that a compiler puts where the C code is undefined.';
  if (instruction?.op === Op.Coprocessor)
    return 'Likely cause: code built for a floating-point unit or a coprocessor, which this chip lacks.';
  return 'Likely cause: code built for a later core; build all of it, libraries too, for the ARM7TDMI-S.';
}
