import { FixedClock, type DividedClock } from '../../sim/clock';
import type { Component } from '../../sim/component';
import { Line } from '../../sim/line';
import type { Peripheral, PowerSwitch } from '../../sim/peripheral';
import type { PinSignals } from '../../sim/pin-signal';
import { IRC_HZ, type Simulation } from '../../sim/simulation';
import { BrownOut } from './brown-out';
import { ChipConfiguration, VECTOR_SOURCES, type ResetCause } from './chip-configuration';
import { ClockGenerator } from './clock-generator';
import { describeClockTree, type ClockNode } from './clock-tree';
import { ExternalInterrupts } from './external-interrupts';
import { MainOscillator } from './main-oscillator';
import { Mam } from './mam';
import { PeripheralClocks, type ClockName, type PowerBit } from './peripheral-clocks';
import { Pll } from './pll';
import { PowerModes, type WakeSource } from './power-modes';

const EXTERNAL_INTERRUPTS = ['EINT0', 'EINT1', 'EINT2', 'EINT3'] as const;
const EXTERNAL_WAKE_UPS = ['EXTWAKE0', 'EXTWAKE1', 'EXTWAKE2', 'EXTWAKE3'] as const;

/** The manual gives only the result, 14.748 MHz from the RC oscillator; these factors reach it. */
const ISP_CLOCK = { multiplier: 365, divider: 9, cpuDivisor: 22 };

export interface SystemControlPorts {
  readonly sim: Simulation;
  readonly base: number;
  /** 0 for a board without that crystal. */
  readonly crystalHz: number;
  readonly rtcHz: number;
  readonly pins: PinSignals;
  /** The VIC's outputs, either of which ends idle mode. */
  readonly irq: Line;
  readonly fiq: Line;
  /** Gives a request line to the VIC. */
  readonly interrupt: (source: 'PLL' | 'BOD' | (typeof EXTERNAL_INTERRUPTS)[number]) => Line;
  /** Asks the machine to reset the chip, at once or after the present instruction. */
  readonly requestReset: (cause: ResetCause) => void;
  /** `configuration.vectors` has changed. Like the next, it runs after a reset but not after a restore. */
  readonly onVectorsChange: () => void;
  /** `mam.waitStates()` has changed. */
  readonly onFlashTimingChange: () => void;
}

/** The system control block: its parts, wired to each other, and what they offer the rest of the chip. */
export class SystemControl {
  /** High while the CPU has no clock or is held in reset. The machine then only lets time pass. */
  readonly cpuStopped: Line;
  /** High in sleep and both kinds of power-down. */
  readonly asleep: Line;
  /** The RC oscillator, for the watchdog. It stops while the chip sleeps. */
  readonly irc: FixedClock;
  readonly configuration: ChipConfiguration;
  readonly pll: Pll;
  readonly generator: ClockGenerator;
  readonly modes: PowerModes;
  readonly supply: BrownOut;
  readonly mam: Mam;
  /** The parts with registers, for the register map. */
  readonly peripherals: readonly Peripheral[];
  /** All parts, to be reset in this order. */
  readonly components: readonly Component[];
  private readonly oscillator: MainOscillator;
  private readonly clocks: PeripheralClocks;
  private readonly running: Line;

  constructor(private readonly ports: SystemControlPorts) {
    const { sim, base, rtcHz, pins, irq, fiq, interrupt, requestReset } = ports;
    const asleep = (this.asleep = new Line(sim, 'asleep'));
    const running = (this.running = new Line(sim, 'clocksRunning', true));
    const oscillator = (this.oscillator = new MainOscillator(sim, ports.crystalHz, asleep));
    const block = (name: string): { sim: Simulation; name: string; base: number } => ({ sim, name, base });

    this.cpuStopped = new Line(sim, 'cpuStopped');
    this.irc = new FixedClock(sim, 'irc', IRC_HZ);
    this.configuration = new ChipConfiguration({
      ...block('SCB'),
      oscillator,
      onVectorsChange: ports.onVectorsChange,
      onOscillatorSwitched: () => this.generator.checkSource(),
    });
    this.pll = new Pll({
      ...block('PLL'),
      interrupt: interrupt('PLL'),
      inputHz: () => this.generator.sourceHz,
      onChange: () => this.generator.update(),
    });
    this.generator = new ClockGenerator({ ...block('CLOCK'), oscillator, pll: this.pll, rtcHz, asleep, running });
    this.clocks = new PeripheralClocks({ ...block('PCLK'), running });
    this.modes = new PowerModes({ ...block('POWER'), irq, fiq, asleep, restart: () => requestReset('power-on') });
    this.supply = new BrownOut({ sim, modes: this.modes, interrupt: interrupt('BOD'), requestReset });
    this.mam = new Mam({ ...block('MAM'), onChange: ports.onFlashTimingChange });
    const external = new ExternalInterrupts({
      ...block('EINT'),
      pins,
      interrupts: EXTERNAL_INTERRUPTS.map((source) => interrupt(source)),
      wakeUps: EXTERNAL_WAKE_UPS.map((source) => this.wakeLine(source)),
    });
    this.peripherals = [this.configuration, this.generator, this.pll, this.clocks, this.modes, external, this.mam];
    this.components = [oscillator, this.supply, ...this.peripherals];

    asleep.onChange((level) => this.irc.setHz(level ? 0 : IRC_HZ));
    running.onChange(() => this.gateCpu());
    this.modes.changed.on(() => this.gateCpu());
    this.supply.holdingReset.onChange(() => this.gateCpu());
  }

  /** A block's clock. It stands still while `power` is off or the chip sleeps. */
  clock(name: ClockName, power?: PowerBit): DividedClock {
    return this.clocks.clock(name, power);
  }

  powerSwitch(name: PowerBit): PowerSwitch {
    return this.clocks.powerSwitch(name);
  }

  /** The line with which a block ends sleep and power-down, if INTWAKE lets it. */
  wakeLine(source: WakeSource): Line {
    return this.modes.wakeLine(source);
  }

  /** The machine calls this before it resets the components. */
  noteReset(cause: ResetCause): void {
    this.configuration.noteReset(cause);
  }

  /** Leaves things as the boot loader does when it starts the user's code. */
  finishBoot(vectors: 'flash' | 'external memory'): void {
    this.configuration.memoryMap.write(VECTOR_SOURCES.indexOf(vectors));
  }

  /** Leaves things as the boot loader does when it enters ISP after a reset. */
  prepareForIsp(): void {
    const { controls } = this.configuration;
    controls.write(controls.value | controls.fields.GPIOM.mask);
    this.generator.cpuDivider.write(ISP_CLOCK.cpuDivisor - 1);
    this.pll.preset(ISP_CLOCK.multiplier, ISP_CLOCK.divider);
  }

  /** Every frequency, for a panel. It changes nothing. */
  clockTree(): ClockNode[] {
    const { oscillator, pll, generator, clocks: peripherals, asleep, ports } = this;
    return describeClockTree({ oscillator, pll, generator, peripherals, rtcHz: ports.rtcHz, asleep: asleep.level });
  }

  private gateCpu(): void {
    const stopped = this.modes.mode !== 'running' || !this.running.level || this.supply.holdingReset.level;
    if (stopped) this.ports.sim.scheduler.endSlice();
    this.cpuStopped.set(stopped);
  }
}
