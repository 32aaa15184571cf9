import type { ChildProcess } from 'node:child_process';
import { readImage } from '../../src/formats/read-image';
import { Machine } from '../../src/machine/machine';
import { CLI, measure, medians, report } from './measure';
import { computing } from './programs';

const COUNT = 100;

/** Instructions that the program never reaches, spread over the functions that it runs. */
function neverReached(elf: string): number[] {
  const image = readImage(elf);
  const machine = new Machine({ images: [image] });
  machine.cpu.startCoverage();
  machine.runFor(1e6);
  const reached = machine.cpu.coverage();
  const symbols = image.elf?.symbols;
  const functions = new Set([...reached.keys()].flatMap((address) => symbols?.at(address) ?? []));
  const candidates = [...functions]
    .flatMap(({ address, size }) => Array.from({ length: size >> 2 }, (_, n) => address + 4 * n))
    .filter((address) => !reached.has(address) && symbols?.contentAt(address) === 'arm');
  return Array.from({ length: COUNT }, (_, n) => candidates[Math.floor((n * candidates.length) / COUNT)]);
}

/** Runs the program to its end under the debug adapter, and gives the CPU time. */
async function debug(executable: string, addresses: number[]): Promise<number> {
  const breakpoints = addresses.map((address) => ({ instructionReference: `0x${address.toString(16)}` }));
  const steps: [string, string, object][] = [
    ['', 'initialize', { adapterID: 'lpc24xx', pathFormat: 'path' }],
    ['"command":"initialize"', 'launch', { executable, speed: 'max', runToEntryPoint: '' }],
    ['"event":"initialized"', 'setInstructionBreakpoints', { breakpoints }],
    ['"command":"setInstructionBreakpoints"', 'configurationDone', {}],
    ['"event":"terminated"', 'disconnect', {}],
  ];
  const drive = ({ stdin, stdout }: ChildProcess): void => {
    let heard = '';
    const goOn = (): void => {
      for (; steps.length > 0 && heard.includes(steps[0][0]); steps.shift()) {
        const body = JSON.stringify({ type: 'request', seq: 1, command: steps[0][1], arguments: steps[0][2] });
        stdin?.write(`Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
      }
      if (heard.includes('"command":"disconnect"') || heard.includes('"event":"stopped"')) stdin?.end();
    };
    stdout?.on('data', (data) => ((heard += data), goOn()));
    goOn();
  };
  const { cpu, output } = await measure([process.execPath, CLI, 'dap'], drive);
  if (!output.includes('"exitCode":0')) throw new Error(`The program did not run to its end:\n${output.slice(-500)}`);
  return cpu;
}

export async function benchmarkBreakpoints(): Promise<void> {
  const elf = computing('text', { scale: 10 });
  const addresses = neverReached(elf);
  const [without, withThem] = await medians(
    7,
    () => debug(elf, []),
    () => debug(elf, addresses),
  );
  report(`${COUNT} breakpoints that are not hit`, `${(100 * (withThem / without - 1)).toFixed(1)}% slower`, '5%');
}
