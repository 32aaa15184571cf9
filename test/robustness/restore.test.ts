import { expect, test } from 'vitest';
import { idleChip } from '../views/context';
import { differences } from './inspection';

test('a pin interrupt that is enabled later leaves no trace in a restored state', () => {
  const chip = idleChip().write({ PINSEL4: 1, PWM1MR0: 100, PWM1MR1: 50, PWM1PCR: 1 << 9, PWM1TCR: 9 });
  const { machine } = chip;
  machine.runFor(0.001);
  const saved = machine.save();
  chip.write({ IO2IntEnR: 1 });
  machine.restore(saved);
  expect(differences(saved, machine.save())).toEqual([]);
});
