/** Runs a few lines of assembly on the whole machine, in each engine. */
import { expect } from 'vitest';
import { readImage } from '../../src/formats/read-image';
import { Machine } from '../../src/machine/machine';
import { compile } from '../support/toolchain';

export const RAM = 0x40000000;
export const RESERVED = 0x50000000;

/** Each vector but reset's loads R12 with its own address and goes to `handler`, which by default ends the snippet. */
const PRELUDE = `
  .syntax unified
  .section .vectors, "ax"
  .global _start
  _start: b start
  .irp vector, 0x04, 0x08, 0x0C, 0x10, 0x14, 0x18, 0x1C
    b vector_\\vector
  .endr
  .irp vector, 0x04, 0x08, 0x0C, 0x10, 0x14, 0x18, 0x1C
    vector_\\vector: mov r12, #\\vector
    b handler
  .endr
  .macro enter_thumb
    adr r11, . + 9
    bx r11
    .thumb
  .endm`;

export interface Outcome {
  readonly machine: Machine;
  /** R0 to R15. */
  readonly r: number[];
  readonly cpsr: number;
  readonly spsr: number;
  /** A label's address. */
  at(label: string): number;
  words(address: number, count: number): number[];
}

/** Assembles a snippet that runs in SRAM or flash, from reset, up to the label `end` that follows it. */
export function assemble(source: string, { inRam = false, engine = 'interpreter', warmUp = 0 } = {}) {
  const text = `${PRELUDE}
    start: ldr pc, =snippet
    ${source.includes('handler:') ? '' : 'handler: ldr pc, =arm_end'}
    .ltorg
    ${inRam ? '.section .ram, "awx"' : ''}
    snippet: ${source}
    end: b .
    .balign 4
    .arm
    arm_end: b .
    .ltorg`;
  const linkerScript = 'SECTIONS { .text 0 : { *(.vectors) } .ram 0x40008000 : { *(.ram) } }';
  const image = readImage(compile({ sources: { 'snippet.s': text }, bare: true, linkerScript }));
  const machine = new Machine({ images: [image], engine: engine as any, warmUp });
  return { machine, at: (label: string) => image.elf.symbols.named(label).address };
}

/** The translator has seen the snippet many times before the run that counts, and must agree with the interpreter. */
export function run(source: string, { inRam = false } = {}): Outcome {
  const [interpreted, translated] = ['interpreter', 'translator'].map((engine) => {
    const { machine, at } = assemble(source, { inRam, engine });
    const start = machine.save();
    machine.cpu.setBreakpoints([at('end'), at('arm_end')]);
    for (let round = 0; round < (engine === 'translator' ? 30 : 1); round++) {
      machine.restore(start);
      expect(machine.runFor(1).kind).toBe('breakpoint');
    }
    const { registers } = machine.cpu;
    const r = Array.from({ length: 16 }, (_, n) => registers.get(n));
    const words = (address, count) => Array.from({ length: count }, (_, n) => machine.probe.peekWord(address + 4 * n));
    return { machine, at, words, r, cpsr: registers.cpsr, spsr: registers.getSpsr() };
  });
  const visible = ({ r, cpsr, spsr, machine, words }: Outcome) => [r, cpsr, spsr, machine.cycles, words(RAM, 32)];
  expect(visible(translated)).toEqual(visible(interpreted));
  return interpreted;
}
