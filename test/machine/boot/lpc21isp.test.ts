import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { readImage } from '../../../src/formats/read-image';
import type { Stop } from '../../../src/machine/machine';
import { compile, needs, runTool } from '../../support/toolchain';
import { machineWith, reset } from './programs';

/** The table makes it two sectors long. */
const PROGRAM = `
  static const volatile unsigned char table[4200] = { [0] = 40, [4199] = 2 };
  int main(void) { return table[0] + table[4199]; }`;

test.runIf(needs('arm-none-eabi-gcc', 'lpc21isp', 'socat'))(
  'lpc21isp programs, verifies and starts a blank chip',
  async () => {
    const folder = mkdtempSync(join(tmpdir(), 'lpc24xx-isp-'));
    const [hex, port] = [join(folder, 'program.hex'), join(folder, 'port')];
    const cable = spawn('socat', [`PTY,link=${port},rawer`, 'STDIO']);
    onTestFinished(() => {
      cable.kill();
      rmSync(folder, { recursive: true, force: true });
    });
    runTool('arm-none-eabi-objcopy', ['-O', 'ihex', compile({ sources: { 'main.c': PROGRAM } }), hex]);
    while (!existsSync(port)) await sleep(10);

    const machine = machineWith([]);
    const [uart] = machine.chip.uarts;
    let reply: number[] = [];
    let stop: Stop | undefined;
    uart.output.on((byte) => reply.push(byte));
    cable.stdout.on('data', (bytes: Buffer) => {
      uart.type(bytes);
      // Long enough for the longest line at 9600 baud, and for an erase.
      stop = machine.runFor(0.25);
      cable.stdin.write(Uint8Array.from(reply));
      reply = [];
    });

    const tool = spawn('lpc21isp', ['-verify', hex, port, '115200', '12000']);
    onTestFinished(() => void tool.kill());
    let log = '';
    tool.stdout.on('data', (text) => (log += text));
    const [status] = await once(tool, 'close');

    expect(log).toMatch(/LPC2478[^]*Download Finished and Verified correct/);
    expect(status).toBe(0);
    expect(stop).toEqual({ kind: 'exit', status: 42 });
    const [{ bytes }] = readImage(hex).segments;
    expect(machine.probe.peek(32, bytes.length - 32)).toEqual(bytes.slice(32));
    // Only the checksum that lpc21isp wrote gets it past the boot ROM.
    reset(machine);
    expect(machine.runFor(0.1)).toEqual({ kind: 'exit', status: 42 });
  },
  60_000,
);
