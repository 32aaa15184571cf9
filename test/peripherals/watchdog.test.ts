import { expect, test } from 'vitest';
import { Watchdog } from '../../src/peripherals/watchdog';
import { FixedClock } from '../../src/sim/clock';
import { Bench } from '../support/bench';

const [WDEN, WDRESET, WDTOF, WDINT] = [1, 2, 4, 8];

function setUp() {
  const chip = new Bench();
  const resets = [];
  const reset = () => {
    watchdog.reset();
    watchdog.afterReset();
  };
  const watchdog = chip.add(
    new Watchdog({
      ...chip.ports('WDT', 0xe0000000),
      irc: new FixedClock(chip.sim, 'irc', 4e6),
      rtcCrystal: new FixedClock(chip.sim, 'crystal', 32768),
      resetChip: () => {
        resets.push(chip.sim.seconds);
        reset();
      },
    }),
  );
  const feed = () => chip.write({ WDFEED: 0xaa }).write({ WDFEED: 0x55 });
  return { chip, watchdog, resets, feed, reset };
}

test.each([
  [0, 4e6],
  [1, 18e6],
  [2, 32768],
])('with WDCLKSEL = %i the shortest time-out is 256 × 4 clocks', (WDCLKSEL, hz) => {
  const { chip, resets, feed } = setUp();
  chip.write({ WDCLKSEL, WDTC: 3, WDMOD: WDEN | WDRESET });
  expect(chip.read('WDTC')).toBe(0xff);
  feed().runSeconds(1);
  expect(resets).toEqual([expect.closeTo((256 * 4) / hz, 7)]);
  expect(chip.diagnostics).toEqual(['watchdog-reset']);
});

test('WDEN alone starts nothing, cannot be cleared, and feed errors are ignored until the first feed', () => {
  const { chip, resets } = setUp();
  chip.write({ WDMOD: WDEN | WDRESET, WDFEED: 0xaa }).write({ WDMOD: 0 });
  expect(chip.runSeconds(1).read('WDMOD')).toBe(WDEN | WDRESET);
  expect([resets, chip.diagnostics]).toEqual([[], []]);
});

test('WDTV counts down and each feed reloads it', () => {
  const { chip, watchdog, resets, feed } = setUp();
  chip.write({ WDTC: 999, WDMOD: WDEN | WDRESET });
  for (let i = 0; i < 5; i++) expect(feed().runSeconds(900e-6).read('WDTV')).toBe(99);
  expect(resets).toEqual([]);
  expect(watchdog.summary()).toBe('resets the chip 1 ms after a feed, on the internal RC oscillator');
});

test('WDTOF outlasts the watchdog reset, until software or an external reset clears it', () => {
  const { chip, feed, reset } = setUp();
  chip.write({ WDMOD: WDEN | WDRESET });
  expect(feed().runSeconds(0.001).read('WDMOD')).toBe(WDTOF);
  expect(chip.write({ WDMOD: WDEN | WDRESET }).read('WDMOD')).toBe(WDEN | WDRESET);
  feed().runSeconds(0.001);
  reset();
  expect(chip.read('WDMOD')).toBe(0);
});

test('in interrupt mode the request stays until a reset', () => {
  const { chip, resets, feed, reset } = setUp();
  chip.write({ WDMOD: WDEN });
  expect(feed().runSeconds(0.001).read('WDMOD')).toBe(WDTOF | WDINT);
  expect(chip.write({ WDMOD: 0 }).interrupt.level).toBe(true);
  reset();
  expect([chip.interrupt.level, resets, chip.diagnostics]).toEqual([false, [], []]);
});

test.each([
  ['a wrong second byte', (chip) => chip.write({ WDFEED: 0 })],
  ['a read of WDTV', (chip) => chip.read('WDTV')],
  ['a write to WDTC', (chip) => chip.write({ WDTC: 5000 })],
])('%s after 0xAA resets on the second PCLK', (_, access) => {
  const { chip, resets, feed } = setUp();
  chip.write({ WDMOD: WDEN | WDRESET });
  feed().write({ WDFEED: 0xaa }).peek('WDTV');
  chip.runPclk(4);
  access(chip);
  chip.runPclk(1);
  expect(resets).toHaveLength(0);
  chip.runPclk(1);
  expect(resets).toHaveLength(1);
  expect(chip.diagnostics).toEqual(['watchdog-feed-error']);
});

test('the reserved clock source is named', () => {
  const { chip, resets, feed } = setUp();
  chip.write({ WDCLKSEL: 3, WDMOD: WDEN | WDRESET });
  feed().runSeconds(1);
  expect([resets, chip.diagnostics]).toEqual([[], ['watchdog-no-clock']]);
});
