import { bit, bits, type Field, type Fields } from '../../sim/field';
import { Line } from '../../sim/line';
import { frequency } from '../../sim/notation';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { MainOscillator } from './main-oscillator';

/** Whose vectors appear at address 0, in the order of MEMMAP's values. */
export const VECTOR_SOURCES = ['boot ROM', 'flash', 'SRAM', 'external memory'] as const;
export type VectorSource = (typeof VECTOR_SOURCES)[number];

export type ResetCause = 'power-on' | 'external' | 'watchdog' | 'brown-out';

const RESET_SOURCES = {
  POR: bit(0, 'Power came on', { write: 'oneToClear' }),
  EXTR: bit(1, 'The RESET pin was pulled low', { write: 'oneToClear' }),
  WDTR: bit(2, 'The watchdog timed out', { write: 'oneToClear' }),
  BODR: bit(3, 'The supply was below the brown-out level', { write: 'oneToClear' }),
};

/** A supply that comes up from nothing passes through the brown-out range too. */
const AT_POWER_ON = RESET_SOURCES.POR.mask | RESET_SOURCES.BODR.mask;

const CONTROLS = {
  GPIOM: bit(0, 'Which registers drive ports 0 and 1', { values: { 0: 'Legacy (IOxxx)', 1: 'Fast (FIOxxx)' } }),
  EMC_Reset_Disable: bit(1, 'The EMC keeps its set-up over an external or watchdog reset'),
  MCIPWR: bit(3, 'Level of the MCIPWR pin that powers the card', { values: { 0: 'Low', 1: 'High' } }),
  OSCRANGE: bit(4, 'Range of the crystal', { values: { 0: '1 to 20 MHz', 1: '15 to 24 MHz' } }),
  OSCEN: bit(5, 'Runs the main oscillator'),
  OSCSTAT: bit(6, 'The crystal has started, and can be selected', { write: 'never' }),
};
const KEPT_OVER_WARM_RESET = CONTROLS.EMC_Reset_Disable.mask | CONTROLS.MCIPWR.mask;

const QUANTA = Array.from({ length: 16 }, (_, n) => (n < 15 ? `${2 ** n}` : 'No limit'));

function arbiterFields(masters: readonly string[], width: number): Fields {
  const priorities = masters.map((master, n): [string, Field] => [
    `EP${n + 1}`,
    bits(11 + 4 * n + width, 12 + 4 * n, `Priority of ${master}; the highest wins`),
  ]);
  return {
    scheduler: bit(0, 'How masters take turns', { values: { 0: 'By priority', 1: 'Round robin' } }),
    break_burst: bits(2, 1, 'Which bursts may be split', {
      values: { 0: 'All', 1: 'Over 4 beats', 2: 'Over 8 beats', 3: 'None' },
    }),
    quantum_type: bit(3, 'What a quantum is', { values: { 0: 'A clock', 1: 'A bus cycle' } }),
    quantum_size: bits(7, 4, 'Quanta for which a master keeps the bus', { values: QUANTA }),
    default_master: bits(7 + width, 8, 'Master that has the idle bus'),
    ...Object.fromEntries(priorities),
  };
}

export interface ChipConfigurationPorts extends PeripheralPorts {
  readonly oscillator: MainOscillator;
  readonly onVectorsChange: () => void;
  readonly onOscillatorSwitched: () => void;
}

/** The system registers that belong to no larger job: vector mapping, reset sources, bus arbiters and SCS. */
export class ChipConfiguration extends Peripheral<ChipConfigurationPorts> {
  readonly description = 'Vector mapping, reset sources, bus arbiters and system controls';

  readonly fastGpio = new Line(this.sim, 'fastGpio');
  readonly emcResetDisabled = new Line(this.sim, 'emcResetDisabled');
  readonly mciPowerActiveHigh = new Line(this.sim, 'mciPowerActiveHigh');

