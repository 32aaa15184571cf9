import { join } from 'node:path';
import { EXAMPLE } from '../../scripts/project';
import { parseImage } from '../../src/formats/image';
import { InputError } from '../../src/formats/input-error';
import { readImage } from '../../src/formats/read-image';
import { chooseBoard } from '../../src/machine/board';
import { Machine } from '../../src/machine/machine';
import type { AccessBreak } from '../../src/protocol/code';
import { registerNamed, writeRegister } from '../../src/views/registers/edit';
import type { ViewContext } from '../../src/views/view';
import { KIT_BOARD, kitFirmware } from '../extension/kit';

export function contextOf(machine: Machine) {
  let breaks: readonly AccessBreak[] = [];
  const program = {
    placeOf: (address: number) => ({ address }),
    addressOf(expression: string) {
      if (Number.isNaN(Number(expression))) throw new InputError(`No ${expression} here.`);
      return Number(expression);
    },
    breaks: () => breaks,
    goToWriter: () => {},
    setBreaks: (next: readonly AccessBreak[]) => void (breaks = next),
  };
  const context = {
    machine,
    program,
    peek: (name: string) => registerNamed(machine, name).peek(),
    write(values: Record<string, number>) {
      for (const [name, value] of Object.entries(values)) writeRegister(machine, registerNamed(machine, name), value);
      return context;
    },
  };
  return context;
}

/** A chip that loops in SRAM, with interrupts masked as after a reset. */
export function idleChip() {
  // With no program in flash, the boot ROM would set UART0 up for ISP.
  const loops = new Uint8Array(new Uint32Array(8).fill(0xeafffffe).buffer);
  const machine = new Machine({ images: [parseImage('loop.bin', loops)] });
  machine.probe.poke(0x40000000, Uint8Array.of(0xfe, 0xff, 0xff, 0xea));
  machine.probe.setRegister('cpsr', 0xd3);
  machine.probe.setRegister(15, 0x40000000);
  return contextOf(machine);
}

/** The example, once it has drawn its first frames. */
export function runningExample() {
  const machine = new Machine({ images: [readImage(join(EXAMPLE, 'lcd-demo.elf'))] });
  machine.runFor(0.2);
  return contextOf(machine);
}

/** An MCB2300 whose firmware has filled the display and taken an address. */
export function runningKit(beforeRun?: (context: ViewContext) => void) {
  const context = contextOf(new Machine({ images: [readImage(kitFirmware())], board: chooseBoard(KIT_BOARD) }));
  beforeRun?.(context);
  context.machine.runFor(0.2);
  return context;
}
