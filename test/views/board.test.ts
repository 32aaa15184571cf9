import { describe, expect, test } from 'vitest';
import { boardView } from '../../src/views/board';
import { needs } from '../support/toolchain';
import { runningKit } from './context';

describe.runIf(needs('arm-none-eabi-gcc'))('the Board view', () => {
  function bench() {
    const context = runningKit();
    const device = (name: string, before?: any) =>
      boardView.render(context, null, before).devices.find((each) => each.name === name)!;
    const set = (device: string, control: string, value: number) => {
      boardView.act(context, { kind: 'set', device, control, value });
      context.machine.runFor(0.08);
    };
    return { context, device, set };
  }

  test('a knob reaches the firmware, whose LEDs and text follow and are marked', () => {
    const { context, device, set } = bench();
    const before = boardView.remember?.(context);
    set('knob', 'position', 1);
    expect(device('display').display?.rows).toEqual(['Hello, LPC2388  ', '3.30 V   Count 0']);
    expect(device('led6', before).lights[0]).toMatchObject({ on: true, percent: 100, changed: true });
    expect(device('led0', before).lights[0]).toMatchObject({ on: true, changed: false });
    expect(device('led7').lights[0].percent).toBe(25);
  });

  test('a text display has the dots of its characters, and lists its pins', () => {
    const { display, pins } = bench().device('display');
    const firstCharacter = display?.dots.slice(1, 8).map((line) => line.slice(1, 6));
    expect(firstCharacter).toEqual(['#   #', '#   #', '#   #', '#####', '#   #', '#   #', '#   #']);
    expect(pins.map(({ pin }) => pin).join(' ')).toBe('P1.24 P1.25 P1.26 P1.27 P1.28 P1.29 P1.31');
  });

  test('firmware counts two taps that were made at a stop', () => {
    const { context, device } = bench();
    for (const value of [1, 0, 1, 0])
      boardView.act(context, { kind: 'press', device: 'eint0', control: 'pressed', value });
    for (let batch = 0; batch < 30; batch++) {
      context.machine.runFor(0.01);
      boardView.advance?.(context);
    }
    expect(device('display').display?.rows[1]).toMatch(/Count 2$/);
    expect(device('eint0').controls[0].value).toBe(0);
  });

  test('the reset button starts the firmware again, and a value out of range is refused', () => {
    const { context, device, set } = bench();
    set('eint0', 'pressed', 1);
    set('eint0', 'pressed', 0);
    expect(device('display').display?.rows[1]).toMatch(/Count 1$/);
    boardView.act(context, { kind: 'reset' });
    context.machine.runFor(0.2);
    expect(context.peek('RSID') & 2).toBe(2);
    expect(() => set('knob', 'position', 2)).toThrow('from 0 to 1');
  });
});
