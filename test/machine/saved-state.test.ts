import { createHash } from 'node:crypto';
import { serialize } from 'node:v8';
import { describe, expect, test } from 'vitest';
import { readImage } from '../../src/formats/read-image';
import { chooseBoard } from '../../src/machine/board';
import { PRESET_NAMES } from '../../src/machine/boards/presets';
import { Machine } from '../../src/machine/machine';
import { compile, needs } from '../support/toolchain';

/** The test programs' stacks need 64 kB of SRAM. */
const boardNamed = (board: string) =>
  chooseBoard({ board, device: chooseBoard({ board }).part.name === 'LPC2378' ? 'lpc2388' : undefined });

const exerciser = (board: string) =>
  compile({
    files: ['test/machine/fixtures/exerciser.c'],
    flags: ['-O1', `-DSTATIC_BANKS=${boardNamed(board).part.staticBanks}`],
  });

const CASES = [
  ...PRESET_NAMES.map((board) => ({ board, program: 'the exerciser', file: () => exerciser(board), seconds: 0.02 })),
  { board: 'olimex-lpc2478-stk', program: 'the LCD demo', file: () => 'examples/lcd-demo/lcd-demo.elf', seconds: 0.1 },
];

/** Memory is compared by its digest, which is quicker than byte by byte. */
function digest(value: unknown): unknown {
  if (value instanceof Uint8Array) return createHash('md5').update(value).digest('hex');
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, digest(each)]));
}

/** Works every control and the touch screen, now and soon. */
function play({ devices, cycles, chip }: Machine) {
  for (const { name, controls } of devices.list()) {
    for (const control of controls) {
      devices.setControl(name, control.name, control.most);
      devices.setControl(name, control.name, control.least, cycles + 100_000);
    }
  }
  if (devices.touchScreen) devices.touch({ x: 100, y: 50 });
  chip.uarts[0].type(Buffer.from('help\r'));
}

function lookAtEverything(machine: Machine) {
  const { chip, probe, devices, bus } = machine;
  for (const { base, size } of bus.regions) probe.peek(base, Math.min(size, 0x400));
  for (const peripheral of chip.peripherals) {
    for (const { address } of peripheral.registers) probe.peekWord(address);
  }
  const blocks = chip.peripherals.map((peripheral) => [peripheral.summary(), peripheral.fifos()]);
  return digest({ blocks, pins: chip.pins.describe(), devices: devices.list(), screen: machine.screen() });
}

describe.runIf(needs('arm-none-eabi-gcc')).each(CASES)('$program on $board', ({ board, file, seconds }) => {
  const build = () => new Machine({ board: boardNamed(board), images: [readImage(file())] });
  function running() {
    const machine = build();
    const faults = [];
    machine.cpu.exceptions.taken.on(({ kind }) => kind !== 'irq' && faults.push(kind));
    machine.runFor(seconds);
    play(machine);
    expect([machine.runFor(0.00123).kind, faults]).toEqual(['time', []]);
    return machine;
  }

  test('has the same future in a new machine that is restored from mid-run', () => {
    const [first, second] = [running(), build()];
    const saved = first.save();
    const before = serialize(saved);
    second.restore(saved);
    for (const machine of [first, second]) machine.runFor(0.02);
    expect(digest(second.save())).toEqual(digest(first.save()));
    expect(lookAtEverything(second)).toEqual(lookAtEverything(first));
    expect(serialize(saved).equals(before)).toBe(true);
  });

  test('runs the same whether or not everything is looked at', () => {
    const [watched, alone] = [running(), running()];
    const end = alone.seconds + 0.005;
    for (let n = 0; n < 8; n++) {
      watched.runFor(0.000377);
      lookAtEverything(watched);
    }
    for (const machine of [watched, alone]) machine.runUntil(end);
    expect(digest(watched.save())).toEqual(digest(alone.save()));
  });
});
