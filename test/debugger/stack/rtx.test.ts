import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../../dap/client';
import { needs } from '../../support/toolchain';

test.runIf(needs('arm-none-eabi-gcc')).each(['-marm', '-mthumb -DLATER_VERSION'])(
  "RTX's tasks are threads, whether they have waited or were interrupted: %s",
  async (flags) => {
    const client = await Client.debug({
      files: [resolve('test/debugger/stack/fixtures/rtx.c')],
      flags: flags.split(' '),
    });
    expect((await client.request('threads')).threads).toEqual([{ id: 1, name: 'CPU' }]);
    await client.runTo('idle');
    const seen = [];
    for (const { id, name } of (await client.request('threads')).threads) {
      const frames = await client.stack(id);
      const { result } = await client.request('evaluate', { expression: 'argument', frameId: frames.at(-1).id });
      seen.push([name, frames.map((frame) => frame.name), result]);
    }
    expect(seen.sort()).toEqual([
      ['counter (ready, priority 1)', ['spin', 'counter'], '11'],
      ['os_idle_demon (running, priority 0)', ['os_idle_demon'], '12'],
      ['reader (waiting for a mailbox, priority 2)', ['wait_for_mail', 'reader'], '10'],
    ]);
  },
);
