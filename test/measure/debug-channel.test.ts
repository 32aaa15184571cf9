import { describe, expect, test } from 'vitest';
import { fixture } from '../dap/client';
import { compile, needs } from '../support/toolchain';
import { open } from './open';

const CHANNEL = `
#include "${fixture('chip.h')}"
static unsigned status(void) { unsigned v; asm volatile("mrc p14, 0, %0, c0, c0" : "=r"(v)); return v; }
static unsigned take(void) { unsigned v; asm volatile("mrc p14, 0, %0, c1, c0" : "=r"(v)); return v; }
static void give(unsigned v) { asm volatile("mcr p14, 0, %0, c1, c0" :: "r"(v)); }
static void put(unsigned v) { while (status() & 2) {} give(v); }
static unsigned raw(void) { return REGISTER(0xFFFFF008) & 0xC; }
`;

async function run(main: string, typed = '') {
  const { machine, history } = await open(compile({ sources: { 'main.c': CHANNEL + main }, flags: ['-O1'] }));
  let output = '';
  machine.semihosting.output.on((bytes) => (output += Buffer.from(bytes).toString()));
  history.runUntil(0.002);
  machine.debugChannel.type(Buffer.from(typed));
  const stop = history.runUntil(0.02);
  return { stop, history, output: () => output };
}

describe.runIf(needs('arm-none-eabi-gcc'))('the debug communications channel', () => {
  test('W and R shake hands, and VIC channels 3 and 2 follow them', async () => {
    const main = `int main(void) {
      if (status() != 0x70000000 || raw() != 8) return 1;
      asm volatile("mcr p14, 0, %0, c1, c0; mrc p14, 0, r1, c0, c0; ldr r2, [%1]; str r1, [%2]; str r2, [%2, #4]"
        :: "r"('a'), "r"(0xFFFFF008), "r"(0x40008000) : "r1", "r2", "memory");
      if (REGISTER(0x40008000) != 0x70000002 || (REGISTER(0x40008004) & 0xC) != 0) return 2;
      while (!(status() & 1)) {}
      if (status() != 0x70000001 || raw() != 12) return 3;
      if (take() != 'z' || status() != 0x70000000 || raw() != 8) return 4;
      return 0;
    }`;
    const { stop, output } = await run(main, 'z');
    expect([stop, output()]).toEqual([{ kind: 'exit', status: 0 }, 'a']);
  });

  test('an echo by both interrupts is printed once, though it is replayed', async () => {
    const main = `
      static char queue[16]; static unsigned in, out;
      __attribute__((interrupt("IRQ"))) void received(void) { queue[in++] = take() - 32; VICIntEnable = 8; VICAddress = 0; }
      __attribute__((interrupt("IRQ"))) void sent(void) {
        if (out < in) give(queue[out++]); else REGISTER(0xFFFFF014) = 8;
        VICAddress = 0;
      }
      int main(void) {
        REGISTER(0xFFFFF108) = (unsigned)received; REGISTER(0xFFFFF10C) = (unsigned)sent; VICIntEnable = 4;
        for (;;) {}
      }`;
    const { history, output } = await run(main, 'hello');
    const present = history.machine.save();
    history.goTo(0);
    history.runUntil(0.02);
    expect(output()).toBe('HELLO');
    expect(history.machine.save()).toEqual(present);
  });

  test("libdcc's characters and texts are decoded, and other words shown in hexadecimal", async () => {
    const main = `int main(void) {
      put('>' << 16 | 2); put(5 << 16 | 1); put(0x6C6C6568); put('o'); put(0xDEADBEEF);
    }`;
    expect((await run(main)).output()).toBe('>hello\n0xDEADBEEF\n');
  });
});
