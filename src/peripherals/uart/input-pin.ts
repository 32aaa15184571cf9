import { Component } from '../../sim/component';
import { describeChoices, type PinSignal } from '../../sim/pin-signal';
import type { Register } from '../../sim/register';
import { AutoBaud } from './auto-baud';
import type { UartContext } from './context';
import { BAUD_TOLERANCE, baudName, dataOf } from './format';
import { SAMPLES_PER_BIT, type LineSettings } from './line-settings';
import type { Receiver } from './receiver';
import { Sampler } from './sampler';
import { Sender, type Transmission } from './sender';
import { Terminal } from './terminal';

/** What auto-baud measures of typed input, as nearly as the divisor can say it. */
const TERMINAL_BAUD = 9600;

export interface InputPinLinks {
  readonly line: LineSettings;
  readonly receiver: Receiver;
  readonly rxd: PinSignal;
  readonly interruptEnable: Register;
  loopback(): boolean;
}

/** Everything that comes in by RXD: typed input, a sender with a rate of its own, and levels put on the pin. */
export class InputPin extends Component {
  readonly terminal: Terminal;
  readonly autoBaud: AutoBaud;
  private readonly sampler: Sampler;
  private readonly sender: Sender;
  /** Whether the receive FIFO has had anything but typed input since reset. */
  private readonly state = this.data('state', { sampledAny: false });

  constructor(
    private readonly uart: UartContext,
    private readonly links: InputPinLinks,
  ) {
    super(uart.sim, `${uart.name}.input`);
    const { line, receiver, rxd, interruptEnable } = links;
    this.sampler = new Sampler(uart, line, (character, errors) => this.accept(character, errors));
    this.autoBaud = new AutoBaud(uart, { line, sampler: this.sampler, interruptEnable });
    this.sender = new Sender(uart.sim, `${uart.name}.sender`, () => this.levelChanged());
    this.terminal = new Terminal(uart, {
      line,
      listening: () => line.setUp && rxd.routed && !links.loopback() && !this.sender.active,
      hasRoom: () => receiver.hasRoom,
      deliver: (byte) => this.deliverTyped(byte),
    });
    for (const part of [this.sampler, this.autoBaud, this.terminal]) this.onReset(() => part.reset());
    rxd.onChange(() => this.levelChanged());
    rxd.onRouting(() => this.levelChanged());
  }

  /** A character that did not come from the terminal. */
  accept(character: number, errors = 0): void {
    this.state.sampledAny = true;
    this.links.receiver.accept(character, errors);
  }

  send(transmission: Transmission): void {
    if ('baud' in transmission) this.checkRate(transmission.baud);
    this.checkRouting();
    this.sender.send(transmission);
  }

  /** Start-up code often empties the FIFO well after it has set the format. Typed input outlives that. */
  rescue(characters: readonly number[]): void {
    if (!this.links.receiver.everRead && !this.state.sampledAny) this.terminal.putBack(characters);
  }

  levelChanged(): void {
    const { sampler, autoBaud } = this;
    const level = this.level();
    if (level !== sampler.level) {
      sampler.level = level;
      if (this.uart.clock.hz === 0) return;
      if (autoBaud.running) autoBaud.edge(level);
      else if (!level) sampler.fallingEdge(this.links.line.infrared && !this.sender.active);
    }
    this.uart.changed();
  }

  /** Says why input does not reach a UART that is otherwise set up. */
  checkRouting(): void {
    const { rxd, line } = this.links;
    if (rxd.routed || !line.setUp) return;
    this.sim.diagnostics.report(
      'unrouted-pin',
      () => `Input cannot reach ${this.uart.name}, because ${rxd.name} has no pin. Select ${describeChoices(rxd)}.`,
      rxd.name,
    );
  }

  private level(): boolean {
    const { line, rxd } = this.links;
    if (this.links.loopback()) return !line.breaking;
    if (!rxd.routed) return true;
    return this.sender.active ? this.sender.level : rxd.level !== line.inputInverted;
  }

  private deliverTyped(byte: number): void {
    const { line, receiver } = this.links;
    if (!this.autoBaud.running) return receiver.accept(dataOf(byte, line.format));
    const fastest = this.uart.clock.hz / (SAMPLES_PER_BIT * line.prescale);
    const baud = fastest / Math.max(1, Math.round(fastest / TERMINAL_BAUD));
    this.sender.send({ bytes: Uint8Array.of(byte), baud, format: line.format });
  }

  private checkRate(baud: number): void {
    const { line } = this.links;
    if (!line.setUp || this.autoBaud.running || Math.abs(line.baud / baud - 1) <= BAUD_TOLERANCE) return;
    const { name, prefix } = this.uart;
    this.sim.diagnostics.report(
      'uart-baud-mismatch',
      () =>
        `${name} runs at ${baudName(line.baud)} but is sent characters at ${baudName(baud)}. ` +
        `Check ${prefix}DLL, ${prefix}DLM, ${prefix}FDR and its PCLK.`,
      name,
    );
  }
}
