import type { PinRow } from '../../src/protocol/pins';

export const ROLES = {
  input: 'GPIO in',
  output: 'GPIO out',
  peripheral: 'Peripheral',
  memory: 'Memory bus',
  problem: 'Problem',
} as const;

/** What a pin is used for, which decides its colour. */
export function roleOf(pin: PinRow): keyof typeof ROLES {
  if (pin.problem) return 'problem';
  return pin.functions[pin.selected].block === 'EMC' ? 'memory' : pin.direction;
}

export function functionOf(pin: PinRow): string {
  return pin.functions[pin.selected].name;
}

export function levelOf(pin: PinRow): string {
  return pin.reading ?? (pin.level ? 'high' : 'low');
}

export function isInUse(pin: PinRow): boolean {
  return pin.direction !== 'input' || pin.forcedVolts !== undefined;
}
