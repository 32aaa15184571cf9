import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { afterAll, expect, test } from 'vitest';
import { Debugger } from '../../src/debugger/debugger';

const cwd = mkdtempSync(join(tmpdir(), 'lpc24xx-'));
afterAll(() => rmSync(cwd, { recursive: true }));

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

const descriptors = () => (existsSync('/dev/fd') ? readdirSync('/dev/fd').length : 0);
const sockets = () => process.getActiveResourcesInfo().filter((kind) => /TCP|UDP/.test(kind)).length;

test('fifty restarts keep no port, no open file and no memory of an earlier machine', async () => {
  writeFileSync(join(cwd, 'card.img'), new Uint8Array(1 << 20));
  const settings = {
    ...{ cwd, images: [resolve('examples/lcd-demo/lcd-demo.elf')], board: 'olimex-lpc2478-stk' },
    ...{ uartPorts: { uart1: 0 }, tcpPorts: { 80: 0 }, udpPorts: { 7: 0 }, sdCard: 'card.img', usbDrive: 'card.img' },
    ...{ pcapFile: 'a.pcap', canLogFile: 'can.log', dacFile: 'a.wav', memoryFiles: { battery: 'battery.bin' } },
  };
  const debug = await Debugger.open(settings, () => performance.now());
  debug.breakpoints.replace('test', [{ kind: 'data', access: 'write', address: 0x7fd00000, length: 4 }]);
  const memories: WeakRef<object>[] = [];
  const counts = new Set<string>();
  for (let n = 0; n < 50; n++) {
    memories.push(new WeakRef(debug.machine.bus.arena.memory));
    debug.continue();
    await nextTurn();
    await debug.restart();
    await nextTurn();
    await nextTurn();
    counts.add(`${descriptors()} descriptors, ${sockets()} sockets`);
  }
  await nextTurn();
  collectGarbage();
  expect(memories.flatMap((memory, n) => (memory.deref() ? n : []))).toEqual([]);
  expect([...counts]).toHaveLength(1);
  await debug.close();
  await expect.poll(sockets).toBe(0);
});
