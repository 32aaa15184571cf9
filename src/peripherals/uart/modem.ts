import { Component } from '../../sim/component';
import { describeChoices, type PinSignal, type PinSignals } from '../../sim/pin-signal';
import type { Register } from '../../sim/register';
import type { UartContext } from './context';
import { MODEM_CONTROL, MODEM_INTERRUPT_ENABLE, MODEM_STATUS } from './fields';
import type { Receiver } from './receiver';

const { DCTS, DDSR, TERI, DDCD, CTS, DSR, RI, DCD } = MODEM_STATUS;
const CHANGES = DCTS.mask | DDSR.mask | TERI.mask | DDCD.mask;
/** Bits 3:2 of MCR are a 16550's OUT1 and OUT2. They have no pins and do not read back, but loop to RI and DCD. */
const SPARE_OUTPUTS = 0b1100;

export interface ModemLinks {
  readonly pins: PinSignals;
  readonly receiver: Receiver;
  readonly interruptEnable: Register;
  loopbackChanged(): void;
}

/** The modem lines of UART1, all active low, with automatic flow control and loopback. */
export class Modem extends Component {
  private readonly state = this.data('state', { spareOutputs: 0, throttled: false });
  private readonly control: Register<keyof typeof MODEM_CONTROL>;
  private readonly status: Register<keyof typeof MODEM_STATUS>;
  /** In the order of their bits in MSR. */
  private readonly inputs: readonly PinSignal[];
  private readonly rts: PinSignal;
  private readonly dtr: PinSignal;

  constructor(
    uart: UartContext,
    private readonly links: ModemLinks,
  ) {
    super(uart.sim, `${uart.name}.modem`);
    this.control = uart.register(0x10, 'MCR', 'Modem outputs, flow control and loopback', MODEM_CONTROL, {
      peek: () => this.control.value & ~(this.loopback ? MODEM_CONTROL.DTR.mask | MODEM_CONTROL.RTS.mask : 0),
      onWrite: (written, _, lanes) => {
        if (lanes & 0xff) this.state.spareOutputs = written & SPARE_OUTPUTS;
        links.loopbackChanged();
      },
    });
    this.status = uart.register(0x18, 'MSR', 'Modem inputs; reading clears the changes', MODEM_STATUS, {
      access: 'read-only',
      rereadable: true,
      onRead: () => {
        this.status.value &= ~CHANGES;
        uart.changed();
      },
    });
    this.inputs = ['CTS1', 'DSR1', 'RI1', 'DCD1'].map((name) => links.pins.signal(name));
    for (const input of this.inputs) input.onChange(() => uart.changed());
    this.rts = links.pins.signal('RTS1');
    this.dtr = links.pins.signal('DTR1');
  }

  get loopback(): boolean {
    return this.control.is('LMS');
  }

  get clearToSend(): boolean {
    return !this.control.is('CTSen') || this.status.is('CTS');
  }

  get interrupting(): boolean {
    const enabled = this.links.interruptEnable.value;
    if (!(enabled & MODEM_INTERRUPT_ENABLE.RXMSIE.mask)) return false;
    const ctsCounts = !this.control.is('CTSen') || (enabled & MODEM_INTERRUPT_ENABLE.CTSIE.mask) !== 0;
    return (this.status.value & (ctsCounts ? CHANGES : CHANGES & ~DCTS.mask)) !== 0;
  }

  /** For the summary. */
  get modes(): string[] {
    const names = { LMS: 'loopback', RTSen: 'auto-RTS', CTSen: 'auto-CTS' };
    return (['LMS', 'RTSen', 'CTSen'] as const).filter((mode) => this.control.is(mode)).map((mode) => names[mode]);
  }

  update(): void {
    const { control, state } = this;
    const { receiver } = this.links;
    state.throttled = receiver.triggered || (state.throttled && !receiver.drained);
    if (control.is('RTSen')) control.set('RTS', !state.throttled);
    this.rts.drive(this.loopback || !control.is('RTS'));
    this.dtr.drive(this.loopback || !control.is('DTR'));

    const before = this.status.value;
    const now = this.loopback ? this.loopedInputs() : this.pinInputs();
    const changes = ((before ^ now) & (CTS.mask | DSR.mask | DCD.mask)) | (before & ~now & RI.mask);
    this.status.value = now | (before & CHANGES) | (changes >> CTS.lsb);
  }

  /** Says why a character that is waiting will never leave. */
  checkClearToSend(): void {
    const cts = this.inputs[0];
    if (this.clearToSend || this.loopback || cts.routed) return;
    this.sim.diagnostics.report(
      'unrouted-pin',
      () =>
        `Auto-CTS holds UART1's output back, and ${cts.name} has no pin. ` +
        `Select ${describeChoices(cts)}, or clear CTSen (bit 7) in ${this.control.name}.`,
      cts.name,
    );
  }

  private loopedInputs(): number {
    const { control } = this;
    return (control.is('RTS') ? CTS.mask : 0) | (control.is('DTR') ? DSR.mask : 0) | (this.state.spareOutputs << 4);
  }

  private pinInputs(): number {
    let asserted = 0;
    for (let i = 0; i < this.inputs.length; i++) if (!this.inputs[i].level) asserted |= CTS.mask << i;
    return asserted;
  }
}
