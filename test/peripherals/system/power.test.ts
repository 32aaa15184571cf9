import { describe, expect, test } from 'vitest';
import { SystemBench } from './system-bench';

describe('power modes', () => {
  test.each(['irq', 'fiq'])('idle stops only the CPU, until %s', (line) => {
    const chip = new SystemBench();
    const clock = chip.system.clock('PCLK_TIMER0', 'PCTIM0');
    expect([chip.write({ PCON: 1 }).runCycles(40).stopped, clock.ticks]).toEqual([true, 10]);
    chip[line].set(true);
    expect([chip.stopped, chip.read('PCON')]).toEqual([false, 0]);
  });

  test('idle ends at once if an interrupt is pending', () => {
    const chip = new SystemBench();
    chip.irq.set(true);
    expect(chip.write({ PCON: 1 }).stopped).toBe(false);
  });

  test('sleep stops all clocks, turns the PLL off and clears the dividers', () => {
    const chip = new SystemBench().useCrystal().startPll();
    const clock = chip.system.clock('PCLK_TIMER0', 'PCTIM0');
    chip.write({ INTWAKE: 1 << 15, PCON: 0x81 });
    expect([chip.stopped, clock.hz, chip.system.irc.hz]).toEqual([true, 0, 0]);
    expect(['PLLSTAT', 'CCLKCFG', 'USBCLKCFG', 'SCS'].map((name) => chip.peek(name))).toEqual([11, 0, 0, 0x20]);
    chip.system.wakeLine('RTCWAKE').set(true);
    // 4096 periods at 12 MHz are 341 µs.
    expect([chip.wait(340).stopped, chip.wait(5).stopped]).toEqual([true, false]);
    expect([chip.cpuHz, clock.hz, chip.read('PCON'), chip.diagnostics]).toEqual([12e6, 3e6, 0, []]);
  });

  test('a bare feed after waking connects the PLL too early', () => {
    const chip = new SystemBench().startPll(0x23).write({ INTWAKE: 1 << 15, PCON: 0x81 });
    chip.system.wakeLine('RTCWAKE').set(true);
    expect(chip.wait(10).feed({ CCLKCFG: 3 }).diagnostics).toEqual(['pll-sequence']);
  });

  test('power-down ends only on a source in INTWAKE, once the RC oscillator and flash have started', () => {
    const chip = new SystemBench().write({ INTWAKE: 1 << 1, PCON: 2 });
    chip.irq.set(true);
    chip.signal('EINT0').apply(false);
    expect(chip.wait(1000).stopped).toBe(true);
    chip.signal('EINT1').apply(false);
    expect([chip.wait(159).stopped, chip.wait(2).stopped]).toEqual([true, false]);
  });

  test('an EINT flag left set keeps the chip from staying down', () => {
    const chip = new SystemBench().write({ INTWAKE: 1 });
    chip.signal('EINT0').apply(false);
    chip.signal('EINT0').apply(true);
    expect(chip.write({ PCON: 2 }).wait(200).stopped).toBe(false);
    expect(chip.write({ EXTINT: 1, PCON: 2 }).wait(200).stopped).toBe(true);
  });

  test('deep power-down ends with a reset, and only through the RTC', () => {
    const chip = new SystemBench().write({ INTWAKE: 1, PCON: 0x82 });
    chip.signal('EINT0').apply(false);
    expect(chip.wait(1000).resets).toEqual([]);
    chip.system.wakeLine('RTCWAKE').set(true);
    expect([chip.wait(1000).resets, chip.stopped]).toEqual([['power-on'], false]);
  });

  test('a reset ends power-down', () => {
    const chip = new SystemBench().useCrystal().write({ PCON: 2 });
    expect(chip.diagnostics).toEqual(['no-wake-up-source']);
    expect([chip.reset('external').stopped, chip.cpuHz, chip.system.irc.hz]).toEqual([false, 4e6, 4e6]);
  });

  test('a reserved mode stops nothing', () => {
    const chip = new SystemBench().write({ PCON: 3 });
    expect([chip.stopped, chip.diagnostics]).toEqual([false, ['reserved-power-mode']]);
  });
});

