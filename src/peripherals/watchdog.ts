import type { Clock } from '../sim/clock';
import { DerivedClock } from '../sim/derived-clock';
import { bit, bits } from '../sim/field';
import type { Line } from '../sim/line';
import { duration, hex } from '../sim/notation';
import { Peripheral, type PeripheralPorts } from '../sim/peripheral';
import type { RegisterOptions } from '../sim/register';

const PRESCALE = 4;
const LEAST_COUNT = 0xff;
const FEED_ERROR_PCLKS = 2;
const SOURCES = ['the internal RC oscillator', 'PCLK', 'the RTC oscillator'];

export interface WatchdogPorts extends PeripheralPorts {
  /** PCLK. */
  readonly clock: Clock;
  readonly irc: Clock;
  readonly rtcCrystal: Clock;
  readonly interrupt: Line;
  /** Called from an alarm. The reset may happen at once or later. */
  readonly resetChip: () => void;
}

export class Watchdog extends Peripheral<WatchdogPorts> {
  readonly description = 'Watchdog timer';

  private readonly state = this.data('state', { halfFed: false, stoppedCount: LEAST_COUNT });
  /** Carries WDTOF over the watchdog's own reset, and over no other. */
  private readonly lastReset = this.data('lastReset', { ours: false }, { keptOverReset: true });
  private readonly countClock = new DerivedClock(this.sim, `${this.name}.count`, [
    this.ports.irc,
    this.ports.clock,
    this.ports.rtcCrystal,
  ]);
  private readonly underflow = this.alarm('underflow', this.countClock, () => this.timeOut());
  private readonly feedError = this.alarm('feedError', this.ports.clock, () => this.expire());

  readonly mode = this.register(
    0x00,
    'WDMOD',
    'Mode and status',
    {
      WDEN: bit(0, 'The next feed starts the counter', { write: 'setOnly' }),
      WDRESET: bit(1, 'A time-out resets the chip', { write: 'setOnly' }),
      WDTOF: bit(2, 'A time-out has happened; writing 0 clears it', { write: 'zeroToClear' }),
      WDINT: bit(3, 'Interrupt pending; only a reset clears it', { write: 'never' }),
    },
    this.breaksFeed('WDMOD'),
  );
  readonly constant = this.register(
    0x04,
    'WDTC',
    'What a feed loads into the counter',
    { Count: bits(31, 0, 'Time-out in steps of four clocks, less one; at least 255') },
    {
      ...this.breaksFeed('WDTC'),
      reset: LEAST_COUNT,
      onWrite: (): void => this.constant.set('Count', Math.max(this.constant.value, LEAST_COUNT)),
    },
  );
  readonly feed = this.register(
    0x08,
    'WDFEED',
    'Writing 0xAA and then 0x55 reloads the counter',
    { Feed: bits(7, 0, 'Next byte of the sequence') },
    { access: 'write-only', onWrite: (written) => this.takeFeed(written & 0xff) },
  );
  readonly count = this.register(
    0x0c,
    'WDTV',
    'The counter',
    { Count: bits(31, 0, 'Steps left', { write: 'never' }) },
    {
      ...this.breaksFeed('WDTV'),
      access: 'read-only',
      reset: LEAST_COUNT,
      drifts: 'freely',
      peek: () => (this.underflow.pending ? Math.max(this.underflow.ticksLeft - 1, 0) : this.state.stoppedCount),
    },
  );
  readonly clockSelect = this.register(
    0x10,
    'WDCLKSEL',
    'Clock source',
    { WDSEL: bits(1, 0, 'What the counter counts', { values: { 0: 'Internal RC', 1: 'PCLK', 2: 'RTC oscillator' } }) },
    { ...this.breaksFeed('WDCLKSEL'), onWrite: () => this.selectClock() },
  );

  summary(): string {
    if (this.mode.is('WDINT')) return 'timed out';
    if (!this.mode.is('WDEN')) return 'off';
    if (!this.underflow.pending) return 'enabled, starts at the first feed';
    if (this.countClock.hz === 0) return 'enabled, but its clock is stopped';
    const action = this.mode.is('WDRESET') ? 'resets the chip' : 'interrupts';
    return `${action} ${this.period()} after a feed, on ${SOURCES[this.clockSelect.value]}`;
  }

  override afterReset(): void {
    if (this.lastReset.ours) this.mode.set('WDTOF', true);
    this.lastReset.ours = false;
    this.ports.interrupt.set(false);
    this.selectClock();
  }

  private period(): string {
    return duration((this.constant.value + 1) / this.countClock.hz);
  }

  private selectClock(): void {
    const source = this.clockSelect.value;
    if (source < SOURCES.length) this.countClock.divide(PRESCALE, source);
    else this.countClock.divide(0);
  }

  private breaksFeed(name: string): RegisterOptions {
    const access = (): void => {
      if (this.state.halfFed) this.breakFeed(`${name} was accessed`);
    };
    return { onRead: access, rereadable: true, beforeWrite: access };
  }

  private takeFeed(byte: number): void {
    if (!this.state.halfFed) this.state.halfFed = byte === 0xaa;
    else if (byte === 0x55) this.reload();
    else {
      this.breakFeed(`${hex(byte, 2)} was written to WDFEED`);
      this.state.halfFed = byte === 0xaa;
    }
  }

  private reload(): void {
    this.state.halfFed = false;
    this.state.stoppedCount = this.constant.value;
    if (!this.mode.is('WDEN')) return;
    this.underflow.after(this.constant.value + 1);
    if (this.countClock.hz === 0) this.reportNoClock();
  }

  private reportNoClock(): void {
    this.sim.diagnostics.report(
      'watchdog-no-clock',
      `The watchdog cannot time out: WDCLKSEL is ${this.clockSelect.value}, which selects no running clock. ` +
        'Write 0 for the internal RC oscillator.',
      this.name,
    );
  }

  /** Until a good feed has started the counter, a bad one does no harm. */
  private breakFeed(cause: string): void {
    this.state.halfFed = false;
    if (!this.underflow.pending || this.feedError.pending) return;
    const effect = this.mode.is('WDRESET') ? 'reset the chip' : 'raised its interrupt';
    this.sim.diagnostics.report(
      'watchdog-feed-error',
      `The watchdog ${effect} because ${cause} in the middle of a feed. ` +
        'Write 0xAA and then 0x55 to WDFEED, with interrupts disabled.',
    );
    this.feedError.after(FEED_ERROR_PCLKS);
  }

  private timeOut(): void {
    if (this.mode.is('WDRESET')) {
      this.sim.diagnostics.report(
        'watchdog-reset',
        () =>
          `The watchdog reset the chip here, ${this.period()} after its last feed. ` +
          'Write 0xAA and then 0x55 to WDFEED more often, or raise WDTC.',
      );
    }
    this.expire();
  }

  private expire(): void {
    const resets = this.mode.is('WDRESET');
    this.underflow.cancel();
    this.feedError.cancel();
    this.state.stoppedCount = 0;
    this.mode.set('WDEN', false);
    this.mode.set('WDRESET', false);
    this.mode.set('WDTOF', true);
    if (resets) {
      this.lastReset.ours = true;
      this.ports.resetChip();
    } else {
      this.mode.set('WDINT', true);
      this.ports.interrupt.set(true);
    }
  }
}
