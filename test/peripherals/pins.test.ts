import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/formats/input-error';
import { PINS, pinsOfPackage } from '../../src/peripherals/pins/pin-table';
import { PinBench } from '../support/pin-bench';

const described = (chip: PinBench, name: string) => chip.pins.describe().find((pin) => pin.name === name);

describe('the pin table', () => {
  test('the 208-pin packages have 160 port pins and the LPC2458 has 136, each in a place of its own', () => {
    for (const [pinPackage, count] of [
      ['lqfp208', 160],
      ['tfbga208', 160],
      ['tfbga180', 136],
      ['lqfp144', 104],
      ['lqfp100', 70],
    ] as const) {
      expect(pinsOfPackage(pinPackage).size).toBe(count);
      expect(new Set(PINS.map((pin) => pin.positions[pinPackage]).filter(Boolean)).size).toBe(count);
    }
    expect(PINS.map((pin) => pin.name)).toEqual(PINS.map((pin) => `P${pin.port}.${pin.bit}`));
  });
});

describe('routing', () => {
  test('a signal reaches its pin only once PINSEL selects it, with what it was driving', () => {
    const chip = new PinBench();
    const txd = chip.pins.signal('TXD0');
    txd.drive(false);
    expect([txd.routed, txd.pins, chip.pad('P0.2').level]).toEqual([false, [], true]);
    expect(txd.choices).toEqual(['P0.2 (PINSEL0 bits 5:4 = 01)']);
    chip.write({ PINSEL0: 1 << 4 });
    expect([txd.routed, txd.pins, chip.pad('P0.2').level]).toEqual([true, ['P0.2'], false]);
  });

  test('an input sees its idle level until it has a pin, and hears of both routing and edges', () => {
    const chip = new PinBench();
    const rxd = chip.pins.signal('RXD0');
    const heard = [];
    rxd.onChange((level) => heard.push(level));
    rxd.onRouting(() => heard.push(rxd.pins.join()));
    chip.pins.drive('P0.3', 'low');
    expect(rxd.level).toBe(true);
    chip.write({ PINSEL0: 1 << 6 });
    chip.pins.drive('P0.3', 'high');
    chip.pins.drive('P0.3', 'low');
    chip.write({ PINSEL0: 0 });
    expect(heard).toEqual(['P0.3', false, true, false, '', true]);
  });

  test('an output drives all of its pins, and an input uses the one with the lowest port number', () => {
    const chip = new PinBench().write({ PINSEL0: 1 << 30, PINSEL4: 2, PINSEL3: 3 << 20, PINSEL7: 2 << 14 });
    chip.pins.signal('TXD1').drive(false);
    expect([chip.pad('P0.15').level, chip.pad('P2.0').level]).toEqual([false, false]);
    expect(described(chip, 'P2.0').sharedWith).toEqual(['P0.15']);
    chip.pins.drive('P3.23', 'low');
    expect(chip.pins.signal('CAP0[0]').level).toBe(true);
    chip.pins.drive('P1.26', 'low');
    expect(chip.pins.signal('CAP0[0]').level).toBe(false);
  });

  test('the GPIO direction counts only while the pin is GPIO', () => {
    const chip = new PinBench().write({ IO0DIR: 1 << 3 });
    expect(chip.pad('P0.3').chipDrive).toBe('low');
    chip.write({ PINSEL0: 1 << 6 });
    expect(chip.pad('P0.3').chipDrive).toBeUndefined();
  });

  test('the trace port takes the low pins of port 2 whatever PINSEL4 says', () => {
    const chip = new PinBench().write({ FIO2DIR: 0xffff, PINSEL10: 8 });
    expect(chip.pad('P2.0').selected).toBe('TRACECLK');
    expect(chip.read('FIO2PIN') & 0xffff).toBe(0x3ff);
    expect(chip.write({ PINSEL10: 0 }).read('FIO2PIN') & 0xffff).toBe(0);
  });

  test('a part lacks pins and functions', () => {
    const chip = new PinBench({ present: pinsOfPackage('tfbga180'), hasLcd: false, missingSignals: ['D23'] });
    chip.write({ PINSEL7: 1 << 14, PINSEL4: 3, PINSEL11: 1 });
    expect(chip.pins.describe()).toHaveLength(136);
    expect(chip.read('FIO3PIN')).toBe(0x0780ffff);
    expect(described(chip, 'P3.23').reserved).toBe(true);
    expect(chip.pad('P2.0').selected).toBe('TRACECLK');
    expect(chip.pins.signal('CAP2[0]').choices).toEqual(['P0.4 (PINSEL0 bits 9:8 = 11)']);
    expect(() => chip.pins.drive('P2.14', 'low')).toThrow('This part has no pin P2.14');
  });

  test('a misspelt signal is refused', () => {
    expect(() => new PinBench().pins.signal('TXD9')).toThrow('TXD9');
  });
});

