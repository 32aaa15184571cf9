import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../dap/client';
import { DEMO, scratchFolder } from '../support/cli';

const ASK = ['wait-serial: commands.', 'write-serial: "speed 7\\r"', 'wait-serial: OK'];

function scenarioOf(steps: string[]) {
  const scenario = join(scratchFolder(), 's.yaml');
  writeFileSync(scenario, `image: ${DEMO}\nsteps:\n${steps.map((step) => `- ${step}\n`).join('')}`);
  return scenario;
}

const resultsOf = (client: Client) =>
  client.events.flatMap(({ event, body }) => (event === 'scenarioStep' && body.result) || []);
const breakIn = (client: Client, ...names: string[]) =>
  client.request('setFunctionBreakpoints', { breakpoints: names.map((name) => ({ name })) });

test('breakpoints, steps and going back leave the results as a plain run has them', async () => {
  const scenario = scenarioOf([...ASK, 'delay: 1ms', 'expect: speed == 8']);
  const plain = new Client();
  await plain.open({ scenario, noDebug: true });
  expect(await plain.go('configurationDone')).toEqual({ exitCode: 1 });

  const client = await Client.launch({ scenario });
  await breakIn(client, 'uart_print');
  for (let stops = 0; stops < 3; stops++) {
    expect((await client.go('continue')).reason).toBe('function breakpoint');
    for (const command of ['next', 'stepOut', 'stepBack', 'stepIn']) await client.go(command);
  }
  await breakIn(client);
  const stop = await client.go('continue');
  expect(stop).toMatchObject({ reason: 'exception', text: expect.stringContaining('s.yaml:7: Step 5') });
  expect(await client.request('exceptionInfo')).toMatchObject({ description: expect.stringContaining('speed is 7') });
  expect(resultsOf(client)).toHaveLength(5);
  expect(resultsOf(client)).toEqual(resultsOf(plain));
});

test('after a change to the past, the scenario goes on from there', async () => {
  const scenario = scenarioOf([...ASK, 'expect: speed == 7 && palette_index == 1']);
  const client = await Client.launch({ scenario, runToEntryPoint: '' });
  expect(resultsOf(client).at(-1).failure.actual).toBe('speed is 7, palette_index is 0');
  await breakIn(client, 'console_init');
  await client.go('reverseContinue');
  await breakIn(client);
  await client.evaluate('palette_index = 1', 0, 'repl');
  await client.request('continue');
  await client.until(() => client.printed('console').includes('The scenario "s" passed'));
  expect(resultsOf(client).map(({ index }) => index)).toEqual([0, 1, 2, 3, 0, 1, 2, 3]);
  expect(resultsOf(client)[4].output).toBe(resultsOf(client)[0].output);
  expect(client.debug.running).toBe(true);
});

test('a restart plays it again, and the launch configuration overrules the file', async () => {
  const scenario = scenarioOf(['delay: 1ms', 'expect-pin: { part-id: button1, value: 1 }']);
  await expect(new Client().open({ scenario })).rejects.toThrow('s.yaml:4: The board generic has no pins on a device');
  const client = await Client.launch({ scenario, board: 'ea-lpc2478', runToEntryPoint: '' });
  await client.go('restart');
  expect(resultsOf(client).map(({ failure }) => failure?.expected)).toEqual(
    Array(2).fill([undefined, 'P0.10 is 1']).flat(),
  );
});
