import type { DebugProtocol as Dap } from '@vscode/debugprotocol';

/** The Debug Console lays out all that it is sent, and a line costs it about as much as this many characters. */
const LINE_COST = 60;
/** In characters: what may come at once, and then in each millisecond. */
const BURST = 500_000;
const RATE = 30;
/** Of what comes faster, the end is shown this often. */
const TAIL_MS = 1000;
const TAIL_CHARACTERS = 1000;

/** Passes on the adapter's messages, but of the firmware's output no more than the Debug Console can show. */
export class ConsoleThrottle {
  private allowance = BURST;
  private last: number;
  private tail: { readonly event: Dap.OutputEvent; readonly text: string; readonly total: number } | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly post: (message: Dap.ProtocolMessage) => void,
    private readonly now: () => number,
  ) {
    this.last = now();
  }

  send(message: Dap.ProtocolMessage): void {
    const event = message as Dap.OutputEvent;
    if (event.event !== 'output' || event.body.category !== 'stdout') {
      // What was printed before a stop shows before it.
      if (message.type === 'event') this.showTail();
      return this.post(message);
    }
    const { output } = event.body;
    if (!this.tail && this.affords(output)) return this.post(message);
    const { text = '', total = 0 } = this.tail ?? {};
    this.tail = { event, text: (text + output).slice(-TAIL_CHARACTERS), total: total + output.length };
    this.timer ??= setTimeout(() => this.showTail(), TAIL_MS).unref();
  }

  private affords(text: string): boolean {
    const now = this.now();
    this.allowance = Math.min(BURST, this.allowance + (now - this.last) * RATE);
    this.last = now;
    const cost = text.length > this.allowance ? Infinity : text.length + LINE_COST * (text.split('\n').length - 1);
    if (cost > this.allowance) return false;
    this.allowance -= cost;
    return true;
  }

  private showTail(): void {
    if (!this.tail) return;
    const { event, text, total } = this.tail;
    clearTimeout(this.timer);
    this.tail = this.timer = undefined;
    const gap =
      total > text.length ? `\n\x1b[7m ${total - text.length} characters came too fast to show \x1b[0m\n` : '';
    const shortened: Dap.OutputEvent = { ...event, body: { ...event.body, output: gap + text } };
    this.post(shortened);
  }
}
