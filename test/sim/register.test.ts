import { describe, expect, test } from 'vitest';
import { bit, bits } from '../../src/sim/field';
import { Line } from '../../src/sim/line';
import { Peripheral } from '../../src/sim/peripheral';
import { ALL_LANES, Register } from '../../src/sim/register';
import { Bench } from '../support/bench';

describe('write rules', () => {
  // The four bits hold every pairing of an old value (1100) and a written one (1010).
  test.each([
    ['plain', 0b1010],
    ['never', 0b1100],
    ['oneToClear', 0b0100],
    ['zeroToClear', 0b1000],
    ['setOnly', 0b1110],
  ] as const)('%s, which reaches only the bytes that are written', (write, after) => {
    const register = new Register(0, 'R', '', { F: bits(31, 28, '', { write }) }, { reset: 0xc0000000 });
    register.write(0xa0000000, 0x00ffffff);
    expect(register.get('F')).toBe(0b1100);
    register.write(0xafffffff, 0xff000000);
    expect(register.peek()).toBe(after * 2 ** 28);
  });

  test('a trigger is seen but not stored, and reserved bits are neither set nor stored', () => {
    const seen = [];
    const fields = { GO: bit(0, '', { write: 'trigger' }), MODE: bit(1, '') };
    const register = new Register(0, 'R', '', fields, {
      beforeWrite: () => seen.push(register.value),
      onWrite: (...args) => seen.push(args),
    });
    register.write(0xffff, 0xff);
    expect([seen, register.peek()]).toEqual([[0, [0xff, 0, 0xff]], 0b10]);
  });

  test('a register with no fields is one unsigned word', () => {
    const register = new Register(0, 'R', '', {}, { reset: 0x12345678 });
    register.write(0xabcdabcd, 0xffff0000);
    expect(register.peek()).toBe(0xabcd5678);
  });

  test('the hardware changes a field whatever its rule, and no other', () => {
    const register = new Register(0, 'R', '', { F: bits(5, 4, '', { write: 'never' }) }, { reset: 1 });
    register.set('F', 7);
    expect([register.value, register.is('F')]).toEqual([0x31, true]);
  });
});

class Block extends Peripheral {
  readonly description = 'A block';
  readonly bank = this.word(0x0, 'BANK', '');
  readonly flags = this.word(0x4, 'FLAGS', '', {
    access: 'read-only',
    reset: 5,
    when: () => this.bank.value === 0,
    onRead: () => (this.flags.value = 0),
  });
  readonly command = this.word(0x4, 'COMMAND', '', { access: 'write-only', when: () => this.bank.value === 0 });
  readonly divisor = this.word(0x4, 'DIVISOR', '', { keptOverReset: true, when: () => this.bank.value === 1 });

  summary() {
    return '';
  }
}

describe('the register map', () => {
  function setUp() {
    const chip = new Bench();
    const power = { name: 'PCBLOCK', bit: 3, on: new Line(chip.sim, 'power', true) };
    const block = chip.add(new Block({ ...chip.ports('BLOCK', 0xe0000000), power }));
    return { chip, block, power, map: chip.registers };
  }

  test('peeking has no effect, and reading has', () => {
    const { map } = setUp();
    expect([map.peek(0xe0000004), map.read(0xe0000004), map.read(0xe0000004)]).toEqual([5, 5, 0]);
  });

  test('direction and condition choose among registers at one address', () => {
    const { chip, block, map } = setUp();
    map.write(0xe0000004, 7, ALL_LANES);
    chip.write({ BANK: 1 });
    map.write(0xe0000004, 9, ALL_LANES);
    expect([block.flags.value, block.command.value, map.read(0xe0000004)]).toEqual([5, 7, 9]);
  });

  test('a gap reads as 0 and ignores writes', () => {
    const { map } = setUp();
    map.write(0xe0000008, 7, ALL_LANES);
    expect(map.read(0xe0000008)).toBe(0);
  });

  test('a block that is powered off is out of reach, with one remark that counts the writes', () => {
    const { chip, block, power } = setUp();
    power.on.set(false);
    expect([chip.write({ BANK: 1 }).read('FLAGS'), block.bank.value, block.flags.value]).toEqual([0, 0, 5]);
    expect(chip.sim.diagnostics.all).toMatchObject([
      { id: 'unpowered-peripheral', count: 1, message: expect.stringContaining('PCBLOCK (bit 3)') },
    ]);
  });

  test('a reset spares only what is kept over it', () => {
    const { chip, block } = setUp();
    chip.write({ BANK: 1, divisor: 9 });
    block.reset();
    expect([block.bank.value, block.divisor.value]).toEqual([0, 9]);
  });
});
