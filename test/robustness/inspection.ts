import { isDeepStrictEqual } from 'node:util';
import type { Machine } from '../../src/machine/machine';
import type { SavedState } from '../../src/sim/state';
import type { View } from '../../src/views/view';
import { VIEWS } from '../../src/views/views';
import { contextOf } from '../views/context';

const QUERIES: Record<string, unknown[] | undefined> = {
  registers: [{ open: ['U0RBR', 'VICAddress'] }],
  lcd: [{ pixel: { x: 1, y: 1 } }, { buffer: { address: '0x40000000', width: 8, height: 8 } }],
  pins: [null],
  interrupts: [{ open: 6 }],
  board: [null],
};

/** The names of the pieces of state that differ. */
export function differences(one: SavedState, other: SavedState): string[] {
  return Object.keys(one).filter((name) => !isDeepStrictEqual(one[name], other[name]));
}

/** Looks at all that a panel can show. Throws if that changes the machine, or a text shows a failed sum. */
export function inspect(machine: Machine) {
  const before = machine.save();
  const context = contextOf(machine);
  const shown: unknown[] = machine.chip.peripherals.map((block) => [block.summary(), block.fifos()]);
  shown.push(machine.screen(), machine.devices.list(), machine.sim.diagnostics.all);
  for (const [id, view] of Object.entries(VIEWS) as [string, View<never>][]) {
    const memory = view.remember?.(context);
    for (const query of QUERIES[id] ?? []) shown.push(view.render(context, query as never, memory));
  }
  checkSums(shown);
  const changed = differences(before, machine.save());
  if (changed.length > 0) throw new Error(`Looking changed ${changed.join(', ')}`);
}

function checkSums(value: unknown, key = '') {
  if (
    Number.isNaN(value) ||
    (typeof value === 'string' && /NaN|Infinity|(?<!is )undefined(?! instr)|\[object/.test(value))
  ) {
    throw new Error(`A panel shows ${key}: ${value}`);
  }
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || key === 'blocks') return;
  for (const name in value) checkSums(value[name as keyof object], name);
}
