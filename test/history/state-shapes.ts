import { join } from 'node:path';
import { ROOT } from '../../scripts/project';
import { chooseBoard } from '../../src/machine/board';
import { PRESET_NAMES } from '../../src/machine/boards/presets';
import { Machine } from '../../src/machine/machine';

export const FIXTURE_BOARD = 'generic';

export function fixturesOf(version: number) {
  const stem = join(ROOT, 'test', 'history', 'fixtures', `version-${version}`);
  return { machine: `${stem}.machine`, shapes: `${stem}.shapes.gz` };
}

function shapeOf(value: unknown): string {
  if (typeof value !== 'object' || value === null) return value === null ? 'null' : typeof value;
  if (ArrayBuffer.isView(value)) return `${value.constructor.name}(${value.byteLength})`;
  if (Array.isArray(value)) return `[${[...new Set(value.map(shapeOf))].join(' | ')}] × ${value.length}`;
  return `{${Object.entries(value)
    .map(([key, each]) => `${key}: ${shapeOf(each)}`)
    .sort()
    .join(', ')}}`;
}

/** A line for each name and shape of state at power-on, with the presets that have it unless all do. */
export function stateShapes(): string[] {
  const boards = new Map<string, string[]>();
  for (const board of PRESET_NAMES) {
    for (const [name, value] of Object.entries(new Machine({ board: chooseBoard({ board }) }).save())) {
      const line = `${name} = ${name.startsWith('memory.') ? 'pages' : shapeOf(value)}`;
      boards.set(line, [...(boards.get(line) ?? []), board]);
    }
  }
  return [...boards]
    .flatMap(([line, names]) =>
      names.length === PRESET_NAMES.length ? line : names.map((board) => `${line} on ${board}`),
    )
    .sort();
}
