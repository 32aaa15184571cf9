import type { PinSignal, PinSignals } from '../../sim/pin-signal';

/** The pins by which packets reach one port, whichever controller has it. */
export class DataPins {
  private readonly lines: readonly PinSignal[];
  /** The way in from an external transceiver, which takes the place of the data lines. Only U1 has one. */
  private readonly receiver: PinSignal | undefined;

  /** @param port 1 or 2. */
  constructor(pins: PinSignals, port: number, otg: boolean) {
    // D- of U2 has a pin to itself.
    this.lines = (port === 1 ? ['USB_D+1', 'USB_D-1'] : ['USB_D+2']).map((line) => pins.signal(line));
    this.receiver = otg && port === 1 ? pins.signal('USB_RX_DP1') : undefined;
  }

  /** A signal that the port needs, and that has no pin. */
  get missing(): PinSignal | undefined {
    return this.receiver?.routed ? undefined : this.lines.find(({ routed }) => !routed);
  }

  onRouting(listener: () => void): void {
    for (const signal of [...this.lines, this.receiver]) signal?.onRouting(listener);
  }
}
