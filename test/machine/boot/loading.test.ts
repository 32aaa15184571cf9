import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/formats/input-error';
import { needs } from '../../support/toolchain';
import { built, bytesOf, diagnosticIds, machineWith, peek, raw, reset, spinner } from './programs';

const SCRIPT = readFileSync(new URL('../../firmware/flash.ld', import.meta.url), 'utf8');

/** Exits with 42 if its variable is fresh, and an SWI and an IRQ both reach their handlers. */
const PROGRAM = `
  #define REG(address) (*(volatile unsigned *)(address))
  static volatile int sum = 30;
  __attribute__((interrupt("SWI"))) void swi_handler(void) { sum += 10; }
  __attribute__((interrupt("IRQ"))) static void on_irq(void) { sum += 2; REG(0xFFFFF01C) = 2; REG(0xFFFFFF00) = 0; }
  int main(void) {
    __asm__ volatile("svc 1");
    REG(0xFFFFF104) = (unsigned)on_irq;
    REG(0xFFFFF010) = REG(0xFFFFF018) = 2;
    for (volatile int i = 0; i < 10; i++) {}
    return sum;
  }`;
const DONE = { kind: 'exit', status: 42 };

/** The ELF entry is `main`, which skips the start-up code as Keil's does. */
function linkedAt(address: number, dataInPlace = false) {
  let script = SCRIPT.replace('0x00000000, LENGTH = 504K', `${address}, LENGTH = 16K`).replace('(_start)', '(main)');
  script = script.replace('0x40000000, LENGTH = 64K', '0x40004000, LENGTH = 16K');
  return built({
    sources: { 'main.c': PROGRAM },
    linkerScript: dataInPlace ? script.replace('AT > flash', '') : script,
  });
}

describe.runIf(needs('arm-none-eabi-gcc'))('a program starts at its reset vector, and again after a reset', () => {
  test.each([
    ['in flash', 0, false, 1],
    ['above a missing boot loader', 0x8000, false, 0],
    ['in SRAM', 0x40000000, true, 2],
    ['in SDRAM', 0xa0000000, true, 0],
    ['in static memory', 0x80000000, false, 0],
  ])('%s', (_, address, dataInPlace, memmap) => {
    const machine = machineWith([linkedAt(address, dataInPlace)]);
    expect(machine.runFor(0.01)).toEqual(DONE);
    reset(machine);
    expect(machine.runFor(0.01)).toEqual(DONE);
    expect([peek(machine, 'MEMMAP'), diagnosticIds(machine)]).toEqual([memmap, []]);
  });

  test('a boot loader that is given too runs first', () => {
    const machine = machineWith([linkedAt(0x8000), spinner()]);
    machine.runFor(0.001);
    expect([machine.cpu.registers.pc, peek(machine, 'MEMMAP')]).toEqual([0, 1]);
  });

  test.each([
    ['low', 'low', 0],
    ['high', 'low', 2],
    ['high', 'high', 1],
  ] as const)('a flashless part with BOOT1 %s and BOOT0 %s boots from CS1', (boot1, boot0, width) => {
    const machine = machineWith([linkedAt(0x80000000)], 'lpc2470');
    machine.chip.pins.drive('P3.15', boot1);
    machine.chip.pins.drive('P3.14', boot0);
    reset(machine);
    expect([peek(machine, 'EMCStaticConfig1'), peek(machine, 'MEMMAP')]).toEqual([width, 3]);
    expect(machine.probe.peek(0x81000000, 64)).toEqual(machine.probe.peek(0, 64));
    expect(machine.runFor(0.1)).toEqual(DONE);
  });
});

test('the checksum is patched, so that the vectors sum to zero', () => {
  const vectors = new Uint32Array(machineWith([spinner()]).probe.peek(0, 32).buffer);
  expect(vectors.reduce((sum, word) => sum + word) % 2 ** 32).toBe(0);
});

test('code at 0 that is no vector table keeps its sixth word, and runs', () => {
  // Six times add r0, r0, #1; b .
  const machine = machineWith([raw([...new Array(6).fill(0xe2800001), 0xeafffffe])]);
  machine.runFor(0.001);
  expect(machine.cpu.registers.get(0)).toBe(6);
});

test('a program without vectors starts at its entry, in Thumb state if that is odd', () => {
  const { registers } = machineWith([{ ...raw([0, 0xe7fee7fe], 0x40000100), entry: 0x40000105 }]).cpu;
  expect([registers.pc, registers.thumb]).toEqual([0x40000104, true]);
});

test('a RAM build finds the crystal running, and a flash build does not', () => {
  const oscillators = [raw([0xeafffffe], 0x40000000), spinner()].map((image) => {
    const machine = machineWith([image]);
    machine.runFor(0.001);
    return peek(machine, 'SCS');
  });
  expect(oscillators).toEqual([0x60, 0]);
});

test('data for a flash program is loaded once, and SDRAM is left for it to start', () => {
  const machine = machineWith([spinner(), raw([7], 0xa0008000)]);
  expect([machine.probe.peekWord(0xa0008000), peek(machine, 'EMCDynamicConfig0')]).toEqual([7, 0]);
  machine.probe.poke(0xa0008000, bytesOf([8]));
  reset(machine);
  expect(machine.probe.peekWord(0xa0008000)).toBe(8);
});

test('images may overlap where they agree', () => {
  expect(machineWith([raw([1, 2], 0x1000), raw([2, 3], 0x1004)]).probe.peek(0x1000, 12)).toEqual(bytesOf([1, 2, 3]));
});

test.each([
  [[raw([0x10008000, 0x101, 0x111, 0x121])], undefined, 'raw.bin is built for a Cortex-M chip'],
  [[raw([1], 0x08000000)], undefined, '0x08000000, where the LPC2478 has no memory'],
  [[raw([1], 0x7fffe000)], undefined, 'has no memory'],
  [[raw([1, 2], 0x7dffc)], undefined, "past the end of the LPC2478's 504 kB of flash"],
  [[raw([1, 2], 0x40007ffc)], 'lpc2378', "past the end of the LPC2378's 32 kB of SRAM"],
  [[spinner()], 'lpc2470', '0x00000000, where the LPC2470 has no memory'],
  [[raw([1, 2], 0, 'a.bin'), raw([3], 4, 'b.bin')], undefined, 'a.bin and b.bin load different bytes at 0x00000004'],
])('refusal %#', (images, device, message) => {
  expect(() => machineWith(images, device)).toThrow(InputError);
  expect(() => machineWith(images, device)).toThrow(message);
});
