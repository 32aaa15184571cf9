import { describe, expect, test } from 'vitest';
import { SystemBench } from './system-bench';

const PLOCK = 1 << 26;

describe('oscillators', () => {
  test('the chip starts on the 4 MHz RC oscillator', () => {
    const chip = new SystemBench();
    expect([chip.cpuHz, chip.stopped, chip.peek('IRCTRIM')]).toEqual([4e6, false, 0xa0]);
  });

  test('OSCSTAT follows OSCEN after 4096 periods of the crystal, and falls with it', () => {
    const chip = new SystemBench({ crystalHz: 4.096e6 }).write({ SCS: 0x20 });
    expect(chip.wait(999).read('SCS')).toBe(0x20);
    expect(chip.wait(2).read('SCS')).toBe(0x60);
    expect(chip.write({ SCS: 0x40 }).read('SCS')).toBe(0);
  });

  test('a crystal that is still starting holds the CPU up', () => {
    const chip = new SystemBench().write({ SCS: 0x20, CLKSRCSEL: 1 });
    expect(chip.stopped).toBe(true);
    expect([chip.wait(400).stopped, chip.cpuHz, chip.diagnostics]).toEqual([false, 12e6, []]);
  });

  test.each([
    ['selecting an oscillator that is off', (chip) => chip.write({ CLKSRCSEL: 1 })],
    ['selecting the reserved source', (chip) => chip.write({ CLKSRCSEL: 3 })],
    ['clearing OSCEN while running from the crystal', (chip) => chip.useCrystal().startPll().write({ SCS: 1 })],
  ])('%s stops the CPU', (_, act) => {
    const chip = act(new SystemBench()).wait(1000);
    expect([chip.stopped, chip.diagnostics]).toEqual([true, ['clock-stopped']]);
  });

  test.each([
    [24e6, 0x20, ['oscillator-setting']],
    [12e6, 0x30, ['oscillator-setting']],
    [0, 0x20, ['oscillator-setting']],
    [24e6, 0x30, []],
    [18.432e6, 0x20, []],
  ])('a crystal of %d Hz started with SCS %d', (crystalHz, SCS, diagnostics) => {
    expect(new SystemBench({ crystalHz }).write({ SCS }).diagnostics).toEqual(diagnostics);
  });
});

describe('PLL', () => {
  test('18.432 MHz with N = 16 and M = 125 gives 72 MHz and 48 MHz', () => {
    const chip = new SystemBench({ crystalHz: 18.432e6 }).useCrystal().startPll((15 << 16) | 124);
    expect([chip.cpuHz, chip.system.generator.usbHz, chip.diagnostics]).toEqual([72e6, 48e6, []]);
    expect(chip.read('PLLSTAT')).toBe(0x070f007c);
  });

  test('4 MHz with PLLCFG 0x23, divided by 5, gives 57.6 MHz', () => {
    expect(new SystemBench().startPll(0x23, 4).cpuHz).toBe(57.6e6);
  });

  test('the RTC crystal with PLLCFG 0x12254 gives 71.9995 MHz', () => {
    const chip = new SystemBench().write({ CLKSRCSEL: 2 }).startPll(0x12254);
    expect(chip.cpuHz / 1e6).toBeCloseTo(71.9995, 4);
    expect(chip.diagnostics).toEqual([]);
  });

  test('lock takes 500 µs and raises the interrupt until the PLL is disabled', () => {
    const chip = new SystemBench().feed({ PLLCFG: 0x23 }).feed({ PLLCON: 1 });
    expect([chip.wait(499).read('PLLSTAT') & PLOCK, chip.requests.PLL.level]).toEqual([0, false]);
    expect([chip.wait(2).read('PLLSTAT') & PLOCK, chip.requests.PLL.level]).toEqual([PLOCK, true]);
    expect([chip.feed({ PLLCON: 0 }).read('PLLSTAT') & PLOCK, chip.requests.PLL.level]).toEqual([0, false]);
  });

  test('below 400 kHz lock takes 200 periods of the reference', () => {
    const chip = new SystemBench().feed({ PLLCFG: (19 << 16) | 500 }).feed({ PLLCON: 1 });
    expect([chip.wait(999).system.pll.locked, chip.wait(2).system.pll.locked]).toEqual([false, true]);
  });

  test('PLLC without PLLE connects nothing', () => {
    expect(new SystemBench().feed({ PLLCFG: 0x23, PLLCON: 2 }).cpuHz).toBe(4e6);
  });

  test('a change that is never fed has no effect', () => {
    const chip = new SystemBench().write({ PLLCFG: 0x23, PLLCON: 1 }).wait(30_000);
    expect([chip.read('PLLSTAT'), chip.diagnostics]).toEqual([0, ['pll-not-fed']]);
  });

  test.each([
    ['a wrong second byte', (chip) => chip.write({ PLLFEED: 0xaa }).write({ PLLFEED: 0x5a })],
    ['the wrong order', (chip) => chip.write({ PLLFEED: 0x55 }).write({ PLLFEED: 0xaa })],
    [
      'another APB access in between',
      (chip) => {
        chip.write({ PLLFEED: 0xaa }).system.pll.noteApbAccess(0xe0004000);
        chip.write({ PLLFEED: 0x55 });
      },
    ],
  ])('%s spoils a feed', (_, feed) => {
    const chip = new SystemBench().write({ PLLCON: 1 });
    feed(chip);
    expect([chip.wait(30_000).read('PLLSTAT'), chip.diagnostics]).toEqual([0, ['pll-broken-feed']]);
  });

  test("the feed's own access does not spoil it", () => {
    const chip = new SystemBench().write({ PLLCON: 1, PLLFEED: 0xaa });
    chip.system.pll.noteApbAccess(0xe01fc08c | 0);
    expect(chip.write({ PLLFEED: 0x55 }).system.pll.enabled).toBe(true);
  });

  test.each([
    ['pll-sequence', (chip) => chip.write({ CCLKCFG: 3 }).feed({ PLLCFG: 11 }).feed({ PLLCON: 3 })],
    ['pll-sequence', (chip) => chip.startPll(11, 7).feed({ PLLCFG: 15 })],
    ['pll-out-of-range', (chip) => chip.startPll(7)],
    ['pll-out-of-range', (chip) => chip.startPll(23, 9)],
    ['pll-out-of-range', (chip) => chip.startPll((39 << 16) | 479)],
    ['cpu-clock-too-fast', (chip) => chip.startPll(11, 1)],
    ['mam-too-fast', (chip) => chip.write({ MAMTIM: 3 }).startPll()],
    ['mam-too-fast', (chip) => chip.startPll(11, 5).write({ MAMTIM: 2 })],
  ])('a mistake draws %s', (id, act) => {
    expect(act(new SystemBench().useCrystal()).diagnostics).toEqual([id]);
  });

  test('start-up code that first disconnects and disables the PLL draws no remark, even after ISP', () => {
    for (const afterIsp of [false, true]) {
      const chip = new SystemBench();
      if (afterIsp) chip.system.prepareForIsp();
      chip.feed({ PLLCON: 1 }).feed({ PLLCON: 0 }).useCrystal();
      chip.write({ PLLCFG: 23 }).write({ PLLCFG: (1 << 16) | 23 });
      chip.startPll((1 << 16) | 23).write({ MAMCR: 0, MAMTIM: 4 });
      expect([chip.wait(50_000).cpuHz, chip.diagnostics]).toEqual([72e6, []]);
    }
  });

  test('in ISP the CPU runs at 14.748 MHz with fast GPIO', () => {
    const chip = new SystemBench();
    chip.system.prepareForIsp();
    expect(chip.cpuHz / 1e6).toBeCloseTo(14.748, 2);
    expect(chip.system.configuration.fastGpio.level).toBe(true);
  });

  test('a state saved while locking locks at the same time in another machine', () => {
    const saved = new SystemBench().feed({ PLLCFG: 0x23 }).feed({ PLLCON: 1 }).wait(300).sim.store.save();
    const chip = new SystemBench();
    chip.sim.store.restore(saved);
    expect([chip.wait(199).system.pll.locked, chip.wait(2).system.pll.locked]).toEqual([false, true]);
  });
});

