import { bit, bits, fieldValue } from '../../sim/field';
import type { Line } from '../../sim/line';
import { frequency, hex } from '../../sim/notation';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';

const CONTROL = {
  PLLE: bit(0, 'Runs the PLL'),
  PLLC: bit(1, 'Clocks the chip from the PLL, if it runs'),
};
const FACTORS = {
  MSEL: bits(14, 0, 'Multiplier M, less 1'),
  NSEL: bits(23, 16, 'Input divider N, less 1'),
};
const STATUS = {
  ...FACTORS,
  PLLE: bit(24, 'The PLL runs'),
  PLLC: bit(25, 'The PLL is connected'),
  PLOCK: bit(26, 'The PLL has locked'),
};

const FIRST_FEED = 0xaa;
const SECOND_FEED = 0x55;
const MIN_OUTPUT_HZ = 275e6;
const MAX_OUTPUT_HZ = 550e6;
/** Assumed: no oscillator follows every setting, and a wrong one can ask for hundreds of gigahertz. */
const FASTEST_HZ = 2 * MAX_OUTPUT_HZ;
/** Long enough for firmware to wait for the crystal between a write and its feed. */
const FEED_PATIENCE_NS = 20e6;

/** The only multipliers above 512 that the hardware has. They are meant for the 32 kHz clock. */
const LARGE_MULTIPLIERS = new Set([
  4272, 4395, 4578, 4725, 4807, 5127, 5188, 5400, 5493, 5859, 6042, 6075, 6104, 6409, 6592, 6750, 6836, 6866, 6958,
  7050, 7324, 7425, 7690, 7813, 7935, 8057, 8100, 8545, 8789, 9155, 9613, 10254, 10376, 10986, 11719, 12085, 12207,
  12817, 13184, 13672, 13733, 13916, 14099, 14420, 14648, 15381, 15564, 15625, 15869, 16113, 16479, 17578, 18127, 18311,
  19226, 19775, 20508, 20599, 20874, 21149, 21973, 23071, 23438, 23804, 24170,
]);

export interface PllPorts extends PeripheralPorts {
  /** High while the PLL is locked. */
  readonly interrupt: Line;
  /** The selected source's rate; 0 while it is not running. */
  readonly inputHz: () => number;
  readonly onChange: () => void;
}

/** The PLL. PLLCON and PLLCFG only hold values; a feed copies them to the registers that count. */
export class Pll extends Peripheral<PllPorts> {
  readonly description = 'Phase-locked loop';

  private readonly state = this.data('state', { control: 0, factors: 0, locked: false, feedOpen: false, writerPc: 0 });
  private readonly lock = this.alarm('lock', this.sim.nanoseconds, () => this.setLocked(true));
  private readonly feedOverdue = this.alarm('feedOverdue', this.sim.nanoseconds, () => this.reportUnfed());

  readonly control = this.register(0x080, 'PLLCON', 'Enable and connect; takes effect at the next feed', CONTROL, {
    onWrite: () => this.awaitFeed('PLLCON'),
  });
  readonly factors = this.register(0x084, 'PLLCFG', 'M and N; takes effect at the next feed', FACTORS, {
    onWrite: () => this.awaitFeed('PLLCFG'),
  });
  readonly status = this.register(0x088, 'PLLSTAT', 'The settings in effect, and lock', STATUS, {
    access: 'read-only',
    peek: () =>
      this.state.factors | (this.state.control << STATUS.PLLE.lsb) | (this.state.locked ? STATUS.PLOCK.mask : 0),
  });
  readonly feed = this.register(
    0x08c,
    'PLLFEED',
    'Writing 0xAA and then 0x55 applies PLLCON and PLLCFG',
    { PLLFEED: bits(7, 0, 'Next byte of the feed', { write: 'trigger' }) },
    { access: 'write-only', onWrite: (written) => this.fed(written & 0xff) },
  );

  get enabled(): boolean {
    return (this.state.control & CONTROL.PLLE.mask) !== 0;
  }

  get connected(): boolean {
    return this.enabled && (this.state.control & CONTROL.PLLC.mask) !== 0;
  }

  get locked(): boolean {
    return this.state.locked;
  }

  get multiplier(): number {
    return fieldValue(FACTORS.MSEL, this.state.factors) + 1;
  }

  get divider(): number {
    return fieldValue(FACTORS.NSEL, this.state.factors) + 1;
  }

  /** FCCO; 0 while the PLL is off. */
  get hz(): number {
    return Math.min(this.wantedHz, FASTEST_HZ);
  }

  /** The bus calls this before each APB access, since any other between the two halves of a feed spoils it. */
  noteApbAccess(address: number): void {
    if (this.state.feedOpen && (address & ~3) >>> 0 !== this.feed.address) {
      this.breakFeed(`an access to ${hex(address)}`);
    }
  }

  /** The input has started, stopped or been swapped, so the loop must lock anew. */
  relock(): void {
    this.setLocked(false);
    const referenceHz = this.ports.inputHz() / this.divider;
    if (this.enabled && referenceHz > 0) this.lock.after(Math.ceil(Math.max(500e3, 200e9 / referenceHz)));
    else this.lock.cancel();
  }

