import type { Clock } from '../sim/clock';
import { DerivedClock } from '../sim/derived-clock';
import { bit, bits, type Fields } from '../sim/field';
import type { Line } from '../sim/line';
import { duration, frequency } from '../sim/notation';
import { Peripheral, type PeripheralPorts } from '../sim/peripheral';
import type { Access, Register, RegisterOptions } from '../sim/register';

const TICKS_A_SECOND = 32768;
const [PRESCALER, CRYSTAL] = [0, 1];
const RATE_TOLERANCE = 0.01;

/** The time counters, in the order of their addresses and of their bits in CIIR and AMR. */
const COUNTERS = [
  { name: 'SEC', short: 'SEC', meaning: 'second', width: 6, first: 0 },
  { name: 'MIN', short: 'MIN', meaning: 'minute', width: 6, first: 0 },
  { name: 'HOUR', short: 'HOUR', meaning: 'hour', width: 5, first: 0 },
  { name: 'DOM', short: 'DOM', meaning: 'day of the month', width: 5, first: 1 },
  { name: 'DOW', short: 'DOW', meaning: 'day of the week', width: 3, first: 0 },
  { name: 'DOY', short: 'DOY', meaning: 'day of the year', width: 9, first: 1 },
  { name: 'MONTH', short: 'MON', meaning: 'month', width: 4, first: 1 },
  { name: 'YEAR', short: 'YEAR', meaning: 'year', width: 12, first: 0 },
];
const [SEC, MIN, HOUR, DOM, DOW, DOY, MONTH, YEAR] = COUNTERS.keys();
const DAYS_IN_MONTH = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
const ALL_MASKED = 0xff;
const SUB_SECOND_PERIODS = Object.fromEntries(Array.from({ length: 8 }, (_, n) => [n, `1/${2048 >> n} s`]));

function perCounter(prefix: string, describe: (meaning: string) => string): Fields {
  return Object.fromEntries(COUNTERS.map(({ short, meaning }, n) => [prefix + short, bit(n, describe(meaning))]));
}

/** What the battery keeps: register values by register name. */
export type RtcContents = Readonly<Record<string, number>>;

export interface RtcPorts extends PeripheralPorts {
  /** PCLK, which feeds the prescaler. */
  readonly clock: Clock;
  /** The 32.768 kHz oscillator, which PCRTC does not stop; at 0 Hz on a board without the crystal. */
  readonly crystal: Clock;
  readonly interrupt: Line;
  /** High while any flag of ILR is set, as the ALARM pin is. */
  readonly wakeUp: Line;
}

/** The real-time clock. A reset clears only its prescaler. */
export class Rtc extends Peripheral<RtcPorts> {
  readonly description = 'Real-time clock';

  private readonly state = this.data(
    'state',
    { secondBegan: 0, alarmMatched: false, resetSeconds: 0 },
    { keptOverReset: true },
  );
  private readonly tickClock = new DerivedClock(this.sim, `${this.name}.tick`, [this.ports.clock, this.ports.crystal]);
  private readonly second = this.alarm('second', this.tickClock, () => this.countSecond(), { keptOverReset: true });
  private readonly subSecond = this.alarm('subSecond', this.tickClock, () => this.countSubSecond(), {
    keptOverReset: true,
  });
  private readonly batteryBacked: Register[] = [];

