import { lowestBit } from '../../sim/bits';
import { InputError } from '../../formats/input-error';
import { Emitter } from '../../sim/emitter';
import { bit, bits, type Fields } from '../../sim/field';
import { SUPPLY_VOLTS, type Pad, type Pads, type PortPads } from '../../sim/pad';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import { describeChoices, type PinSignal, type PinSignals, type Routing } from '../../sim/pin-signal';
import type { Waveform, WaveformPins } from '../../sim/waveform';
import { BoardPad } from './board-pad';
import { LCD_MODES } from './lcd-pins';
import { maskOfPort, Multiplexer, PORT_COUNT, type Pinout } from './multiplexer';
import type { Pin } from './pin';
import { describePin, type PinDescription } from './pin-description';
import { PINS, PINS_WITHOUT_PULL, type PinFacts } from './pin-table';
import { withBits } from './port';

export interface PinConnectPorts extends PeripheralPorts, Pinout {}

/** What the user does to a pin. A number is a voltage. */
export type PinDrive = 'high' | 'low' | 'release' | number;

const PULL_UP = 0;
const PULL_DOWN = 3;
const PULL_MODES = { [PULL_UP]: 'Pull-up', 1: 'Reserved', 2: 'No resistor', [PULL_DOWN]: 'Pull-down' };
const TRACE_SLOT = 3;
/** The pads tolerate 5 V logic. */
const MAX_VOLTS = 5.5;
const DRIVE_VOLTS = { high: SUPPLY_VOLTS, low: 0 };
const HALF_PORTS = Array.from({ length: 2 * PORT_COUNT }, (_, n) => PINS.slice(16 * n, 16 * n + 16));
const PULLABLE = Array.from({ length: PORT_COUNT }, (_, port) => maskOfPort(port, hasPull));

function hasPull(pin: PinFacts): boolean {
  return !PINS_WITHOUT_PULL.includes(pin.name);
}

function isTracePin({ port, bit }: PinFacts): boolean {
  return port === 2 && bit <= 9;
}

function twoBitsEach(
  pins: readonly PinFacts[],
  what: string,
  values: (pin: PinFacts) => Record<number, string>,
): Fields {
  return Object.fromEntries(
    pins.map((pin) => {
      const lsb = 2 * (pin.bit & 15);
      return [`P${pin.port}_${pin.bit}`, bits(lsb + 1, lsb, `${what} of ${pin.name}`, { values: values(pin) })];
    }),
  );
}

function span(pins: readonly PinFacts[]): string {
  return `${pins[0].name} to ${pins[pins.length - 1].name}`;
}

/** The pin connect block with the pads behind it: where peripherals, GPIO, the board and the user meet. */
export class PinConnect extends Peripheral<PinConnectPorts> implements PinSignals, WaveformPins, Pads {
  readonly description = 'Pin functions and pull resistors';

  private readonly multiplexer = new Multiplexer(this.sim.store, this.name, this.ports);
  /** The pads of ports 0 to 4, for GPIO and for a logic analyser. */
  readonly portPads: readonly PortPads[] = this.multiplexer.ports;
  /** Fires when pins may have been given other functions. */
  readonly reselected = new Emitter();
  private readonly forced = this.data('forced', { volts: {} as Record<string, number> }, { keptOverReset: true });
  private readonly state = this.data('state', { lcdWasRouted: false });
  private readonly force = this.input<{ pin: string; volts: number | null }>('force', ({ pin, volts }) =>
    this.applyForce(this.pinNamed(pin), volts),
  );

  readonly selects = HALF_PORTS.map((pins, n) =>
    this.register(
      4 * n,
      `PINSEL${n}`,
      `Functions of ${span(pins)}`,
      twoBitsEach(pins, 'Function', (pin) => this.functionNames(pin)),
      { onWrite: (_, previous) => this.reselect(n, previous) },
    ),
  );
  readonly trace = this.register(
    0x28,
    'PINSEL10',
    'Trace port',
    { GPIO_TRACE: bit(3, 'The trace port takes P2.0 to P2.9, whatever PINSEL4 says') },
    { onWrite: (_, previous) => this.trace.value !== previous && this.reselectAll() },
  );
  readonly lcd = this.register(
    0x2c,
    'PINSEL11',
    'LCD port',
    {
      LCDPE: bit(0, 'LCD signals replace the functions that share their PINSEL values'),
      LCDM: bits(3, 1, 'The kind of panel, which decides the data pins', { values: LCD_MODES }),
    },
    { onWrite: (_, previous) => this.lcd.value !== previous && this.reselectAll() },
  );
  readonly modes = HALF_PORTS.map((half, n) => {
    const pins = half.filter(hasPull);
    const fields = twoBitsEach(pins, 'Resistor', () => PULL_MODES);
    return this.register(0x40 + 4 * n, `PINMODE${n}`, `Pull resistors of ${span(pins)}`, fields, {
      onWrite: () => {
        this.applyPulls(n);
        this.multiplexer.ports[n >> 1].update();
      },
    });
  });

  constructor(ports: PinConnectPorts) {
    super(ports);
    this.rebuild();
    this.sim.store.onRestored(() => this.rebuild());
  }

  signal(name: string, idle = true): PinSignal {
    const signal = this.multiplexer.signals.get(name);
    if (!signal) throw new Error(`No pin has a function named ${name}`);
    signal.idle = idle;
    return signal;
  }

  carry(name: string, waveform: Waveform): Routing {
    const signal = this.multiplexer.signalNamed(name);
    signal.follow(waveform);
    return signal;
  }

