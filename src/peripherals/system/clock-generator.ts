import { bits } from '../../sim/field';
import type { Line } from '../../sim/line';
import { frequency } from '../../sim/notation';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import { IRC_HZ } from '../../sim/simulation';
import type { MainOscillator } from './main-oscillator';
import type { Pll } from './pll';

const SOURCES = ['Internal RC oscillator', 'Main oscillator', 'RTC oscillator', 'Reserved'] as const;
export type ClockSource = (typeof SOURCES)[number];

/** 72 MHz, and the half per cent that the manual allows for rounding. */
const MAX_CPU_HZ = 72e6 * 1.005;

export interface ClockGeneratorPorts extends PeripheralPorts {
  readonly oscillator: MainOscillator;
  readonly pll: Pll;
  /** 0 for a board with no RTC crystal. */
  readonly rtcHz: number;
  readonly asleep: Line;
  /** Driven here: high while there is a CPU clock, from which all the others come. */
  readonly running: Line;
}

/** The source multiplexer and the dividers that make CCLK and the USB clock. */
export class ClockGenerator extends Peripheral<ClockGeneratorPorts> {
  readonly description = 'Clock source and dividers';

  readonly cpuDivider = this.register(
    0x104,
    'CCLKCFG',
    'Divider for the CPU clock',
    { CCLKSEL: bits(7, 0, 'Divisor, less 1') },
    { onWrite: () => this.update() },
  );
  readonly usbDivider = this.register(0x108, 'USBCLKCFG', 'Divider for the USB clock, which must be 48 MHz', {
    USBSEL: bits(3, 0, 'Divisor, less 1'),
  });
  readonly select = this.register(
    0x10c,
    'CLKSRCSEL',
    'Oscillator that feeds the PLL, or the dividers while it is bypassed',
    { CLKSRC: bits(1, 0, 'Clock source', { values: SOURCES }) },
    { onWrite: (_, previous) => this.sourceWritten(previous) },
  );
  readonly trim = this.register(
    0x1a4,
    'IRCTRIM',
    'Fine tuning of the internal RC oscillator',
    { IRCtrim: bits(7, 0, 'Set at the factory for 4 MHz') },
    { reset: 0xa0 },
  );

  constructor(ports: ClockGeneratorPorts) {
    super(ports);
    ports.oscillator.ready.onChange(() => {
      if (this.source === 'Main oscillator') this.inputChanged();
    });
    ports.asleep.onChange((asleep) => {
      if (asleep) {
        ports.pll.shutDown();
        this.cpuDivider.value = this.usbDivider.value = 0;
      }
      this.update();
    });
  }

  get source(): ClockSource {
    return SOURCES[this.select.value];
  }

  /** 0 while the selected oscillator is not running. */
  get sourceHz(): number {
    return this.ports.asleep.level ? 0 : this.hzOfSource(this.ports.oscillator.hz);
  }

  get cpuHz(): number {
    return this.systemHz / (this.cpuDivider.value + 1);
  }

  get usbHz(): number {
    return this.systemHz / (this.usbDivider.value + 1);
  }

  /** Passes on a change anywhere upstream of CCLK. */
  update(): void {
    const { cpuHz } = this;
    // With no clock, time still has to be counted in something; a slow rate would coarsen every event.
    this.sim.scheduler.setCpuHz(cpuHz > 0 ? cpuHz : IRC_HZ);
    this.ports.running.set(cpuHz > 0);
    if (cpuHz > MAX_CPU_HZ) {
      this.sim.diagnostics.report(
        'cpu-clock-too-fast',
        () =>
          `The CPU clock is ${frequency(cpuHz)}, above the limit of 72 MHz. ` +
          `Set CCLKCFG to ${Math.ceil(this.systemHz / MAX_CPU_HZ) - 1} or more before connecting the PLL.`,
      );
    }
  }

  /** A crystal that is still starting only holds the CPU up. One that is off stops it for good. */
  checkSource(): void {
    const { oscillator } = this.ports;
    if (this.hzOfSource(oscillator.enabled ? oscillator.crystalHz : 0) > 0) return;
    const fix =
      this.source === 'Main oscillator' && oscillator.crystalHz > 0
        ? 'Set OSCEN (bit 5) in SCS first, and keep it set in later writes to SCS.'
        : 'Select an oscillator that the board has.';
    this.sim.diagnostics.report(
      'clock-stopped',
      `CLKSRCSEL selects a source that is not running (${this.source}), so the CPU has stopped. ${fix}`,
    );
  }

  summary(): string {
    if (this.cpuHz === 0) return 'stopped';
    const source = this.ports.pll.connected ? 'PLL' : this.source;
    return `CPU ${frequency(this.cpuHz)}, USB ${frequency(this.usbHz)}, source: ${source}`;
  }

  override afterReset(): void {
    this.update();
  }

  private get systemHz(): number {
    return this.ports.pll.connected ? this.ports.pll.hz : this.sourceHz;
  }

  private hzOfSource(mainHz: number): number {
    return [IRC_HZ, mainHz, this.ports.rtcHz, 0][this.select.value];
  }

  private sourceWritten(previous: number): void {
    if (this.select.value === previous) return;
    if (this.ports.pll.connected) {
      this.sim.diagnostics.report(
        'pll-sequence',
        'CLKSRCSEL changed while the PLL was connected. Disconnect it in PLLCON, with a feed, first.',
      );
    }
    this.checkSource();
    this.inputChanged();
  }

  private inputChanged(): void {
    this.ports.pll.relock();
    this.update();
  }
}
