import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { Session, type SessionHost } from '../../src/dap/session';
import type { Debugger } from '../../src/debugger/debugger';
import { compile, type Build } from '../support/toolchain';

export { scratchFolder } from '../support/cli';

export const fixture = (name: string) => fileURLToPath(new URL(`fixtures/${name}`, import.meta.url));

/** The line of a file that ends in the comment `// @mark`. */
export function lineOf(path: string, mark: string): number {
  const index = readFileSync(path, 'utf8')
    .split('\n')
    .findIndex((line) => line.endsWith(`// @${mark}`));
  if (index < 0) throw new Error(`${path} has no mark ${mark}`);
  return index + 1;
}

/** Talks to a session in this process, as VS Code does to one in a worker. */
export class Client {
  readonly events: { event: string; body?: any }[] = [];
  debug!: Debugger;
  /** The file that marks are looked for in. */
  source = '';
  threadId = 1;
  private readonly session: Session;
  private readonly waiting = new Map<number, (response: any) => void>();
  private wake = () => {};
  private seq = 0;

  constructor(host: Partial<SessionHost> = {}) {
    this.session = new Session({ now: () => performance.now(), attach: (debug) => (this.debug = debug), ...host });
    this.session.onDidSendMessage((sent) => {
      const message = JSON.parse(JSON.stringify(sent));
      if (message.type === 'response') return this.waiting.get(message.request_seq)?.(message);
      if (message.event === 'stopped') this.threadId = message.body.threadId;
      this.events.push(message);
      this.wake();
    });
    onTestFinished(() => this.request('disconnect'));
  }

  /** Launches, lets `configure` set breakpoints, and waits for the first stop. */
  static async launch(settings: Record<string, unknown>, configure?: (client: Client) => Promise<unknown>) {
    const client = new Client();
    await client.open(settings);
    await configure?.(client);
    await client.go('configurationDone');
    return client;
  }

  /** Builds a fixture, or inline sources whose first file has the marks, and runs it to `main`. */
  static async debug(program: string | Build, flags: string[] = [], settings = {}) {
    const build = typeof program === 'string' ? { files: [fixture(program)], flags } : program;
    const executable = compile(build);
    const client = await Client.launch({ executable, ...settings });
    client.source = build.files?.[0] ?? join(dirname(executable), Object.keys(build.sources!)[0]);
    return client;
  }

  async open(settings: Record<string, unknown>) {
    await this.request('initialize', { adapterID: 'lpc24xx', pathFormat: 'path', supportsInvalidatedEvent: true });
    await this.request('launch', { speed: 'max', ...settings });
  }

  request(command: string, args: object = {}): Promise<any> {
    return new Promise((resolve, reject) => {
      this.waiting.set(++this.seq, (answer) =>
        answer.success ? resolve(answer.body) : reject(new Error(answer.message)),
      );
      this.session.handleMessage(
        JSON.parse(JSON.stringify({ type: 'request', seq: this.seq, command, arguments: args })),
      );
    });
  }

  async until<T>(find: () => T | undefined | false): Promise<T> {
    for (;;) {
      const found = find();
      if (found) return found;
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
  }

  /** Sends a request, and gives the body of the stop or exit that follows. */
  async go(command: string, args: object = {}) {
    const from = this.events.length;
    await this.request(command, { threadId: this.threadId, ...args });
    const isEnd = ({ event, body }: any) => ['stopped', 'exited'].includes(event) || body?.category === 'important';
    const { body } = await this.until(() => this.events.slice(from).find(isEnd));
    if (body.category) throw new Error(this.printed('stderr'));
    return body;
  }

  /** Replaces the breakpoints of `source`. Each is a mark, or a mark and its settings. */
  async breakAt(...marks: (string | [string, object])[]) {
    const breakpoints = marks.map((each) => {
      const [mark, settings] = typeof each === 'string' ? [each] : each;
      return { line: lineOf(this.source, mark), ...settings };
    });
    return (await this.request('setBreakpoints', { source: { path: this.source }, breakpoints })).breakpoints;
  }

  /** As VS Code's Run to Cursor does. */
  async runTo(mark: string) {
    await this.breakAt(mark);
    await this.go('continue');
    await this.breakAt();
  }

  async stack(threadId = this.threadId): Promise<any[]> {
    return (await this.request('stackTrace', { threadId })).stackFrames;
  }

  async names(threadId = this.threadId) {
    return (await this.stack(threadId)).map(({ name }) => name);
  }

  /** The mark on a frame's line, or else `name:line`. */
  async where(frame = 0): Promise<string> {
    const { name, source, line } = (await this.stack())[frame];
    const text = source ? readFileSync(source.path, 'utf8').split('\n')[line - 1] : '';
    return /\/\/ @(.+)$/.exec(text)?.[1] ?? `${name}:${line}`;
  }

  /** Takes a step, and says where it ended. */
  async step(command: string, args: object = {}) {
    await this.go(command, args);
    return this.where();
  }

  async evaluate(expression: string, frame = 0, context = 'watch') {
    return this.request('evaluate', { expression, context, frameId: (await this.stack())[frame]?.id });
  }

  async value(expression: string, frame = 0): Promise<string> {
    return (await this.evaluate(expression, frame)).result;
  }

  async scope(name: string, frame = 0): Promise<number> {
    const { scopes } = await this.request('scopes', { frameId: (await this.stack())[frame].id });
    return scopes.find((scope: any) => scope.name === name).variablesReference;
  }

  async children(variablesReference: number, args = {}): Promise<Record<string, any>> {
    const { variables } = await this.request('variables', { variablesReference, ...args });
    return Object.fromEntries(variables.map((variable: any) => [variable.name, variable]));
  }

  async locals(frame = 0): Promise<Record<string, string>> {
    const variables = Object.values(await this.children(await this.scope('Locals', frame)));
    return Object.fromEntries(variables.map(({ name, value }) => [name, value]));
  }

  printed(category: string): string {
    return this.events
      .map(({ event, body }) => (event === 'output' && body.category === category ? body.output : ''))
      .join('');
  }
}
