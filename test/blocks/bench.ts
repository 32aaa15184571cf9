import { expect } from 'vitest';
import type { Engine } from '../../src/cpu/cpu';
import { readImage } from '../../src/formats/read-image';
import { Machine, type Stop } from '../../src/machine/machine';
import { compile } from '../support/toolchain';

/** What is around the chip for one program in `firmware/`. */
export interface Surroundings {
  /** What the program may ask for with `host`. */
  steps?: Record<string, () => void>;
  /** The mistakes that it makes on purpose. */
  diagnostics?: string[];
  /** Checks what was seen from outside. */
  afterwards?: () => void;
}

export type Wiring = (machine: Machine) => Surroundings;

const TIME_LIMIT = 5;

/**
 * Runs a program to its end, and fails unless all its checks and those of its surroundings hold.
 * @param advance Runs the machine some of the way.
 */
export function runProgram(
  name: string,
  wiring: Wiring,
  engine: Engine,
  advance = (machine: Machine): Stop => machine.runUntil(TIME_LIMIT),
): Machine {
  const image = readImage(compile({ files: [`test/blocks/firmware/${name}.c`], flags: ['-O1', '-Wall', '-Werror'] }));
  const machine = new Machine({ images: [image], engine, warmUp: 16 });
  const { steps = {}, diagnostics = [], afterwards } = wiring(machine);
  let step = '';
  machine.semihosting.output.on((text) => {
    step = Buffer.from(text).toString();
    machine.halt();
  });

  let stop: Stop;
  do {
    stop = advance(machine);
    if (stop.kind === 'halted') steps[step]();
  } while (stop.kind === 'halted' || (stop.kind === 'time' && machine.seconds < TIME_LIMIT));

  const failure = machine.probe.peek(image.elf!.symbols.named('failure')!.address, 16);
  const [line, value, least, most] = new Uint32Array(failure.buffer);
  const { pc } = machine.cpu.registers;
  const problem = line ? `${name}.c:${line} saw ${value}, not ${least} to ${most}` : `PC is 0x${pc.toString(16)}`;
  const { all } = machine.sim.diagnostics;
  const remarks = all.map(({ message }) => message).join('\n');
  expect(stop, `${problem}\n${remarks}`).toEqual({ kind: 'exit', status: 0 });
  expect(
    all.map(({ id }) => id),
    remarks,
  ).toEqual(diagnostics);
  afterwards?.();
  return machine;
}