describe('pads', () => {
  test('after reset every pin with a resistor is pulled up', () => {
    const chip = new PinBench();
    expect(['IO0PIN', 'IO1PIN', 'FIO4PIN'].map((name) => chip.read(name))).toEqual([
      0x1fffffff, 0xffffffff, 0xffffffff,
    ]);
  });

  test('PINMODE 11 pulls down, and with 10 the pin keeps its last level', () => {
    const chip = new PinBench();
    const levels = [2, 3, 2, 0].map((PINMODE2) => chip.write({ PINMODE2 }).pad('P1.0').level);
    expect(levels).toEqual([true, false, false, true]);
  });

  test("the chip's output beats the user, who beats a device, which beats the board's resistor and then the chip's", () => {
    const chip = new PinBench();
    const pad = chip.pad('P2.5');
    const edges = chip.record('P2.5');
    pad.pull('down');
    pad.drive(true);
    chip.pins.drive('P2.5', 'low');
    chip.write({ FIO2SET: 1 << 5, FIO2DIR: 1 << 5 });
    chip.write({ FIO2DIR: 0 });
    chip.pins.drive('P2.5', 'release');
    pad.drive(undefined);
    pad.pull('none');
    expect(edges.map(([, level]) => Number(level))).toEqual([0, 1, 0, 1, 0, 1, 0, 1]);
  });

  test('of two devices on a pin, the one that pulls low wins until it lets go', () => {
    const chip = new PinBench();
    const [one, other] = ['one', 'other'].map((owner) => chip.pins.pad('P2.5', owner));
    one.drive(false);
    other.drive(true);
    other.drive(undefined);
    expect(other.level).toBe(false);
    one.drive(undefined);
    expect(other.level).toBe(true);
  });

  test('the I2C0 pads only pull low, even as GPIO', () => {
    const chip = new PinBench().write({ IO0DIR: 1 << 27 });
    expect(chip.pad('P0.27').chipDrive).toBe('low');
    chip.write({ IO0SET: 1 << 27 });
    expect([chip.pad('P0.27').chipDrive, chip.pad('P0.27').level]).toEqual([undefined, true]);
    chip.pad('P0.27').drive(false);
    expect(chip.read('IO0PIN') & (1 << 27)).toBe(0);
  });

  test('a voltage reads as a TTL level, until an analogue function turns the digital side off', () => {
    const chip = new PinBench();
    const levels = [0.8, 2].map((volts) => (chip.pins.drive('P0.23', volts), chip.pad('P0.23').level));
    expect(levels).toEqual([false, true]);
    chip.write({ PINSEL1: 1 << 14 });
    expect([chip.pad('P0.23').level, chip.pad('P0.23').volts]).toEqual([false, 2]);
  });

  test('a device hears when the chip treats a pin differently, though its level stays', () => {
    const chip = new PinBench();
    const pad = chip.pad('P0.24');
    const heard = [];
    pad.onChipChange(() => heard.push([pad.chipDrive, pad.chipPull, pad.selected]));
    chip.write({ IO0SET: 1 << 24, IO0DIR: 1 << 24, PINMODE1: 2 << 16, PINSEL0: 1 });
    expect(heard).toEqual([
      ['high', 'up', 'GPIO'],
      ['high', 'none', 'GPIO'],
    ]);
    chip.write({ PINSEL1: 1 << 16 });
    expect(heard.at(-1)).toEqual([undefined, 'none', 'AD0[1]']);
  });

  test('a device may drive one pin from the listener of another', () => {
    const chip = new PinBench();
    chip.pad('P2.0').onChange((level) => chip.pad('P2.1').drive(level));
    const edges = chip.record('P2.1');
    chip.write({ FIO2DIR: 1, FIO2SET: 1, FIO2CLR: 1 });
    expect(edges.map(([, level]) => level)).toEqual([false, true, false]);
  });

  test('a listener to a port hears of pins that change together once, until it stops', () => {
    const chip = new PinBench().write({ FIO3DIR: 0xff });
    const heard = [];
    const watch = chip.pins.portPads[3].watch(0x0f, (levels, changed) => heard.push([levels & 0xff, changed]));
    chip.write({ FIO3PIN: 0x35, FIO3SET: 0x80 });
    watch.stop();
    chip.write({ FIO3PIN: 0 });
    expect(heard).toEqual([[0x35, 0x05]]);
  });

  test('an input can be set for a later cycle, and outlasts a reset of the chip', () => {
    const chip = new PinBench().write({ PINSEL4: 1 << 20 });
    const edges = chip.record('P2.10');
    chip.pins.drive('p2.10', 'low', 400);
    chip.runPclk(200).resetChip();
    expect(edges).toEqual([[100, false]]);
    expect(chip.pad('P2.10').selected).toBe('GPIO');
  });

  test.each([
    ['P5.0', 'high'],
    ['P0.0', NaN],
    ['P0.0', -1],
    ['P0.0', 12],
    ['P0.0', 'up'],
  ])('driving %s to %s is refused', (pin, drive) => {
    expect(() => new PinBench().pins.drive(pin, drive as any)).toThrow(InputError);
  });
});

