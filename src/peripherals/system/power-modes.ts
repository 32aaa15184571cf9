import { Emitter } from '../../sim/emitter';
import { bit } from '../../sim/field';
import { Line } from '../../sim/line';
import { hex } from '../../sim/notation';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';

const CONTROL = {
  PM0: bit(0, 'Alone: idle. With PM2: sleep'),
  PM1: bit(1, 'Alone: power-down. With PM2: deep power-down'),
  BODPDM: bit(2, 'Turns brown-out detection off during power-down'),
  BOGD: bit(3, 'Turns brown-out detection off'),
  BORD: bit(4, 'A brown-out does not reset the chip'),
  PM2: bit(7, 'Deepens the mode that PM0 or PM1 chooses'),
};

const WAKE_SOURCES = {
  EXTWAKE0: bit(0, 'EINT0'),
  EXTWAKE1: bit(1, 'EINT1'),
  EXTWAKE2: bit(2, 'EINT2'),
  EXTWAKE3: bit(3, 'EINT3'),
  ETHWAKE: bit(4, 'Wake-on-LAN'),
  USBWAKE: bit(5, 'USB activity'),
  CANWAKE: bit(6, 'CAN activity'),
  GPIO0WAKE: bit(7, 'Port 0 interrupt'),
  GPIO2WAKE: bit(8, 'Port 2 interrupt'),
  BODWAKE: bit(14, 'Brown-out interrupt'),
  RTCWAKE: bit(15, 'RTC interrupt'),
};

export type WakeSource = keyof typeof WAKE_SOURCES;
export type PowerMode = 'running' | 'idle' | 'sleep' | 'power-down' | 'deep power-down';

const MODE_BITS = CONTROL.PM0.mask | CONTROL.PM1.mask | CONTROL.PM2.mask;
const MODES: Readonly<Record<number, PowerMode | undefined>> = {
  0x00: 'running',
  0x01: 'idle',
  0x81: 'sleep',
  0x02: 'power-down',
  0x82: 'deep power-down',
};

/** Four periods of the RC oscillator. */
const SLEEP_WAKE_NS = 1000;
/** The RC oscillator starts in 60 µs and then times the flash's 100 µs. */
const POWER_DOWN_WAKE_NS = 160_000;

export interface PowerModesPorts extends PeripheralPorts {
  readonly irq: Line;
  readonly fiq: Line;
  /** Driven here: high in the modes that stop the oscillators. */
  readonly asleep: Line;
  /** Deep power-down loses all state, so it ends as power-on does. */
  readonly restart: () => void;
}

/** Idle, sleep and power-down, and what ends them. */
export class PowerModes extends Peripheral<PowerModesPorts> {
  readonly description = 'Power modes and wake-up';

  /** Fires when the mode or a brown-out switch may have changed. */
  readonly changed = new Emitter();
  private readonly state = this.data('state', { mode: 'running' as PowerMode });
  private readonly waking = this.alarm('waking', this.sim.nanoseconds, () => this.resume());
  private readonly wakeLines = new Map<WakeSource, Line>();

  readonly control = this.register(0x0c0, 'PCON', 'Power mode and brown-out switches', CONTROL, {
    onWrite: () => this.controlWritten(),
  });
  readonly wakeEnable = this.register(0x144, 'INTWAKE', 'Sources that end sleep and power-down', WAKE_SOURCES, {
    onWrite: () => this.checkWakeUp(),
  });

  constructor(ports: PowerModesPorts) {
    super(ports);
    ports.irq.onChange(() => this.checkWakeUp());
    ports.fiq.onChange(() => this.checkWakeUp());
    for (const source of Object.keys(WAKE_SOURCES) as WakeSource[]) {
      const line = new Line(this.sim, source);
      line.onChange(() => this.checkWakeUp());
      this.wakeLines.set(source, line);
    }
  }

  get mode(): PowerMode {
    return this.state.mode;
  }

  /** The source holds it high, or pulses it, to wake the chip. */
  wakeLine(source: WakeSource): Line {
    return this.wakeLines.get(source) as Line;
  }

  summary(): string {
    const sources = this.enabledSources().map((source) => WAKE_SOURCES[source].description);
    return sources.length > 0 ? `${this.mode}; wakes on ${sources.join(', ')}` : this.mode;
  }

  override afterReset(): void {
    this.enter('running');
  }

  private enabledSources(): WakeSource[] {
    return [...this.wakeLines.keys()].filter((source) => this.wakeEnable.is(source));
  }

  private controlWritten(): void {
    const mode = MODES[this.control.value & MODE_BITS];
    if (mode === undefined) this.reportReservedMode();
    else if (mode === 'sleep' || mode === 'power-down') this.checkWakeSources(mode);
    this.enter(mode ?? 'running');
    this.checkWakeUp();
  }

  private enter(mode: PowerMode): void {
    this.state.mode = mode;
    this.ports.asleep.set(mode !== 'running' && mode !== 'idle');
    this.changed.emit();
  }

  private checkWakeUp(): void {
    const { mode } = this.state;
    if (mode === 'running') return;
    if (mode === 'idle') {
      if (this.ports.irq.level || this.ports.fiq.level) this.resume();
    } else if (!this.waking.pending && this.wakeRequested()) {
      this.waking.after(mode === 'sleep' ? SLEEP_WAKE_NS : POWER_DOWN_WAKE_NS);
    }
  }

  private wakeRequested(): boolean {
    // In deep power-down INTWAKE has no supply; only the RTC, on its battery, is alive.
    const sources: WakeSource[] = this.mode === 'deep power-down' ? ['RTCWAKE'] : this.enabledSources();
    return sources.some((source) => this.wakeLine(source).level);
  }

  private resume(): void {
    if (this.mode === 'deep power-down') return this.ports.restart();
    this.control.value &= ~MODE_BITS;
    this.enter('running');
  }

  private checkWakeSources(mode: PowerMode): void {
    if (this.wakeEnable.value !== 0) return;
    this.sim.diagnostics.report(
      'no-wake-up-source',
      `PCON enters ${mode} while INTWAKE is 0, so only a reset can end it. To wake on an interrupt, set its bit in INTWAKE first.`,
    );
  }

  private reportReservedMode(): void {
    // PM2 alone stops nothing, and code that sets one bit at a time passes through it.
    if ((this.control.value & MODE_BITS) === CONTROL.PM2.mask) return;
    this.sim.diagnostics.report(
      'reserved-power-mode',
      () =>
        `PCON is ${hex(this.control.value, 2)}, which is no power mode. ` +
        'Use 0x01 for idle, 0x81 for sleep, 0x02 for power-down or 0x82 for deep power-down.',
    );
  }
}
