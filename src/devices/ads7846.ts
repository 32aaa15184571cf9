import { SUPPLY_VOLTS, type Pad } from '../sim/pad';
import type { Wiring } from './device';
import { spiClaims, type DeviceKind } from './kind';
import { optional, pin, SPI_SETTINGS, type Values } from './settings';
import { connectSpi, type SerialDevice } from './spi-wires';
import { OHMS, TOUCH_CLAIMS, TOUCH_SETTINGS, TouchScreen } from './touch-screen';

const SETTINGS = {
  ...SPI_SETTINGS,
  penInterrupt: optional(pin('PENIRQ, which is low during a touch')),
  ...TOUCH_SETTINGS,
};

const START = 0x80;
const EIGHT_BITS = 0x08;
const PEN_INTERRUPT_OFF = 0x01;
const FULL_SCALE = 4096;
/** The two temperature diodes at 25 °C; their difference is 1 mV for each 2.573 K. */
const DIODE_VOLTS = [0.6, 0.6 + 0.298 / 2.573];

const enum Channel {
  Temperature0 = 0,
  Y = 1,
  Z1 = 3,
  Z2 = 4,
  X = 5,
  Temperature1 = 7,
}

/** It works a bit at a time, since firmware frames its commands in 8, 9, 12 or 16 bits. */
class Ads7846 extends TouchScreen implements SerialDevice {
  private readonly select: Pad;
  private readonly penInterrupt: Pad | undefined;
  /** `output` leaves from its top bit. For `deaf` clocks after a command, no start bit is seen. */
  private readonly serial = this.data('serial', { command: 0, output: 0, deaf: 0, penEnabled: true });

  constructor(wiring: Wiring, values: Values<typeof SETTINGS>) {
    super(wiring, values);
    this.select = wiring.pad(values.select);
    this.select.onChange(() => {
      this.serial.command = this.serial.output = this.serial.deaf = 0;
    });
    this.penInterrupt = values.penInterrupt === undefined ? undefined : wiring.pad(values.penInterrupt);
    this.penInterrupt?.pull('up');
    connectSpi(wiring, this, values, this.select);
  }

  get nextBit(): number | undefined {
    return this.select.level ? undefined : this.serial.output >>> 31;
  }

  exchange(word: number, bits: number): number | undefined {
    if (this.select.level) return undefined;
    const { serial } = this;
    let reply = 0;
    for (let bit = bits - 1; bit >= 0; bit--) {
      reply = (reply << 1) | (serial.output >>> 31);
      serial.output <<= 1;
      if (serial.deaf > 0) serial.deaf--;
      else serial.command = (serial.command << 1) | ((word >> bit) & 1);
      if (serial.command & START) this.convert(serial.command);
    }
    return reply;
  }

  protected touched(): void {
    this.penInterrupt?.drive(this.serial.penEnabled && this.contact ? false : undefined);
  }

  private convert(command: number): void {
    const { serial } = this;
    const bits = command & EIGHT_BITS ? 8 : 12;
    const code = Math.min(Math.floor(this.share((command >> 4) & 7) * FULL_SCALE), FULL_SCALE - 1);
    // One clock of BUSY comes first. A conversion takes at least 15 clocks, or 11 in 8-bit mode.
    serial.output = (code >> (12 - bits)) << (31 - bits);
    serial.deaf = bits - 5;
    serial.command = 0;
    serial.penEnabled = !(command & PEN_INTERRUPT_OFF);
    this.touched();
  }

  private share(channel: Channel): number {
    if (channel === Channel.Temperature0) return DIODE_VOLTS[0] / SUPPLY_VOLTS;
    if (channel === Channel.Temperature1) return DIODE_VOLTS[1] / SUPPLY_VOLTS;
    const { contact } = this;
    // Untouched, the plate that is measured floats. Drivers count on X and Z1 reading 0 then.
    if (!contact) return channel === Channel.Y || channel === Channel.Z2 ? 1 : 0;
    if (channel === Channel.X) return contact.x;
    if (channel === Channel.Y) return contact.y;
    const below = contact.x * OHMS.x;
    const total = below + OHMS.contact + (1 - contact.y) * OHMS.y;
    if (channel === Channel.Z1) return below / total;
    return channel === Channel.Z2 ? (below + OHMS.contact) / total : 0;
  }
}

export const ADS7846: DeviceKind<typeof SETTINGS> = {
  type: 'ads7846',
  description: 'A touch screen behind an ADS7846 or TSC2046 on SPI',
  settings: SETTINGS,
  create: (wiring, values) => new Ads7846(wiring, values),
  claims: (values) => ({ ...spiClaims(values), ...TOUCH_CLAIMS }),
};
