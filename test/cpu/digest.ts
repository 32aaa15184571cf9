import type { Machine } from '../../src/machine/machine';

/** Saved state in a form that compares quickly. */
export function digest(machine: Machine) {
  const text = (_, value) => (value instanceof Uint8Array ? Buffer.from(value).toString('hex') : value);
  return Object.fromEntries(Object.entries(machine.save()).map(([name, data]) => [name, JSON.stringify(data, text)]));
}