  readonly flags = this.kept(0x00, 'ILR', 'Interrupt flags; writing 1 clears one', {
    RTCCIF: bit(0, 'A counter chosen in CIIR has counted', { write: 'oneToClear' }),
    RTCALF: bit(1, 'The alarm time has come', { write: 'oneToClear' }),
    RTSSF: bit(2, 'The period chosen in CISS has passed', { write: 'oneToClear' }),
  });
  readonly tickCounter = this.register(
    0x04,
    'CTC',
    'Clock tick counter',
    { COUNTER: bits(15, 1, 'Ticks into the present second, of 32 768') },
    { access: 'read-only', drifts: 'up', peek: () => Math.min(this.ticksIntoSecond(), TICKS_A_SECOND - 1) << 1 },
  );
  readonly control = this.kept(0x08, 'CCR', 'Clock control', {
    CLKEN: bit(0, 'The counters run'),
    CTCRST: bit(1, 'Holds the tick counter at 0'),
    CLKSRC: bit(4, 'Clock source', { values: { 0: 'Prescaler', 1: '32.768 kHz oscillator' } }),
  });
  readonly incrementMask = this.kept(
    0x0c,
    'CIIR',
    'Counters that interrupt when they count',
    perCounter('IM', (meaning) => `Interrupt on each new ${meaning}`),
  );
  readonly alarmMask = this.kept(
    0x10,
    'AMR',
    'Counters that the alarm ignores; all ones turn it off',
    perCounter('AMR', (meaning) => `Ignore the ${meaning}`),
  );
  readonly time = this.register(
    0x14,
    'CTIME0',
    'The time in one word',
    {
      Seconds: bits(5, 0, 'As SEC'),
      Minutes: bits(13, 8, 'As MIN'),
      Hours: bits(20, 16, 'As HOUR'),
      DOW: bits(26, 24, 'As DOW'),
    },
    {
      access: 'read-only',
      peek: () => this.now(SEC) | (this.now(MIN) << 8) | (this.now(HOUR) << 16) | (this.now(DOW) << 24),
    },
  );
  readonly date = this.register(
    0x18,
    'CTIME1',
    'The date in one word',
    { DOM: bits(4, 0, 'As DOM'), Month: bits(11, 8, 'As MONTH'), Year: bits(27, 16, 'As YEAR') },
    { access: 'read-only', peek: () => this.now(DOM) | (this.now(MONTH) << 8) | (this.now(YEAR) << 16) },
  );
  readonly dayOfYear = this.register(
    0x1c,
    'CTIME2',
    'The day of the year',
    { DOY: bits(11, 0, 'As DOY') },
    { access: 'read-only', peek: () => this.now(DOY) },
  );
  readonly counters = COUNTERS.map(({ name, meaning, width, first }, n) =>
    this.kept(0x20 + 4 * n, name, `The present ${meaning}`, { [name]: bits(width - 1, 0, `From ${first}`) }, first),
  );
  readonly subSecondSelect = this.kept(0x40, 'CISS', 'Sub-second interrupt', {
    SubSecSel: bits(2, 0, 'Its period', { values: SUB_SECOND_PERIODS }),
    SubSecEna: bit(7, 'It is enabled'),
  });
  readonly alarmTime = COUNTERS.map(({ name, short, meaning, width }, n) =>
    this.kept(0x60 + 4 * n, `AL${short}`, `The alarm's ${meaning}`, {
      [`AL${short}`]: bits(width - 1, 0, `Compared with ${name}`),
    }),
  );
  readonly prescaleInteger = this.register(
    0x80,
    'PREINT',
    'Prescaler, whole part',
    { VALUE: bits(12, 0, 'PCLK / 32 768, rounded down, less one') },
    { onWrite: () => this.update() },
  );
  readonly prescaleFraction = this.register(
    0x84,
    'PREFRAC',
    'Prescaler, fraction',
    { VALUE: bits(14, 0, 'The remainder of PCLK / 32 768') },
    { onWrite: () => this.update() },
  );

  /** Puts back what `contents` gave, perhaps in an earlier run. A new second begins. */
  readonly setContents = this.input('contents', (contents: RtcContents) => {
    for (const register of this.batteryBacked) {
      const implemented = register.maskOf('plain') | register.maskOf('oneToClear');
      if (register.name in contents) register.value = contents[register.name] & implemented;
    }
    this.state.secondBegan = this.tickClock.ticks;
    this.state.alarmMatched = this.alarmMatches();
    this.update();
  });

  contents(): RtcContents {
    return Object.fromEntries(this.batteryBacked.map(({ name, value }) => [name, value]));
  }

  summary(): string {
    const two = (counter: number): string => String(this.now(counter)).padStart(2, '0');
    const time = `${this.now(YEAR)}-${two(MONTH)}-${two(DOM)} ${two(HOUR)}:${two(MIN)}:${two(SEC)}`;
    if (this.tickClock.hz === 0) return `stopped at ${time}`;
    return `${time}, on ${this.control.is('CLKSRC') ? 'its crystal' : `the prescaler at ${frequency(this.tickClock.hz)}`}`;
  }

  /** On its crystal the block can be read without PCRTC, and its time counters written. */
  override answersUnpowered(register: Register, direction: Access): boolean {
    return this.control.is('CLKSRC') && (direction === 'read-only' || this.counters.includes(register));
  }

  override afterReset(): void {
    this.state.resetSeconds = this.sim.seconds;
    this.update();
  }

  private kept<Name extends string>(
    offset: number,
    name: string,
    description: string,
    fields: Fields<Name>,
    atPowerOn = 0,
  ): Register<Name> {
    const options: RegisterOptions = { reset: atPowerOn, keptOverReset: true, onWrite: () => this.update() };
    const register = this.register(offset, name, description, fields, options);
    this.batteryBacked.push(register as Register);
    return register;
  }