  pad(name: string, owner: string): Pad {
    return new BoardPad(this.sim.store, this.pinNamed(name), owner);
  }

  hasPin(name: string): boolean {
    return this.ports.present.has(name);
  }

  /** The user's way to a pin, now or on a later cycle. It overrules devices, but not an output of the chip. */
  drive(pin: string, drive: PinDrive, cycle?: number): void {
    const { name } = this.pinNamed(pin);
    const volts = drive === 'release' ? null : typeof drive === 'number' ? drive : DRIVE_VOLTS[drive];
    if (volts !== null && !(volts >= 0 && volts <= MAX_VOLTS)) {
      throw new InputError(`${name} cannot be driven to ${drive}. Use high, low, release or 0 to ${MAX_VOLTS} volts.`);
    }
    this.force({ pin: name, volts }, cycle);
  }

  /** Every pin that the part has. It changes nothing. */
  describe(): PinDescription[] {
    return this.multiplexer.pins.filter((pin) => pin.present).map((pin) => describePin(pin, this.selects, this.modes));
  }

  /**
   * Why no picture could reach a panel. Real firmware leaves out low colour bits and lends the pins to LEDs between
   * frames, and its panels still show the picture; so it is enough that the clock and some data have been routed once.
   */
  lcdPinsProblem(): string | undefined {
    if (!this.lcd.is('LCDPE')) return 'The LCD port is off. Set LCDPE (bit 0) in PINSEL11.';
    if (this.trace.is('GPIO_TRACE')) return 'The trace port holds the LCD pins. Clear bit 3 in PINSEL10.';
    if (this.state.lcdWasRouted) return undefined;
    const clock = this.multiplexer.signalNamed('LCDDCLK');
    if (!clock.routed) return `The pixel clock LCDDCLK has no pin. Select ${describeChoices(clock)}.`;
    return 'No LCD data line has a pin. Select the LCDVD functions in PINSEL3 and PINSEL4.';
  }

  summary(): string {
    const count = this.multiplexer.pins.filter((pin) => pin.signal).length;
    return count === 0 ? 'all pins are GPIO' : `${count} ${count === 1 ? 'pin' : 'pins'} given to peripherals`;
  }

  override afterReset(): void {
    this.modes.forEach((_, n) => this.applyPulls(n));
    this.reselectAll();
    for (const port of this.multiplexer.ports) port.update();
  }

  private pinNamed(name: string): Pin {
    const pin = this.multiplexer.pins.find((each) => each.name === name.toUpperCase());
    if (!pin) throw new InputError(`There is no pin named ${name}. Pins are named P0.0 to P4.31.`);
    if (!pin.present) throw new InputError(`This part has no pin ${pin.name}.`);
    return pin;
  }

  private functionNames(facts: PinFacts): Record<number, string> {
    const names = facts.functions.map((_, slot) => this.multiplexer.meaningsOf(facts, slot).join(' or ') || 'Reserved');
    return { ...names };
  }

  private slotOf({ facts }: Pin): number {
    if (this.trace.value !== 0 && isTracePin(facts)) return TRACE_SLOT;
    return (this.selects[2 * facts.port + (facts.bit >> 4)].value >>> (2 * (facts.bit & 15))) & 3;
  }

  private reselect(register: number, previous: number): void {
    const { multiplexer } = this;
    const difference = this.selects[register].value ^ previous;
    for (let rest = (difference | (difference >>> 1)) & 0x55555555; rest !== 0; rest &= rest - 1) {
      const pin = multiplexer.pins[16 * register + (lowestBit(rest) >> 1)];
      multiplexer.select(pin, this.slotOf(pin));
    }
    this.commit();
  }

  private reselectAll(): void {
    this.applyLcdMode();
    for (const pin of this.multiplexer.pins) this.multiplexer.select(pin, this.slotOf(pin));
    this.commit();
  }

  private commit(): void {
    if (!this.state.lcdWasRouted && this.lcd.is('LCDPE') && this.multiplexer.signalNamed('LCDDCLK').routed) {
      this.state.lcdWasRouted = this.multiplexer.pins.some((pin) => pin.signal?.name.startsWith('LCDVD'));
    }
    this.multiplexer.commit();
    this.reselected.emit();
  }

  private applyLcdMode(): void {
    this.multiplexer.setLcdMode(this.lcd.is('LCDPE') && this.trace.value === 0 ? this.lcd.get('LCDM') : undefined);
  }

  private applyPulls(register: number): void {
    const port = this.multiplexer.ports[register >> 1];
    const { chipUp, chipDown } = port;
    for (let i = 0; i < 16; i++) {
      const mask = (1 << (16 * (register & 1) + i)) & PULLABLE[register >> 1];
      const mode = (this.modes[register].value >>> (2 * i)) & 3;
      port.chipUp = withBits(port.chipUp, mask, mode === PULL_UP);
      port.chipDown = withBits(port.chipDown, mask, mode === PULL_DOWN);
    }
    port.reconfigured |= (chipUp ^ port.chipUp) | (chipDown ^ port.chipDown);
  }

  private applyForce(pin: Pin, volts: number | null): void {
    if (volts === null) delete this.forced.volts[pin.name];
    else this.forced.volts[pin.name] = volts;
    pin.forcedVolts = volts ?? undefined;
    pin.applyOutside();
    pin.port.update();
  }

  private rebuild(): void {
    for (const pin of this.multiplexer.pins) pin.forcedVolts = this.forced.volts[pin.name];
    this.modes.forEach((_, n) => this.applyPulls(n));
    this.applyLcdMode();
    this.multiplexer.rebuild((pin) => this.slotOf(pin));
  }
}
