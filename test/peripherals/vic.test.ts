import { describe, expect, test } from 'vitest';
import { Vic } from '../../src/peripherals/vic';
import { Line } from '../../src/sim/line';
import { Bench } from '../support/bench';

const TIMER0 = 1 << 4;
const UART0 = 1 << 6;
const I2S = 2 ** 31;

/** Every source is enabled, and the handler of channel n is at 0x1000 + n. */
function bench() {
  const chip = new Bench();
  const [irq, fiq] = ['irq', 'fiq'].map((name) => new Line(chip.sim, name));
  const vic = chip.add(new Vic({ ...chip.ports('VIC', 0xfffff000), irq, fiq }));
  for (let n = 0; n < 32; n++) chip.write({ [`VICVectAddr${n}`]: 0x1000 + n });
  return Object.assign(chip, { vic, irq, fiq }).write({ VICIntEnable: 0xffffffff });
}

/** Runs handlers that withdraw their software requests until IRQ falls, and gives their channels. */
function serveAll(chip: ReturnType<typeof bench>) {
  const channels = [];
  while (chip.irq.level && channels.length <= 32) {
    const channel = chip.read('VICAddress') - 0x1000;
    chip.write({ VICSoftIntClear: 1 << channel, VICAddress: 0 });
    channels.push(channel);
  }
  return channels;
}

describe('requests', () => {
  test('the raw status shows a request whether or not it is enabled', () => {
    const chip = bench().write({ VICIntEnClr: TIMER0 });
    chip.vic.requestLine('TIMER0', 'timer').set(true);
    expect([chip.read('VICRawIntr'), chip.read('VICIRQStatus'), chip.irq.level]).toEqual([TIMER0, 0, false]);
    chip.write({ VICIntEnable: TIMER0 });
    expect([chip.read('VICIRQStatus'), chip.irq.level]).toEqual([TIMER0, true]);
  });

  test('zeros change neither the enables nor the software requests', () => {
    const chip = bench().write({ VICSoftInt: I2S }).write({ VICSoftInt: UART0, VICSoftIntClear: 0 });
    chip.write({ VICIntEnClr: 0xffff, VICIntEnable: TIMER0 });
    expect([chip.read('VICSoftInt'), chip.read('VICIntEnable')]).toEqual([I2S + UART0, 0xffff0010]);
  });

  test('the blocks on a channel and its software request are ORed', () => {
    const chip = bench().write({ VICSoftInt: 1 << 8 });
    const lines = ['PWM0', 'PWM1'].map((owner) => chip.vic.requestLine('PWM0_1', owner));
    for (const line of lines) line.set(true);
    chip.write({ VICSoftIntClear: 1 << 8 });
    expect(lines.map((line) => (line.set(false), chip.read('VICRawIntr')))).toEqual([1 << 8, 0]);
  });

  test('a request that the handler leaves set interrupts again', () => {
    const chip = bench().write({ VICSoftInt: UART0 });
    expect([chip.read('VICAddress'), chip.irq.level]).toEqual([0x1006, false]);
    expect(chip.write({ VICAddress: 0 }).irq.level).toBe(true);
  });

  test("a reset disables every source but leaves the blocks' requests", () => {
    const chip = bench();
    chip.vic.requestLine('UART0', 'uart').set(true);
    chip.vic.reset();
    chip.vic.afterReset();
    expect([chip.read('VICRawIntr'), chip.read('VICIntEnable'), chip.irq.level]).toEqual([UART0, 0, false]);
  });
});

describe('priorities', () => {
  test('all begin at 15, and among equals the lowest channel goes first', () => {
    const chip = bench().write({ VICSoftInt: I2S + UART0 + TIMER0 });
    expect([chip.read('VICVectPriority9'), serveAll(chip)]).toEqual([15, [4, 6, 31]]);
  });

  test('a lower number goes before a lower channel', () => {
    const chip = bench().write({ VICVectPriority31: 0, VICVectPriority6: 14, VICSoftInt: I2S + UART0 + TIMER0 });
    expect(serveAll(chip)).toEqual([31, 6, 4]);
  });

  test('a 0 in the software mask holds a level back', () => {
    const chip = bench().write({ VICVectPriority4: 3, VICSWPriorityMask: 0xfff7, VICSoftInt: UART0 + TIMER0 });
    expect([serveAll(chip), serveAll(chip.write({ VICSWPriorityMask: 0xffff }))]).toEqual([[6], [4]]);
  });
});

describe('nesting', () => {
  test('only a more urgent level interrupts a handler, and each write of VICAddress ends the innermost', () => {
    const chip = bench().write({ VICVectPriority6: 5, VICVectPriority4: 5, VICVectPriority31: 4, VICSoftInt: UART0 });
    chip.read('VICAddress');
    expect(chip.write({ VICSoftInt: TIMER0 }).irq.level).toBe(false);
    expect([chip.write({ VICSoftInt: I2S }).irq.level, chip.read('VICAddress')]).toEqual([true, 0x101f]);
    expect(chip.vic.inService.map(({ channel }) => channel)).toEqual([6, 31]);
    expect(chip.write({ VICSoftIntClear: I2S + UART0, VICAddress: 0 }).irq.level).toBe(false);
    expect(serveAll(chip.write({ VICAddress: 0 }))).toEqual([4]);
  });

  test("a debugger's look at VICAddress begins no service", () => {
    const chip = bench().write({ VICSoftInt: UART0 });
    expect([chip.peek('VICAddress'), chip.irq.level, chip.vic.inService]).toEqual([0x1006, true, []]);
  });

  test('it survives saving and restoring', () => {
    const chip = bench().write({ VICSoftInt: UART0 });
    chip.read('VICAddress');
    const copy = bench();
    copy.sim.store.restore(chip.sim.store.save());
    expect(copy.write({ VICSoftInt: TIMER0 }).irq.level).toBe(false);
    expect(serveAll(copy.write({ VICAddress: 0 }))).toEqual([4, 6]);
  });
});

describe('FIQ', () => {
  test('a selected source goes to FIQ alone, and the status tells several apart', () => {
    const chip = bench().write({ VICIntSelect: TIMER0 + I2S, VICSoftInt: TIMER0 + I2S });
    expect([chip.fiq.level, chip.read('VICFIQStatus')]).toEqual([true, TIMER0 + I2S]);
    expect([chip.irq.level, chip.read('VICIRQStatus')]).toEqual([false, 0]);
    expect(chip.write({ VICIntEnClr: TIMER0 + I2S }).fiq.level).toBe(false);
  });

  test('it outranks the most urgent IRQ handler', () => {
    const chip = bench().write({ VICIntSelect: TIMER0, VICVectPriority6: 0, VICSoftInt: UART0 });
    chip.read('VICAddress');
    expect(chip.write({ VICSoftInt: TIMER0 }).fiq.level).toBe(true);
  });
});

test('User mode never reaches VICProtection, and nothing else once that is set', () => {
  const chip = bench();
  const privileged = () => [0xfffff020, 0xfffff010].map((address) => chip.vic.isPrivileged(address));
  expect(privileged()).toEqual([true, false]);
  chip.write({ VICProtection: 1 });
  expect(privileged()).toEqual([true, true]);
});
