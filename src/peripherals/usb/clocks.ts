import { FixedClock } from '../../sim/clock';
import { bit, type Fields } from '../../sim/field';
import { Line } from '../../sim/line';
import { frequency } from '../../sim/notation';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { Register } from '../../sim/register';

export const USB_HZ = 48e6;
/** What USB allows a full-speed sender. */
const TOLERANCE = 0.0025;

/** In the order of their bits. */
const CLOCKS = ['HOST', 'DEV', 'I2C', 'OTG', 'AHB'] as const;
export type UsbClock = (typeof CLOCKS)[number];
const USERS = { HOST: 'host', DEV: 'device', I2C: 'I2C', OTG: 'OTG', AHB: 'DMA', PORTSEL: 'port selection' };

function clockFields(suffix: 'EN' | 'ON', otg: boolean): Fields {
  const names = otg ? CLOCKS : ([undefined, 'DEV', undefined, 'PORTSEL', 'AHB'] as const);
  const says = suffix === 'EN' ? 'Keep running' : 'Running';
  return Object.fromEntries(
    names.flatMap((name, n) => (name ? [[`${name}_CLK_${suffix}`, bit(n, `${says}: the ${USERS[name]} clock`)]] : [])),
  );
}

export interface UsbClocksPorts extends PeripheralPorts {
  /** Whether the part has the host and OTG controllers. */
  readonly otg: boolean;
  /** What the divider in system control gives. */
  readonly usbHz: () => number;
  readonly asleep: Line;
  /** Driven here: USB_NEED_CLK. */
  readonly needClock: Line;
}

/** The switches between the 48 MHz clock and each part of the USB block. */
export class UsbClocks extends Peripheral<UsbClocksPorts> {
  readonly description = 'USB clock switches';

  /** High while the clock runs. */
  readonly on = this.lines('on');
  /** With these a controller keeps its clock running, whatever the firmware has enabled. */
  readonly needed = this.lines('needed');
  /** The device's AP_CLK. */
  readonly alwaysNeeded = new Line(this.sim, `${this.name}.alwaysNeeded`);
  private readonly control: Register;

  constructor(ports: UsbClocksPorts) {
    super(ports);
    const status = { access: 'read-only', peek: () => this.running() } as const;
    const written = { onWrite: () => this.update() };
    const [controlText, statusText] = ['Clocks to keep running', 'Clocks that are running'];
    const prefix = ports.otg ? 'OTG' : 'USB';
    this.control = this.register(0xff4, `${prefix}ClkCtrl`, controlText, clockFields('EN', ports.otg), written);
    this.register(0xff8, `${prefix}ClkSt`, statusText, clockFields('ON', ports.otg), status);
    if (ports.otg) {
      // The device chapter has names of its own for the same two registers.
      const view = { when: () => false, peek: () => this.control.value };
      this.register(0xff4, 'USBClkCtrl', 'OTGClkCtrl, as the device chapter names it', clockFields('EN', false), view);
      this.register(0xff8, 'USBClkSt', 'OTGClkSt, as the device chapter names it', clockFields('ON', false), {
        ...view,
        ...status,
      });
    }
    for (const line of [ports.power?.on, this.alwaysNeeded, ...Object.values(this.needed)]) {
      line?.onChange(() => this.update());
    }
  }

  /** A count of the clock behind one switch, at its nominal 48 MHz. */
  counter(name: UsbClock): FixedClock {
    const clock = new FixedClock(this.sim, `${this.name}.${name}`, 0);
    const follow = (): void => {
      const runs = this.on[name].level && !this.ports.asleep.level;
      clock.setHz(runs ? USB_HZ : 0);
    };
    this.on[name].onChange(follow);
    this.ports.asleep.onChange(follow);
    return clock;
  }

  /** Whether packets can be understood. If the rate is to blame, it says so. */
  checkRate(): boolean {
    const hz = this.ports.usbHz();
    if (Math.abs(hz / USB_HZ - 1) <= TOLERANCE) return this.powered;
    if (hz === 0 || !this.powered) return false;
    this.sim.diagnostics.report(
      'usb-clock-rate',
      () =>
        `The USB clock is ${frequency(hz)}, not 48 MHz, so no packet gets through. ` +
        'Run the PLL at a multiple of 48 MHz and divide it in USBCLKCFG: 5 for 288 MHz.',
      'USB',
    );
    return false;
  }

  summary(): string {
    const running = CLOCKS.filter((name) => this.on[name].level).map((name) => USERS[name]);
    return running.length > 0 ? `${frequency(this.ports.usbHz())} to ${running.join(', ')}` : 'all off';
  }

  override afterReset(): void {
    this.update();
  }

  private lines(role: string): Record<UsbClock, Line> {
    const entries = CLOCKS.map((name) => [name, new Line(this.sim, `${this.name}.${name}.${role}`)]);
    return Object.fromEntries(entries) as Record<UsbClock, Line>;
  }

  private running(): number {
    let mask = this.control.value;
    for (let n = 0; n < CLOCKS.length; n++) if (this.needed[CLOCKS[n]].level) mask |= 1 << n;
    return this.powered ? mask : 0;
  }

  private update(): void {
    const running = this.running();
    CLOCKS.forEach((name, n) => this.on[name].set((running & (1 << n)) !== 0));
    this.ports.needClock.set(running !== 0 || this.alwaysNeeded.level);
  }
}
