import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { Debugger } from '../../src/debugger/debugger';
import type { DebugSettings } from '../../src/debugger/settings';
import { InputError } from '../../src/formats/input-error';
import { chooseBoard } from '../../src/machine/board';
import { PRESET_NAMES } from '../../src/machine/boards/presets';
import { Dice, seeds } from './dice';
import { inspect } from './inspection';
import { mutateBytes, mutateRecord, mutateText } from './mutation';

const cwd = mkdtempSync(join(tmpdir(), 'lpc24xx-'));
afterAll(() => rmSync(cwd, { recursive: true }));

const ELF = readFileSync('examples/lcd-demo/lcd-demo.elf');
const HEX = ':04000000FEFFFFEA16\n:020000044000BA\n:0400100001020304E2\n:0400000540000011A6\n:00000001FF\n';
const SREC = 'S0030000FC\nS1070000FEFFFFEA12\nS30740000014AABB3F\nS5030002FA\nS70540000011A9\n';
const CANDUMP = '(0.000100) can0 123#DEAD T\n(0.000200) can0 1F334455#R4\n  can0  7FF   [2]  01 02\n';
writeFileSync(join(cwd, 'loop.hex'), HEX);

/** A preset written out in full. */
function boardText(preset: string) {
  const { part, devices } = chooseBoard({ board: preset });
  const entries = devices.map(({ name, kind, values }) => [name, { type: kind.type, ...values }]);
  return JSON.stringify({ version: 1, part: part.name, devices: Object.fromEntries(entries) }, null, 1);
}

const records = (text: string) => (dice: Dice) => (dice.oneIn(4) ? mutateText : mutateRecord)(text, dice);

const KINDS: [string, (dice: Dice) => string | Uint8Array, Partial<DebugSettings>][] = [
  ['a.elf', (dice) => mutateBytes(ELF, dice), { images: ['a.elf'] }],
  ['a.hex', records(HEX), { images: ['a.hex'] }],
  ['a.srec', records(SREC), { images: ['a.srec'] }],
  ['a.json', (dice) => mutateText(boardText(dice.pick(PRESET_NAMES)), dice), { board: 'a.json' }],
  ['a.log', (dice) => mutateText(CANDUMP, dice), { canReplay: 'a.log' }],
];

test.each(KINDS)('a damaged %s is run, or refused with its name', async (file, damage, settings) => {
  const outcomes = new Set<string>();
  for (const seed of seeds(40)) {
    writeFileSync(join(cwd, file), damage(new Dice(seed)));
    try {
      const debug = await Debugger.open({ cwd, images: ['loop.hex'], board: 'ea-lpc2468', ...settings }, () => 0);
      debug.machine.runFor(0.001);
      debug.stack();
      if (settings.board) inspect(debug.machine);
      await debug.close();
      outcomes.add('run');
    } catch (error) {
      if (!(error instanceof InputError)) throw new Error(`Seed ${seed}`, { cause: error });
      expect(error.message).toContain(file);
      outcomes.add('refused');
    }
  }
  expect(outcomes).toEqual(new Set(['run', 'refused']));
});
