import type { Instruction } from '../../cpu/isa/instruction';
import { Component } from '../../sim/component';
import { Emitter } from '../../sim/emitter';
import type { Machine } from '../machine';

const ARM_SWI = 0x123456;
const THUMB_SWI = 0xab;
const APPLICATION_EXIT = 0x20026;
const MAX_TEXT = 1 << 16;

const enum Call {
  WriteCharacter = 0x03,
  WriteText = 0x04,
  Exit = 0x18,
  ExitExtended = 0x20,
}

/** ARM's convention for asking the debugger's host to do input and output. */
export class Semihosting extends Component {
  readonly output = new Emitter<Uint8Array>();
  readonly exited = new Emitter<number>();

  constructor(private readonly machine: Machine) {
    super(machine.sim, 'semihosting');
    machine.cpu.swiInterceptors.push((swi) => this.intercept(swi));
  }

  private intercept({ thumb, immediate }: Instruction): boolean {
    if (immediate !== (thumb ? THUMB_SWI : ARM_SWI)) return false;
    const { probe, cpu } = this.machine;
    const { registers } = cpu;
    const argument = registers.get(1);
    switch (registers.get(0)) {
      case Call.WriteCharacter:
        this.output.emit(probe.peek(argument, 1));
        break;
      case Call.WriteText: {
        const bytes = probe.peek(argument, MAX_TEXT);
        this.output.emit(bytes.includes(0) ? bytes.slice(0, bytes.indexOf(0)) : bytes);
        break;
      }
      case Call.Exit:
        this.exited.emit(argument === APPLICATION_EXIT ? 0 : 1);
        break;
      case Call.ExitExtended:
        this.exited.emit(probe.peekWord(argument) === APPLICATION_EXIT ? (probe.peekWord(argument + 4) ?? 1) : 1);
        break;
      default:
        registers.set(0, -1);
    }
    return true;
  }
}
