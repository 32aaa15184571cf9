import { readFileSync } from 'node:fs';
import { Session } from '../../src/dap/session';
import { ElfFile } from '../../src/formats/elf';
import { compile } from '../../test/support/toolchain';

const UNITS = 110;
const STEPS = 200;

interface Message {
  type: string;
  event?: string;
  success?: boolean;
  message?: string;
  body?: Record<string, { id: number; variablesReference: number; expensive?: boolean }[]>;
}

/** As in real firmware, most of the debug information is the types of headers, which each unit repeats. */
function largeProgram(): string {
  const list = (length: number, item: (n: number) => string): string =>
    Array.from({ length }, (_, n) => item(n)).join('\n');
  const header = list(400, (type) => `typedef struct { ${list(16, (n) => `unsigned field${n};`)} } block${type}_t;`);
  const work = (u: number, n: number): string =>
    `int work${u}_${n}(int a) {\nint b = a + data.field3;\nreturn b * 3;\n}`;
  const unit = (u: number): string => `#include "blocks.h"\nstatic block${u}_t data;\n${list(12, (n) => work(u, n))}`;
  const calls = list(UNITS, (u) => `sum += work${u}_0(sum);`);
  const main = `${list(UNITS, (u) => `int work${u}_0(int);`)}\nint main(void) {\nint sum = 0;\nfor (;;) {\n${calls}\n}\n}`;
  const units = Object.fromEntries(Array.from({ length: UNITS }, (_, u) => [`unit${u}.c`, unit(u)]));
  const sources = { 'blocks.h': header, 'main.c': main, ...units };
  return compile({ sources, flags: ['-fno-eliminate-unused-debug-types'] });
}

/** Prints how long a launch to `main` and a step take, each with all that VS Code then asks for. */
export async function benchmarkDebugger(): Promise<void> {
  const executable = largeProgram();
  const { sections } = new ElfFile(executable, readFileSync(executable));
  const debugBytes = sections.reduce((sum, { name, size }) => sum + (name.startsWith('.debug_') ? size : 0), 0);

  const session = new Session({ now: () => performance.now() });
  let answered: (message: Message) => void = () => {};
  let stopped = (): void => {};
  session.onDidSendMessage((sent) => {
    const message = sent as Message;
    if (message.type === 'response') answered(message);
    else if (message.event === 'stopped') stopped();
  });
  const request = (command: string, args: object = {}): Promise<NonNullable<Message['body']>> =>
    new Promise((resolve, reject) => {
      answered = ({ success, body = {}, message }) => (success ? resolve(body) : reject(new Error(message)));
      const message = { type: 'request', seq: 1, command, arguments: args };
      session.handleMessage(message);
    });
  const runAndLook = async (command: string): Promise<void> => {
    await Promise.all([new Promise<void>((resolve) => (stopped = resolve)), request(command)]);
    await request('threads');
    const { stackFrames } = await request('stackTrace');
    const { scopes } = await request('scopes', { frameId: stackFrames[0].id });
    for (const scope of scopes.filter(({ expensive }) => !expensive)) await request('variables', scope);
  };

  const launched = performance.now();
  await request('initialize', { adapterID: 'lpc24xx' });
  await request('launch', { executable });
  await runAndLook('configurationDone');
  const launch = performance.now() - launched;

  const steps: number[] = [];
  for (let step = 0; step < STEPS; step++) {
    const started = performance.now();
    await runAndLook(step % 3 === 0 ? 'next' : 'stepIn');
    steps.push(performance.now() - started);
  }
  await request('disconnect');

  const [median, slow] = [0.5, 0.95].map((share) => steps.toSorted((a, b) => a - b)[share * STEPS].toFixed(1));
  console.log(
    `Launch to main, ${(debugBytes / 1e6).toFixed(1)} MB of debug information: ${launch.toFixed(0)} ms (target 1000)`,
  );
  console.log(`Step, with stack and variables: median ${median} ms, 95th percentile ${slow} ms (target 20)`);
}