  private now(counter: number): number {
    return this.counters[counter].value;
  }

  private ticksIntoSecond(): number {
    return this.tickClock.ticks - this.state.secondBegan;
  }

  private update(): void {
    const { control, state } = this;
    if (!control.is('CLKEN') || control.is('CTCRST')) this.tickClock.divide(0);
    else if (control.is('CLKSRC')) this.useCrystal();
    else
      this.tickClock.divide(this.prescaleInteger.value + 1 + this.prescaleFraction.value / TICKS_A_SECOND, PRESCALER);
    if (control.is('CTCRST')) state.secondBegan = this.tickClock.ticks;
    state.alarmMatched &&= this.alarmMatches();
    this.second.at(state.secondBegan + TICKS_A_SECOND);
    this.scheduleSubSecond();
    this.driveLines();
  }

  private useCrystal(): void {
    this.tickClock.divide(1, CRYSTAL);
    if (this.ports.crystal.hz > 0) return;
    this.sim.diagnostics.report(
      'rtc-no-crystal',
      'The RTC stands still: CLKSRC in CCR selects the 32.768 kHz crystal, and this board has none. ' +
        'Clear CLKSRC and set PREINT and PREFRAC.',
      this.name,
    );
  }

  private driveLines(): void {
    this.ports.interrupt.set(this.flags.value !== 0);
    this.ports.wakeUp.set(this.flags.value !== 0);
  }

  private scheduleSubSecond(): void {
    const period = 16 << this.subSecondSelect.get('SubSecSel');
    if (!this.subSecondSelect.is('SubSecEna') || this.flags.is('RTSSF')) this.subSecond.cancel();
    else this.subSecond.after(period - (this.ticksIntoSecond() % period));
  }

  /** Nothing more can be seen until the flag is cleared, which sets the alarm again. */
  private countSubSecond(): void {
    this.flags.set('RTSSF', true);
    this.driveLines();
  }

  private countSecond(): void {
    this.state.secondBegan += TICKS_A_SECOND;
    this.second.at(this.state.secondBegan + TICKS_A_SECOND);
    if (this.count(SEC, 59) && this.count(MIN, 59) && this.count(HOUR, 23)) this.countDay();
    const matches = this.alarmMatches();
    if (matches && !this.state.alarmMatched) this.flags.set('RTCALF', true);
    this.state.alarmMatched = matches;
    this.driveLines();
    if (!this.control.is('CLKSRC')) this.checkPrescaler();
  }

  private countDay(): void {
    // The hardware takes every fourth year for a leap year, 2100 too.
    const leapDay = this.now(YEAR) % 4 === 0 ? 1 : 0;
    const month = this.now(MONTH);
    this.count(DOW, 6);
    this.count(DOY, 365 + leapDay);
    const days = (DAYS_IN_MONTH[month - 1] ?? 31) + (month === 2 ? leapDay : 0);
    if (this.count(DOM, days) && this.count(MONTH, 12)) this.count(YEAR, 4095);
  }

  /** Gives whether the counter wrapped. */
  private count(counter: number, last: number): boolean {
    const wraps = this.now(counter) >= last;
    this.counters[counter].value = wraps ? COUNTERS[counter].first : this.now(counter) + 1;
    if ((this.incrementMask.value >> counter) & 1) this.flags.set('RTCCIF', true);
    return wraps;
  }

  private alarmMatches(): boolean {
    const ignored = this.alarmMask.value;
    for (let counter = 0; counter < COUNTERS.length; counter++) {
      if (!((ignored >> counter) & 1) && this.alarmTime[counter].value !== this.now(counter)) return false;
    }
    return ignored !== ALL_MASKED;
  }

  private checkPrescaler(): void {
    const seconds = TICKS_A_SECOND / this.tickClock.hz;
    // PREINT is 0 from a reset until the firmware gets round to it.
    if (Math.abs(seconds - 1) <= RATE_TOLERANCE || (this.prescaleInteger.value === 0 && this.sinceReset() < 1)) return;
    const pclk = Math.round(this.ports.clock.hz);
    this.sim.diagnostics.report(
      'rtc-prescaler',
      () =>
        `The RTC's second lasts ${duration(seconds)}. For its PCLK of ${frequency(pclk)}, set PREINT to ` +
        `${Math.floor(pclk / TICKS_A_SECOND) - 1} and PREFRAC to ${pclk % TICKS_A_SECOND}.`,
      this.name,
    );
  }

  private sinceReset(): number {
    return this.sim.seconds - this.state.resetSeconds;
  }
}