  readonly memoryMap = this.register(
    0x040,
    'MEMMAP',
    'Chooses the 64 bytes that appear at address 0',
    { MAP: bits(1, 0, 'Where the exception vectors come from', { values: VECTOR_SOURCES }) },
    {
      onWrite: (_, previous) => {
        if (this.memoryMap.value !== previous) this.ports.onVectorsChange();
      },
    },
  );
  readonly resetSources = this.register(0x180, 'RSID', 'Causes of reset; writing 1 clears one', RESET_SOURCES, {
    reset: AT_POWER_ON,
    keptOverReset: true,
  });
  readonly arbiter1 = this.register(
    0x188,
    'AHBCFG1',
    'Arbiter of the main bus',
    arbiterFields(['the CPU', 'the GPDMA', 'the bridge from AHB2', 'USB', 'the LCD controller'], 3),
    { reset: 0x145 },
  );
  readonly arbiter2 = this.register(
    0x18c,
    'AHBCFG2',
    'Arbiter of the Ethernet bus',
    arbiterFields(['the CPU', 'Ethernet'], 2),
    { reset: 0x145 },
  );
  readonly controls = this.register(0x1a0, 'SCS', 'Main oscillator, GPIO mode and other switches', CONTROLS, {
    keptOverReset: true,
    peek: (): number => this.controls.value | (this.ports.oscillator.ready.level ? CONTROLS.OSCSTAT.mask : 0),
    onWrite: (_, previous) => this.controlsWritten(previous),
  });

  get vectors(): VectorSource {
    return VECTOR_SOURCES[this.memoryMap.value];
  }

  noteReset(cause: ResetCause): void {
    const sources = this.resetSources;
    sources.set('WDTR', cause === 'watchdog');
    if (cause === 'power-on') sources.value = AT_POWER_ON;
    if (cause === 'external') sources.set('EXTR', true);
    if (cause === 'brown-out') sources.set('BODR', true);
    if (cause === 'power-on' || cause === 'brown-out') this.controls.value &= ~KEPT_OVER_WARM_RESET;
    // The EMC looks at this line while it is being reset.
    this.emcResetDisabled.set(this.controls.is('EMC_Reset_Disable'));
  }

  summary(): string {
    return `vectors from ${this.vectors}, ${this.fastGpio.level ? 'fast' : 'legacy'} GPIO on ports 0 and 1`;
  }

  override reset(): void {
    super.reset();
    this.controls.value &= KEPT_OVER_WARM_RESET;
  }

  override afterReset(): void {
    this.driveLines();
    this.ports.onVectorsChange();
  }

  private controlsWritten(previous: number): void {
    this.driveLines();
    if (((this.controls.value ^ previous) & CONTROLS.OSCEN.mask) === 0) return;
    this.ports.oscillator.enable(this.controls.is('OSCEN'));
    if (this.controls.is('OSCEN')) this.checkCrystal();
    this.ports.onOscillatorSwitched();
  }

  private driveLines(): void {
    this.fastGpio.set(this.controls.is('GPIOM'));
    this.emcResetDisabled.set(this.controls.is('EMC_Reset_Disable'));
    this.mciPowerActiveHigh.set(this.controls.is('MCIPWR'));
  }

  private checkCrystal(): void {
    const { crystalHz } = this.ports.oscillator;
    const high = this.controls.is('OSCRANGE');
    if (crystalHz === 0) {
      this.sim.diagnostics.report(
        'oscillator-setting',
        'SCS starts the main oscillator, but the board has no crystal, so OSCSTAT will never be set.',
      );
    } else if (high ? crystalHz < 15e6 : crystalHz > 20e6) {
      this.sim.diagnostics.report(
        'oscillator-setting',
        () =>
          `SCS starts the main oscillator in the wrong range for a ${frequency(crystalHz)} crystal. ` +
          `${high ? 'Clear' : 'Set'} OSCRANGE (bit 4) first.`,
      );
    }
  }
}