test('a description gives all that lies behind a pin', () => {
  const chip = new PinBench().write({ PINSEL1: 1 << 18, PINMODE1: 2 << 18, PINSEL0: 2 << 4 });
  chip.pins.drive('P0.25', 1.5);
  expect(described(chip, 'P0.25')).toMatchObject({
    positions: { lqfp208: '14', tfbga208: 'F1' },
    functions: ['GPIO', 'AD0[2]', 'I2SRX_SDA', 'TXD3'],
    selected: 1,
    reserved: false,
    pull: 'none',
    direction: 'peripheral',
    volts: 1.5,
    forcedVolts: 1.5,
    pinsel: { register: 'PINSEL1', lsb: 18, value: 1 },
    pinmode: { register: 'PINMODE1', lsb: 18, value: 2 },
  });
  expect(described(chip, 'P0.2').reserved).toBe(true);
  expect(described(chip, 'P0.27')).toMatchObject({ pinmode: undefined, pull: 'none', direction: 'input' });
});

describe('the LCD port', () => {
  test('its mode decides which line a pin carries, and leaves unused pins their usual function', () => {
    const chip = new PinBench().write({ PINSEL4: 1 << 24, PINSEL0: 1 << 8 });
    const selected = (PINSEL11) => ['P2.12', 'P0.4'].map((pin) => chip.write({ PINSEL11 }).pad(pin).selected);
    expect(selected(0b1110)).toEqual(['EINT2', 'I2SRX_CLK']);
    expect(selected(0b1011)).toEqual(['LCDVD[3]', 'I2SRX_CLK']);
    expect(selected(0b1111)).toEqual(['LCDVD[18]', 'LCDVD[0]']);
  });

  test('each missing step of the set-up is named', () => {
    const chip = new PinBench();
    expect(chip.pins.lcdPinsProblem()).toContain('LCDPE');
    expect(chip.write({ PINSEL11: 0b1011 }).pins.lcdPinsProblem()).toContain('P2.2 (PINSEL4 bits 5:4 = 11)');
    expect(chip.write({ PINSEL4: 0xfff }).pins.lcdPinsProblem()).toContain('data line');
    expect(chip.write({ PINSEL4: 0xfffff }).pins.lcdPinsProblem()).toBeUndefined();
    expect(chip.write({ PINSEL10: 8 }).pins.lcdPinsProblem()).toContain('PINSEL10');
  });

  test('lending its pins to LEDs is forgiven, until the next reset', () => {
    const chip = new PinBench().write({ PINSEL4: 0xfffff, PINSEL11: 0b1011 }).write({ PINSEL4: 0 });
    expect(chip.pins.lcdPinsProblem()).toBeUndefined();
    expect(chip.resetChip().write({ PINSEL11: 0b1011 }).pins.lcdPinsProblem()).toContain('LCDDCLK');
  });
});

test('restoring brings back routing, drivers and floating levels, and tells no listener', () => {
  const build = () => {
    const chip = new PinBench();
    const edges = chip.record('P0.3');
    chip.pins.signal('RXD0').onChange((level) => edges.push([-1, level]));
    return { chip, edges };
  };
  const { chip } = build();
  chip.write({ PINSEL0: 0x50, PINMODE2: 3, FIO2DIR: 3, FIO2SET: 1 }).write({ PINMODE2: 2 });
  chip.pins.signal('TXD0').drive(false);
  chip.pad('P0.3').drive(false);
  chip.pins.drive('P0.23', 1.2);
  const copy = build();
  copy.chip.sim.store.restore(chip.sim.store.save());
  expect(copy.chip.pins.describe()).toEqual(chip.pins.describe());
  expect(copy.chip.sim.store.save()).toEqual(chip.sim.store.save());
  expect(copy.edges).toEqual([]);
  copy.chip.pad('P0.3').drive(true);
  expect(copy.edges).toEqual([
    [-1, true],
    [0, true],
  ]);
});
