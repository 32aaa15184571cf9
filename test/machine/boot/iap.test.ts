import { describe, expect, test } from 'vitest';
import { needs } from '../../support/toolchain';
import { built, bytesOf, diagnosticIds, machineWith, peek } from './programs';

const TABLE = 0x40001000;
const BUFFER = 0x40002000;
const KHZ = 4000;

/** Calls IAP once, with the table that the test has filled, and waits for the next one. */
const CALLER = `
  int main(void) {
    volatile unsigned *table = (unsigned *)${TABLE};
    for (;;) {
      while (!table[5]) {}
      ((void (*)(volatile unsigned *, volatile unsigned *))0x7FFFFFF1)(table, table);
      table[5] = 0;
    }
  }`;

function chip(flags = ['-O1']) {
  const machine = machineWith([built({ sources: { 'main.c': CALLER }, flags })]);
  const start = (...words: number[]) => machine.probe.poke(TABLE, bytesOf([...[...words, 0, 0, 0, 0].slice(0, 5), 1]));
  const word = (address: number) => machine.probe.peekWord(address);
  const call = (...words: number[]) => {
    start(...words);
    do machine.runFor(1e-4);
    while (word(TABLE + 20));
    return [word(TABLE), word(TABLE + 4), word(TABLE + 8)];
  };
  const milliseconds = (...words: number[]) => {
    const before = machine.seconds;
    call(...words);
    return Math.round((machine.seconds - before) * 1e3);
  };
  return { machine, start, call, word, milliseconds };
}

describe.runIf(needs('arm-none-eabi-gcc'))('IAP', () => {
  test.each(['-marm', '-mthumb'])('gives the part and the version to %s code', (state) => {
    const { call } = chip(['-O1', state]);
    expect(call(54).slice(0, 2)).toEqual([0, 0x1701ff35]);
    expect(call(55).slice(0, 2)).toEqual([0, 0x0304]);
  });

  test('writes, compares, checks and erases a sector', () => {
    const { machine, call, word } = chip();
    machine.probe.poke(BUFFER, bytesOf([0xffffffff, 0xcafef00d]));
    expect([call(53, 9, 9)[0], call(50, 9, 9)[0], call(51, 0x10100, BUFFER, 256, KHZ)[0]]).toEqual([0, 0, 0]);
    expect(call(56, 0x10100, BUFFER, 256)[0]).toBe(0);
    expect(call(56, 0x10000, BUFFER, 256).slice(0, 2)).toEqual([10, 4]);
    expect(call(53, 9, 9)).toEqual([8, 0x104, 0xcafef00d]);
    expect([call(50, 9, 9)[0], call(52, 9, 9, KHZ)[0], word(0x10104)]).toEqual([0, 0, 0xffffffff]);
    expect(diagnosticIds(machine)).toEqual([]);
  });

  test('an erase takes 100 ms, and a write 1 ms for 256 bytes', () => {
    const { call, milliseconds } = chip();
    call(50, 20, 27);
    expect([milliseconds(52, 21, 27, KHZ), milliseconds(51, 0x68000, BUFFER, 4096, KHZ)]).toEqual([100, 16]);
  });

  test('a write protects its sector again, and can only clear bits', () => {
    const { machine, call, word } = chip();
    const write = (value: number) => {
      machine.probe.poke(BUFFER, bytesOf([value]));
      return call(51, 0x7d000, BUFFER, 256, KHZ)[0];
    };
    call(50, 27, 27);
    expect([write(0xff00ff00), write(0)]).toEqual([0, 9]);
    call(50, 27, 27);
    expect([write(0x0ff00ff0), word(0x7d000)]).toEqual([0, 0x0f000f00]);
    expect(diagnosticIds(machine)).toEqual(['iap-error', 'flash-not-erased']);
  });

  test('the boot block is at the top of flash too, and cannot be changed', () => {
    const { call, word } = chip();
    expect(word(0x7fff0)).toBe(word(0x7ffffff0));
    expect(word(0x7e070)).toBe(4);
    expect([call(50, 28, 28)[0], call(51, 0x7e000, BUFFER, 256, KHZ)[0], call(49)[0]]).toEqual([7, 5, 1]);
  });

  test('code that was written runs in place of what ran before', () => {
    const source = `
      static unsigned page[64] = { 0, 0xE12FFF1E };
      static void iap(unsigned a, unsigned b, unsigned c, unsigned d) {
        unsigned table[5] = { a, b, c, d, 4000 };
        ((void (*)(unsigned *, unsigned *))0x7FFFFFF1)(table, table);
      }
      int main(void) {
        int sum = 0;
        for (int n = 1; n <= 2; n++) {
          page[0] = 0xE3A00000 + n; /* mov r0, #n */
          iap(50, 8, 8, 0), iap(52, 8, 8, 4000), iap(50, 8, 8, 0), iap(51, 0x8000, (unsigned)page, 256);
          for (int i = 0; i < 20000; i++) sum += ((int (*)(void))0x8000)();
        }
        return sum / 20000;
      }`;
    expect(machineWith([built({ sources: { 'main.c': source } })]).runFor(2)).toEqual({ kind: 'exit', status: 3 });
  });

  test('a wrong clock, and interrupts with vectors in flash, are pointed out at the call', () => {
    const { machine, call, word } = chip();
    machine.probe.poke(0xfffff010, bytesOf([1 << 4]));
    call(50, 9, 9);
    call(52, 9, 9, 72000);
    expect(diagnosticIds(machine)).toEqual(['iap-clock', 'iap-interrupts']);
    // BX
    expect(word(machine.sim.diagnostics.all[0].pc)! >>> 4).toBe(0xe12fff1);
  });

  test('command 57 enters ISP', () => {
    const { machine, start } = chip();
    let text = '';
    machine.chip.uarts[0].output.on((byte) => (text += String.fromCharCode(byte)));
    start(57);
    machine.chip.uarts[0].type(Buffer.from('?'));
    machine.runFor(0.1);
    expect([text, peek(machine, 'MEMMAP'), diagnosticIds(machine)]).toEqual(['Synchronized\r\n', 0, []]);
  });
});
