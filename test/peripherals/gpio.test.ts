import { describe, expect, test } from 'vitest';
import { PinBench } from '../support/pin-bench';

function fastChip() {
  const chip = new PinBench();
  chip.fastGpio.set(true);
  return chip;
}

describe('outputs', () => {
  test('the last write to SET or CLR decides the pin', () => {
    const chip = new PinBench();
    const edges = chip.record('P0.7');
    chip.write({ IO0DIR: 0x80, IO0CLR: 0x80, IO0SET: 0x80 }).write({ IO0CLR: 0x80 });
    expect(edges.map(([, level]) => level)).toEqual([false, true, false]);
    expect(chip.diagnostics).toEqual([]);
  });

  test('SET reads back the latch and PIN the pins', () => {
    const chip = new PinBench().write({ FIO2DIR: 0x0f, FIO2PIN: 0x80000033, FIO2CLR: 1 });
    chip.pins.drive('P2.4', 'low');
    expect([chip.read('FIO2SET'), chip.read('FIO2PIN'), chip.read('FIO2CLR')]).toEqual([0x80000032, 0xffffffe2, 0]);
  });

  test.each([
    [
      'a word under a mask',
      [
        [0x10, 0xffff00ff, 0xffffffff],
        [0x14, 0x0000a500, 0xffffffff],
      ],
    ],
    [
      'a half-word under a mask',
      [
        [0x10, 0x00ff00ff, 0x0000ffff],
        [0x14, 0xa500a500, 0x0000ffff],
      ],
    ],
    ['a byte', [[0x14, 0xa5a5a5a5, 0x0000ff00]]],
  ])('%s puts 0xA5 on P0.8 to P0.15 and leaves the rest', (_, writes) => {
    const chip = fastChip().write({ FIO0DIR: 0xffffffff, FIO0PIN: 0x12345678 });
    for (const [offset, data, lanes] of writes) chip.registers.write(0x3fffc000 + offset, data, lanes);
    expect(chip.write({ FIO0MASK: 0 }).read('FIO0PIN')).toBe(0x1234a578);
  });

  test('masked pins ignore SET and CLR, and read as 0', () => {
    const chip = new PinBench().write({ FIO4DIR: 0xff, FIO4SET: 0x0f, FIO4MASK: 0x3c, FIO4CLR: 0x0f });
    chip.write({ FIO4SET: 0xf0 });
    expect([chip.read('FIO4SET'), chip.read('FIO4PIN') & 0xff]).toEqual([0xcc, 0xc0]);
  });

  test('P0.29 and P0.30 are outputs only together', () => {
    const chip = new PinBench().write({ IO0SET: 3 << 29 });
    const drives = [1, 2, 3].map((pair) => chip.write({ IO0DIR: pair << 29 }).pad('P0.29').chipDrive);
    expect(drives).toEqual([undefined, undefined, 'high']);
  });

  test('a reset makes every pin an input', () => {
    const chip = new PinBench().write({ FIO2DIR: 0x1f1, FIO3DIR: 1 << 31 });
    expect(chip.summaryOf('FIO')).toBe('outputs P2.0, P2.4 to P2.8, P3.31');
    expect(chip.resetChip().read('FIO2PIN')).toBe(0xffffffff);
  });
});

describe('legacy and fast registers', () => {
  test('each set has its own latches, and SCS chooses which reaches ports 0 and 1', () => {
    const chip = new PinBench().write({ IO1DIR: 0xff, IO1SET: 0x0f, FIO1SET: 0x3300, FIO1DIR: 0xff00 });
    expect([chip.read('IO1PIN') & 0xffff, chip.read('IO1SET'), chip.read('FIO1SET')]).toEqual([0xff0f, 0x0f, 0x3300]);
    chip.fastGpio.set(true);
    expect(chip.read('FIO1PIN') & 0xffff).toBe(0x33ff);
  });

  test('driving a pin through the legacy registers while fast GPIO is selected does nothing, and is reported', () => {
    const chip = fastChip().write({ IO0DIR: 1 << 16, IO0CLR: 1 << 16 });
    expect(chip.pad('P0.16').level).toBe(true);
    expect(chip.diagnostics).toEqual(['gpio-mode-mismatch']);
    expect(chip.sim.diagnostics.all[0].message).toMatch(/^IO0CLR .* Use FIO0CLR, or clear GPIOM/);
  });

  test('so is the reverse', () => {
    const chip = new PinBench().write({ FIO1DIR: 1, FIO1SET: 1 });
    expect(chip.sim.diagnostics.all[0].message).toMatch(/^FIO1SET .* Set GPIOM .* IO1SET/);
  });

  test('clearing both sets at start-up draws no remark', () => {
    const chip = fastChip().write({ IO0DIR: 0, FIO0DIR: 0, IO0PIN: 0, FIO0PIN: 0, IO1CLR: 0xffffffff });
    expect(chip.diagnostics).toEqual([]);
  });
});

describe('interrupts', () => {
  test('only enabled edges are flagged', () => {
    const chip = new PinBench().write({ IO0IntEnR: 0b101, IO0IntEnF: 0b110 });
    for (const drive of ['low', 'high'] as const) for (const n of [0, 1, 2, 3]) chip.pins.drive(`P0.${n}`, drive);
    expect(['IO0IntStatR', 'IO0IntStatF', 'IOIntStatus'].map((name) => chip.read(name))).toEqual([0b101, 0b110, 1]);
    chip.write({ IO0IntClr: 0b100 });
    expect([chip.read('IO0IntStatR'), chip.read('IO0IntStatF')]).toEqual([0b001, 0b010]);
  });

  test('both ports share the interrupt, and each has its own wake-up', () => {
    const chip = new PinBench().write({ IO0IntEnF: 1, IO2IntEnF: 1 << 31 });
    const lines = () => [chip.gpioInterrupt.level, chip.wakeUp.port0.level, chip.wakeUp.port2.level];
    chip.pins.drive('P2.31', 'low');
    expect([chip.read('IOIntStatus'), ...lines()]).toEqual([4, true, false, true]);
    chip.pins.drive('P0.0', 'low');
    chip.write({ IO2IntClr: 1 << 31 });
    expect(lines()).toEqual([true, true, false]);
    chip.write({ IO0IntClr: 1 });
    expect(lines()).toEqual([false, false, false]);
  });

  test('an edge before the enable is not remembered, and an output can interrupt', () => {
    const chip = new PinBench().write({ FIO2DIR: 1, IO2IntEnF: 1, IO2IntEnR: 1 });
    expect(chip.gpioInterrupt.level).toBe(false);
    chip.write({ FIO2SET: 1 });
    expect([chip.read('IO2IntStatR'), chip.read('IO2IntStatF')]).toEqual([1, 0]);
  });

  test('enables are back in force after a restore', () => {
    const copy = new PinBench();
    copy.sim.store.restore(new PinBench().write({ IO2IntEnF: 1 << 10 }).sim.store.save());
    copy.pins.drive('P2.10', 'low');
    expect(copy.gpioInterrupt.level).toBe(true);
    expect(copy.summaryOf('GPIOINT')).toBe('falling edge on P2.10');
  });
});