  /** As sleep does. PLLCON keeps its value, so a bare feed afterwards connects the PLL before it has locked. */
  shutDown(): void {
    this.state.control = 0;
    this.relock();
  }

  /** Leaves the PLL locked and connected, as boot code that is not run here would. */
  preset(multiplier: number, divider: number): void {
    this.control.value = CONTROL.PLLE.mask | CONTROL.PLLC.mask;
    this.factors.set('MSEL', multiplier - 1);
    this.factors.set('NSEL', divider - 1);
    Object.assign(this.state, { control: this.control.value, factors: this.factors.value });
    this.lock.cancel();
    this.setLocked(true);
    this.ports.onChange();
  }

  summary(): string {
    if (!this.enabled) return 'off';
    const stage = `${this.locked ? 'locked' : 'locking'}, ${this.connected ? 'connected' : 'not connected'}`;
    return `${this.formula()}, ${stage}`;
  }

  override afterReset(): void {
    this.setLocked(false);
  }

  private get wantedHz(): number {
    return this.enabled ? (2 * this.multiplier * this.ports.inputHz()) / this.divider : 0;
  }

  private formula(): string {
    return `2 × ${frequency(this.ports.inputHz())} × ${this.multiplier} / ${this.divider} = ${frequency(this.wantedHz)}`;
  }

  private setLocked(locked: boolean): void {
    this.state.locked = locked;
    this.ports.interrupt.set(locked);
  }

  private awaitFeed(written: string): void {
    if (this.state.feedOpen) this.breakFeed(`a write to ${written}`);
    if (this.control.value === this.state.control && this.factors.value === this.state.factors) {
      this.feedOverdue.cancel();
    } else if (!this.feedOverdue.pending) {
      this.state.writerPc = this.sim.diagnostics.currentPc();
      this.feedOverdue.after(FEED_PATIENCE_NS);
    }
  }

  private fed(value: number): void {
    const { state } = this;
    if (value === FIRST_FEED) state.feedOpen = true;
    else if (!state.feedOpen) this.reportStrayFeed(value);
    else if (value !== SECOND_FEED) this.breakFeed(hex(value, 2));
    else this.apply();
  }

  private apply(): void {
    const { state, enabled: wasEnabled, connected: wasConnected } = this;
    const newFactors = this.factors.value !== state.factors;
    Object.assign(state, { feedOpen: false, control: this.control.value, factors: this.factors.value });
    this.feedOverdue.cancel();
    if (newFactors || this.enabled !== wasEnabled) this.relock();
    if (newFactors && wasEnabled && this.enabled) {
      this.sim.diagnostics.report(
        'pll-sequence',
        'PLLCFG changed while the PLL was running. Disconnect it, then disable it, each with a feed, before the change.',
      );
    } else if (this.connected && !wasConnected && !this.locked) {
      this.sim.diagnostics.report(
        'pll-sequence',
        'PLLCON connects the PLL before it has locked. Enable it, feed, and wait for PLOCK (bit 26) in PLLSTAT first.',
      );
    }
    // Start-up code may run the PLL with any factors on its way to disabling it, so only a connected one is judged.
    if (this.connected) this.checkRange();
    this.ports.onChange();
  }

  private checkRange(): void {
    const { hz, multiplier, divider } = this;
    let problem: string | undefined;
    if (hz > 0 && (hz < MIN_OUTPUT_HZ || hz > MAX_OUTPUT_HZ)) {
      problem = 'Choose M and N that give 275 to 550 MHz, and divide that down in CCLKCFG.';
    } else if (multiplier < 6 || (multiplier > 512 && !LARGE_MULTIPLIERS.has(multiplier))) {
      problem = 'M must be 6 to 512, or one of the values that the manual lists for the 32 kHz clock.';
    } else if (divider > 32) problem = 'N must be 1 to 32.';
    if (problem)
      this.sim.diagnostics.report('pll-out-of-range', `PLLCFG runs the PLL at ${this.formula()}. ${problem}`);
  }

  private breakFeed(intruder: string): void {
    this.state.feedOpen = false;
    this.feedOverdue.cancel();
    this.sim.diagnostics.report(
      'pll-broken-feed',
      `0xAA in PLLFEED was followed by ${intruder}, so the PLL is unchanged. ` +
        'Write 0xAA and 0x55 back to back, with interrupts disabled.',
      this.name,
    );
  }

  private reportStrayFeed(value: number): void {
    this.feedOverdue.cancel();
    this.sim.diagnostics.report(
      'pll-broken-feed',
      () =>
        `${hex(value, 2)} written to PLLFEED with no 0xAA before it, so the PLL is unchanged. Write 0xAA, then 0x55.`,
      this.name,
    );
  }

  private reportUnfed(): void {
    const { writerPc, factors } = this.state;
    const register = this.factors.value === factors ? 'PLLCON' : 'PLLCFG';
    this.sim.diagnostics.report(
      'pll-not-fed',
      `${register} was changed, but no feed followed, so the PLL is unchanged. Write 0xAA and then 0x55 to PLLFEED.`,
      writerPc,
      writerPc,
    );
  }
}
