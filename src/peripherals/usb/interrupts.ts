import { bit } from '../../sim/field';
import { Line } from '../../sim/line';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';

const NEVER = { write: 'never' } as const;

const REQUESTS = {
  USB_INT_REQ_LP: bit(0, 'Device, low priority', NEVER),
  USB_INT_REQ_HP: bit(1, 'Device, high priority', NEVER),
  USB_INT_REQ_DMA: bit(2, 'Device DMA', NEVER),
  USB_HOST_INT: bit(3, 'Host controller', NEVER),
  USB_ATX_INT: bit(4, 'External transceiver', NEVER),
  USB_OTG_INT: bit(5, 'OTG timer or role switch', NEVER),
  USB_I2C_INT: bit(6, 'I2C link to the transceiver', NEVER),
};
const REQUEST_BITS = 0x7f;

const STATUS = {
  ...REQUESTS,
  USB_NEED_CLK: bit(8, 'Some USB clock is running', NEVER),
  EN_USB_INTS: bit(31, 'Pass the requests to the VIC'),
};

type Request = keyof typeof REQUESTS;

export interface UsbInterruptsPorts extends PeripheralPorts {
  readonly interrupt: Line;
  readonly needClock: Line;
}

/** USBIntSt, which lies in the system control block and joins all USB requests into one channel of the VIC. */
export class UsbInterrupts extends Peripheral<UsbInterruptsPorts> {
  readonly description = 'USB interrupt summary';

  readonly lines = Object.fromEntries(Object.keys(REQUESTS).map((name) => [name, new Line(this.sim, name)])) as Record<
    Request,
    Line
  >;

  private readonly status = this.register(0x1c0, 'USBIntSt', 'Requests of every part of the USB block', STATUS, {
    reset: STATUS.EN_USB_INTS.mask,
    onWrite: () => this.drive(),
  });

  constructor(ports: UsbInterruptsPorts) {
    super(ports);
    for (const [name, line] of this.sources()) {
      line.onChange((level) => {
        this.status.set(name, level);
        this.drive();
      });
    }
  }

  summary(): string {
    if (!this.status.is('EN_USB_INTS')) return 'kept from the VIC';
    const pending = (Object.keys(REQUESTS) as Request[]).filter((name) => this.status.is(name));
    return pending.map((name) => REQUESTS[name].description).join('; ') || 'none pending';
  }

  override afterReset(): void {
    for (const [name, line] of this.sources()) this.status.set(name, line.level);
    this.drive();
  }

  private sources(): [keyof typeof STATUS, Line][] {
    return Object.entries({ ...this.lines, USB_NEED_CLK: this.ports.needClock }) as [keyof typeof STATUS, Line][];
  }

  private drive(): void {
    this.ports.interrupt.set(this.status.is('EN_USB_INTS') && (this.status.value & REQUEST_BITS) !== 0);
  }
}
