import type { Line } from '../../sim/line';
import type { PortPads } from '../../sim/pad';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { Register } from '../../sim/register';
import { pinFields, pinList } from './pin-fields';

export interface GpioPorts extends PeripheralPorts {
  /** Ports 0 to 4. */
  readonly pads: readonly PortPads[];
  /** GPIOM in SCS: whether ports 0 and 1 follow the fast registers instead of the legacy ones. */
  readonly fastGpio: Line;
}

/** Where a port's registers lie. Only the fast ones have a mask. */
interface Offsets {
  readonly direction: number;
  readonly mask?: number;
  readonly pin: number;
  readonly set: number;
  readonly clear: number;
}

interface Bank {
  readonly port: number;
  readonly pads: PortPads;
  readonly direction: Register;
  /** The SET register, which holds the output latch. */
  readonly output: Register;
  readonly mask: { readonly value: number };
}

const LEGACY_PORTS = 2;
/** P0.29 and P0.30 share a USB transceiver, which drives both or neither. */
const USB_PAIR = 0b11 << 29;
const NO_MASK = { value: 0 };

/** One of the two sets of GPIO registers. Each has its own latches, and only the selected one reaches the pins. */
export abstract class Gpio extends Peripheral<GpioPorts> {
  /** Told of a write that changes the level of outputs, none of which PINSEL leaves to GPIO. */
  onLostOutput: ((port: number, pins: number) => void) | undefined = undefined;
  private readonly banks: Bank[] = [];

  constructor(
    ports: GpioPorts,
    private readonly fast: boolean,
  ) {
    super(ports);
    ports.fastGpio.onChange(() => this.driveAll());
  }

  summary(): string {
    const selected = this.banks.filter((bank) => this.isSelected(bank));
    if (selected.length === 0) return 'not selected: SCS gives ports 0 and 1 to fast GPIO';
    const outputs = selected.map(({ port, pads, direction }) => pinList(port, direction.value & pads.present));
    return outputs.some(Boolean) ? `outputs ${outputs.filter(Boolean).join(', ')}` : 'no outputs';
  }

  override afterReset(): void {
    this.driveAll();
  }

  protected addPort(port: number, prefix: string, base: number, offsets: Offsets): void {
    const pads = this.ports.pads[port];
    const plain = pinFields(port);
    const command = pinFields(port, 'trigger');
    const direction = this.register(base + offsets.direction, `${prefix}DIR`, 'A 1 makes the pin an output', plain, {
      onWrite: () => this.drive(bank),
    });
    const mask =
      offsets.mask === undefined
        ? NO_MASK
        : this.register(base + offsets.mask, `${prefix}MASK`, 'A 1 hides the pin from PIN, SET and CLR', plain);
    const pin = this.register(base + offsets.pin, `${prefix}PIN`, 'Pin levels; writing sets the outputs', plain, {
      peek: () => pads.levels & ~mask.value,
      onRead: () => pads.expectEdge(),
      rereadable: true,
      onWrite: (written, _, lanes): void => this.latch(bank, pin, lanes, written),
    });
    // The mask decides which bits a write reaches, which no write rule can express.
    const output = this.register(base + offsets.set, `${prefix}SET`, 'Output latch; writing 1 sets a pin', command, {
      onWrite: (written): void => this.latch(bank, output, written, -1),
    });
    const clear = this.register(base + offsets.clear, `${prefix}CLR`, 'Writing 1 clears a pin', command, {
      access: 'write-only',
      onWrite: (written): void => this.latch(bank, clear, written, 0),
    });
    const bank: Bank = { port, pads, direction, output, mask };
    this.banks.push(bank);
  }

  private isSelected(bank: Bank): boolean {
    return bank.port >= LEGACY_PORTS || this.ports.fastGpio.level === this.fast;
  }

  private latch(bank: Bank, register: Register, pins: number, levels: number): void {
    const reached = pins & ~bank.mask.value;
    const changed = (bank.output.value ^ levels) & reached & bank.direction.value & bank.pads.present;
    bank.output.value = ((bank.output.value & ~reached) | (levels & reached)) >>> 0;
    if (this.isSelected(bank)) {
      this.drive(bank);
      if (changed !== 0 && (changed & bank.pads.gpio) === 0) this.onLostOutput?.(bank.port, changed);
    }
    // Start-up code often clears both sets of registers, which is no mistake while they have no outputs.
    else if ((reached & (bank.direction.value | bank.pads.gpioOutputs)) !== 0) this.reportWrongSet(bank, register);
  }

  private drive(bank: Bank): void {
    if (!this.isSelected(bank)) return;
    const direction = bank.direction.value;
    const lone = bank.port === 0 && (direction & USB_PAIR) !== USB_PAIR;
    bank.pads.driveGpio(lone ? direction & ~USB_PAIR : direction, bank.output.value);
  }

  private driveAll(): void {
    for (const bank of this.banks) this.drive(bank);
  }

  private reportWrongSet({ port }: Bank, { name }: Register): void {
    this.sim.diagnostics.report('gpio-mode-mismatch', () =>
      this.fast
        ? `${name} written while port ${port} follows the legacy registers, so no pin changes. ` +
          `Set GPIOM (bit 0) in SCS first, or use ${name.slice(1)}.`
        : `${name} written while port ${port} follows the fast registers, so no pin changes. ` +
          `Use F${name}, or clear GPIOM (bit 0) in SCS.`,
    );
  }
}

/** The registers of ports 0 and 1 on the APB, as on the LPC21xx. */
export class LegacyGpio extends Gpio {
  readonly description = 'Legacy GPIO, ports 0 and 1';

  constructor(ports: GpioPorts) {
    super(ports, false);
    for (let port = 0; port < LEGACY_PORTS; port++) {
      this.addPort(port, `IO${port}`, 0x10 * port, { pin: 0x0, set: 0x4, direction: 0x8, clear: 0xc });
    }
  }
}

/** The registers of all five ports on the local bus. */
export class FastGpio extends Gpio {
  readonly description = 'Fast GPIO, ports 0 to 4';

  constructor(ports: GpioPorts) {
    super(ports, true);
    for (let port = 0; port < ports.pads.length; port++) {
      this.addPort(port, `FIO${port}`, 0x20 * port, { direction: 0x00, mask: 0x10, pin: 0x14, set: 0x18, clear: 0x1c });
    }
  }
}
