import { parseImage, type Image } from '../../../src/formats/image';
import { readImage } from '../../../src/formats/read-image';
import { chooseBoard } from '../../../src/machine/board';
import { Machine } from '../../../src/machine/machine';
import { compile, type Build } from '../../support/toolchain';

const SPIN = 0xeafffffe;

export const bytesOf = (words: number[]) => new Uint8Array(Uint32Array.from(words).buffer);
export const raw = (words: number[], address = 0, name = 'raw.bin') => parseImage(name, bytesOf(words), address);

/** Eight vectors that each branch to themselves, and a word for code read protection. */
export function spinner(protection = 0xffffffff): Image {
  return raw([...new Array(0x1fc / 4).fill(SPIN), protection]);
}

export const built = (build: Build) => readImage(compile(build));
export const machineWith = (images: Image[], device?: string) =>
  new Machine({ images, board: chooseBoard({ device }) });
export const diagnosticIds = (machine: Machine) => machine.sim.diagnostics.all.map(({ id }) => id);
export const peek = (machine: Machine, name: string) => machine.registers.named(name)!.peek();

export function reset(machine: Machine) {
  machine.pressReset(undefined);
  machine.runFor(0);
}

export function resetIntoIsp(machine: Machine) {
  machine.chip.pins.drive('P2.10', 'low');
  reset(machine);
  machine.chip.pins.drive('P2.10', 'release');
}