describe('peripheral clocks', () => {
  test('PCLKSEL divides by 4, 1, 2 or 8, but by 6 for CAN', () => {
    const chip = new SystemBench();
    const clocks = [chip.system.clock('PCLK_I2S'), chip.system.clock('PCLK_CAN1')];
    const divisors = [0, 1, 2, 3].map((value) => {
      chip.write({ PCLKSEL1: value << 22, PCLKSEL0: value << 26 });
      return clocks.map((clock) => clock.divisor);
    });
    expect(divisors.flat()).toEqual([4, 4, 1, 1, 2, 2, 8, 6]);
  });

  test('PCLK_RTC keeps its value when 01 is written', () => {
    const chip = new SystemBench().write({ PCLKSEL0: 2 << 18 }).write({ PCLKSEL0: (1 << 18) | 1 });
    expect(chip.read('PCLKSEL0')).toBe((2 << 18) | 1);
  });

  test('a clock stands still while its block is off', () => {
    const chip = new SystemBench();
    const clock = chip.system.clock('PCLK_TIMER2', 'PCTIM2');
    const power = chip.system.powerSwitch('PCTIM2');
    expect([chip.runCycles(400) && clock.ticks, power.on.level, power.bit]).toEqual([0, false, 22]);
    chip.write({ PCONP: 1 << 22 }).runCycles(400);
    expect([clock.ticks, power.on.level]).toEqual([100, true]);
    chip.reset('external').runCycles(400);
    expect([clock.ticks, power.on.level]).toEqual([100, false]);
  });

  test('the clock tree leads from the crystal to each block', () => {
    const chip = new SystemBench();
    chip.system.clock('PCLK_UART0', 'PCUART0');
    chip.system.clock('CCLK', 'PCLCD');
    const lines = (nodes, depth = 0) =>
      nodes.flatMap(({ name, hz, children }) => [`${depth} ${name} ${hz / 1e6}`, ...lines(children, depth + 1)]);
    expect(lines(chip.useCrystal().startPll().system.clockTree())).toEqual([
      '0 Internal RC oscillator 4',
      '0 Main oscillator 12',
      '1 PLL 288',
      '2 CCLK 72',
      '3 PCLK_UART0 18',
      '3 LCD controller 0',
      '2 USB clock 48',
      '0 RTC oscillator 0.032768',
    ]);
  });
});

describe('MAM', () => {
  test.each([
    [0, [3, 3, 3, 3, 3]],
    [1, [0, 3, 3, 3, 3]],
    [2, [0, 3, 0, 3, 0]],
  ])('mode %d with four-cycle fetches', (MAMCR, expected) => {
    const chip = new SystemBench().write({ MAMTIM: 4, MAMCR });
    const { fetch, jump, loop, read, burstRead } = chip.system.mam.waitStates();
    expect([fetch[2], jump[2], loop[2], read[2], burstRead]).toEqual(expected);
  });

  test('the machine hears only of real changes', () => {
    const chip = new SystemBench();
    const before = chip.changes.flashTiming;
    expect(chip.write({ MAMCR: 0, MAMTIM: 7 }).write({ MAMTIM: 1 }).changes.flashTiming - before).toBe(1);
  });
});
