import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Client } from '../dap/client';
import { scratchFolder } from '../support/cli';
import { needs } from '../support/toolchain';
import { forbidStorms, randomSteps } from './abuse';
import { Dice, seeds } from './dice';
import { floodFirmware } from './flood';
import { wildProgram } from './wild-code';

async function launch(image: Uint8Array | string) {
  const cwd = scratchFolder();
  const executable = typeof image === 'string' ? image : join(cwd, 'a.bin');
  if (typeof image !== 'string') writeFileSync(executable, image);
  // Each look at this clock ends the batch, so a turn of the event loop is one slice.
  let milliseconds = 0;
  const client = new Client({ now: () => (milliseconds += 10) });
  await client.open({ executable, cwd, board: 'ea-lpc2478', runToEntryPoint: '' });
  await client.request('setExceptionBreakpoints', { filters: [] });
  await client.request('configurationDone');
  forbidStorms(client.debug.machine);
  return client;
}

/** Pauses after two slices, and asks what VS Code would. */
async function pause(client: Client) {
  await nextTurn();
  await nextTurn();
  await client.request('pause', { threadId: 1 });
  expect(client.debug.running).toBe(false);
  expect(client.events.findLast(({ event }) => event === 'stopped' || event === 'continued')?.event).toBe('stopped');
  expect((await client.stack()).length).toBeGreaterThan(0);
  expect(client.printed('important')).toBe('');
}

test.each(seeds(4))('random code can be paused, unwound and stepped (seed %i)', async (seed) => {
  const dice = new Dice(seed);
  const client = await launch(wildProgram(dice));
  await pause(client);
  for (let n = 0; n < 12; n++) {
    const { seconds } = client.debug.machine;
    client.debug.jumpTo(4 * dice.below(0x1000));
    await client.request(dice.pick(['continue', 'continue', 'next', 'stepIn']), { threadId: 1 });
    await pause(client);
    expect(client.debug.machine.seconds - seconds).toBeLessThan(0.01);
  }
});

test.each(seeds(3))('Pause answers whatever has been written to the registers (seed %i)', async (seed) => {
  const client = await launch(new Uint8Array(new Uint32Array(8).fill(0xeafffffe).buffer));
  await pause(client);
  const { machine } = client.debug;
  for (const [n, step] of randomSteps(machine, seed, 300).entries()) {
    step.run(machine);
    if (n % 60 !== 0) continue;
    await client.request('continue', { threadId: 1 });
    await pause(client);
  }
});

test.runIf(needs('arm-none-eabi-gcc'))('Pause answers in a flood of long semihosting writes', async () => {
  const client = await launch(floodFirmware('semihosting', 30_000));
  while (client.printed('stdout') === '') await nextTurn();
  await pause(client);
  expect(client.printed('stdout').length).toBeLessThan(2e6);
});