describe('external interrupts', () => {
  test('a level flag cannot be cleared while the pin is active', () => {
    const chip = new SystemBench();
    chip.signal('EINT2').apply(false);
    expect([chip.write({ EXTINT: 4 }).read('EXTINT'), chip.requests.EINT2.level]).toEqual([4, true]);
    chip.signal('EINT2').apply(true);
    expect(chip.read('EXTINT')).toBe(4);
    expect([chip.write({ EXTINT: 4 }).read('EXTINT'), chip.requests.EINT2.level]).toEqual([0, false]);
  });

  test.each([
    ['falling', 0, [8, 0]],
    ['rising', 8, [0, 8]],
  ])('a %s edge sets the flag once', (_, EXTPOLAR, expected) => {
    const chip = new SystemBench().write({ EXTMODE: 8, EXTPOLAR, EXTINT: 8 });
    const flags = [false, true].map((level) => {
      chip.signal('EINT3').apply(level);
      const flag = chip.read('EXTINT');
      expect(chip.write({ EXTINT: 8 }).read('EXTINT')).toBe(0);
      return flag;
    });
    expect(flags).toEqual(expected);
  });

  test('an input with no pin sets nothing, whatever its polarity', () => {
    const chip = new SystemBench();
    chip.signal('EINT0').route(false);
    expect(chip.write({ EXTPOLAR: 1 }).read('EXTINT')).toBe(0);
    chip.signal('EINT0').route(true);
    expect(chip.read('EXTINT')).toBe(1);
  });
});

describe('reset', () => {
  test('RSID gathers causes as the manual lays out', () => {
    const chip = new SystemBench();
    expect(chip.read('RSID')).toBe(0b1001);
    chip.write({ RSID: 0b1000 });
    const causes = ['watchdog', 'external', 'watchdog', 'brown-out', 'power-on'];
    expect(causes.map((cause) => chip.reset(cause).read('RSID'))).toEqual([0b0101, 0b0011, 0b0111, 0b1011, 0b1001]);
  });

  test('two bits of SCS outlast a warm reset', () => {
    const chip = new SystemBench().write({ SCS: 0x2b });
    const { fastGpio, emcResetDisabled, mciPowerActiveHigh } = chip.system.configuration;
    const lines = () => [fastGpio.level, emcResetDisabled.level, mciPowerActiveHigh.level];
    expect(lines()).toEqual([true, true, true]);
    expect([chip.reset('watchdog').wait(1000).read('SCS'), lines()]).toEqual([0x0a, [false, true, true]]);
    expect([chip.reset('brown-out').read('SCS'), lines()]).toEqual([0, [false, false, false]]);
  });

  test('the boot ROM has the vectors until it hands over', () => {
    const chip = new SystemBench();
    const before = chip.changes.vectors;
    expect(chip.system.configuration.vectors).toBe('boot ROM');
    chip.system.finishBoot('flash');
    expect(chip.read('MEMMAP')).toBe(1);
    expect([chip.write({ MEMMAP: 2 }).system.configuration.vectors, chip.changes.vectors - before]).toEqual([
      'SRAM',
      2,
    ]);
  });
});

describe('brown-out', () => {
  const at = (chip, volts) => {
    chip.system.supply.setVolts(volts);
    return [chip.requests.BOD.level, chip.stopped];
  };

  test('below 2.95 V interrupts, and below 2.65 V holds the chip in reset', () => {
    const chip = new SystemBench().write({ RSID: 15 });
    expect([3, 2.9, 2.6, 2.5, 2.8, 3.3].map((volts) => at(chip, volts))).toEqual([
      [false, false],
      [true, false],
      [true, true],
      [true, true],
      [true, false],
      [false, false],
    ]);
    expect([chip.resets, chip.read('RSID')]).toEqual([['brown-out'], 8]);
  });

  test('BORD disables the reset, and BOGD the interrupt too', () => {
    expect(at(new SystemBench().write({ PCON: 0x10 }), 2.5)).toEqual([true, false]);
    expect(at(new SystemBench().write({ PCON: 0x08 }), 2.5)).toEqual([false, false]);
  });

  test('a supply below 1 V comes back as power-on', () => {
    const chip = new SystemBench().write({ RSID: 15, PCON: 0x08 });
    expect([at(chip, 0)[1], at(chip, 2)[1], at(chip, 3.3)[1]]).toEqual([true, true, false]);
    expect([chip.resets, chip.read('RSID')]).toEqual([['power-on'], 0b1001]);
  });

  test.each([
    [0x02, false],
    [0x06, true],
  ])('with PCON %d, a sagging supply leaves the CPU stopped: %s', (PCON, stopped) => {
    const chip = new SystemBench().write({ INTWAKE: 1 << 14, PCON });
    at(chip, 2.8);
    expect(chip.wait(1000).stopped).toBe(stopped);
  });
});
