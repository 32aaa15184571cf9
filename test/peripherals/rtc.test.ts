import { expect, test } from 'vitest';
import { Rtc } from '../../src/peripherals/rtc';
import { FixedClock } from '../../src/sim/clock';
import { Line } from '../../src/sim/line';
import { Bench } from '../support/bench';

const ON_CRYSTAL = 0x11;
const LAST_SECOND = { SEC: 59, MIN: 59, HOUR: 23 };

function setUp({ pclk = 10e6, crystalHz = 32768 } = {}) {
  const chip = new Bench({ cpuHz: pclk * 4 });
  const wakeUp = new Line(chip.sim, 'wakeUp');
  const power = { name: 'PCRTC', bit: 9, on: new Line(chip.sim, 'power', true) };
  power.on.onChange((on) => chip.clock.setDivisor(on ? 4 : 0));
  const crystal = new FixedClock(chip.sim, 'crystal', crystalHz);
  const rtc = chip.add(new Rtc({ ...chip.ports('RTC', 0xe0024000), crystal, wakeUp, power }));
  return { chip, rtc, wakeUp, power: power.on };
}

test.each([
  [65537, 1, 1],
  [10e6, 304, 5760],
])("the manual's prescaler setting for %i Hz gives exact seconds", (pclk, PREINT, PREFRAC) => {
  const { chip } = setUp({ pclk });
  chip.write({ PREINT, PREFRAC, CCR: 1 }).runPclk(50 * pclk - 1);
  expect([chip.read('SEC'), chip.read('CTC')]).toEqual([49, 32767 << 1]);
  expect([chip.runPclk(1).read('SEC'), chip.read('CTC')]).toEqual([50, 0]);
  expect(chip.diagnostics).toEqual([]);
});

test('a wrong prescaler is reported with the right values', () => {
  const { chip } = setUp();
  chip.write({ PREINT: 151, CCR: 1 }).runSeconds(1);
  expect(chip.sim.diagnostics.all[0].message).toContain('PREINT to 304 and PREFRAC to 5760');
});

test('a missing crystal is reported', () => {
  const { chip } = setUp({ crystalHz: 0 });
  expect(chip.write({ CCR: ON_CRYSTAL }).runSeconds(2).read('SEC')).toBe(0);
  expect(chip.diagnostics).toEqual(['rtc-no-crystal']);
});

test('CLKEN pauses the tick counter and CTCRST holds it at 0', () => {
  const { chip } = setUp();
  chip.write({ CCR: ON_CRYSTAL }).runSeconds(0.5).write({ CCR: 0x10 }).runSeconds(3);
  expect(chip.read('CTC')).toBe(16384 << 1);
  expect(chip.write({ CCR: 0x13 }).runSeconds(3).read('CTC')).toBe(0);
  expect(chip.write({ CCR: ON_CRYSTAL }).runSeconds(0.99).read('SEC')).toBe(0);
});

test("each midnight of four years agrees with the host's calendar", () => {
  const { chip } = setUp();
  chip.write({ YEAR: 2023, MONTH: 1, DOM: 1, DOY: 1, DOW: 0, CCR: ON_CRYSTAL });
  for (let day = 2; day <= 1462; day++) {
    chip.write(LAST_SECOND).runSeconds(1);
    const date = new Date(Date.UTC(2023, 0, day));
    expect(['CTIME0', 'CTIME1', 'CTIME2'].map((name) => chip.read(name))).toEqual([
      date.getUTCDay() << 24,
      (date.getUTCFullYear() << 16) | ((date.getUTCMonth() + 1) << 8) | date.getUTCDate(),
      (date.getTime() - Date.UTC(date.getUTCFullYear(), 0, 0)) / 86400e3,
    ]);
  }
});

test('2100 is taken for a leap year', () => {
  const { chip, rtc } = setUp();
  chip.write({ YEAR: 2100, MONTH: 2, DOM: 28, ...LAST_SECOND, CCR: ON_CRYSTAL }).runSeconds(1);
  expect(rtc.summary()).toBe('2100-02-29 00:00:00, on its crystal');
});

test('CIIR interrupts when the chosen counter counts, until 1 is written to ILR', () => {
  const { chip, wakeUp } = setUp();
  expect(chip.write({ CIIR: 2, CCR: ON_CRYSTAL }).runSeconds(59).read('ILR')).toBe(0);
  expect(chip.runSeconds(1).write({ ILR: 0 }).read('ILR')).toBe(1);
  expect([chip.interrupt.level, wakeUp.level]).toEqual([true, true]);
  expect(chip.write({ ILR: 1 }).interrupt.level).toBe(false);
});

test('the alarm fires only on the change from no match to match, and never with all of AMR set', () => {
  const { chip } = setUp();
  expect(chip.write({ ALMIN: 1, AMR: 0xfd, CCR: ON_CRYSTAL }).runSeconds(59).read('ILR')).toBe(0);
  expect(chip.runSeconds(1).read('ILR')).toBe(2);
  expect(chip.write({ ILR: 2 }).runSeconds(3599).read('ILR')).toBe(0);
  expect(chip.runSeconds(1).read('ILR')).toBe(2);
  expect(chip.write({ ILR: 2, AMR: 0xff }).runSeconds(3700).read('ILR')).toBe(0);
});

test.each([
  [0, 2048],
  [7, 16],
])('SubSecSel %i interrupts %i times a second', (select, times) => {
  const { chip } = setUp();
  chip.write({ CISS: 0x80 | select, CCR: ON_CRYSTAL });
  let seen = 0;
  for (let i = 0; i < 5000; i++) {
    if (chip.runSeconds(1 / 5000).read('ILR') === 4) seen++;
    chip.write({ ILR: 4 });
  }
  expect(seen).toBe(times);
});

test('a reset clears only the prescaler', () => {
  const { chip, rtc } = setUp();
  chip.write({ PREINT: 304, ALSEC: 7, CCR: ON_CRYSTAL }).runSeconds(1.5);
  rtc.reset();
  rtc.afterReset();
  chip.runSeconds(0.5);
  expect(['PREINT', 'ALSEC', 'SEC'].map((name) => chip.read(name))).toEqual([0, 7, 2]);
});

test('without PCRTC it runs on its crystal, can be read, and takes writes only to the time counters', () => {
  const { chip, power, wakeUp } = setUp();
  chip.write({ CIIR: 1, CCR: ON_CRYSTAL });
  power.set(false);
  expect(chip.write({ SEC: 10 }).runSeconds(3).read('SEC')).toBe(13);
  expect([wakeUp.level, chip.diagnostics]).toEqual([true, []]);
  expect(chip.write({ CIIR: 0 }).read('CIIR')).toBe(1);
  expect(chip.diagnostics).toEqual(['unpowered-peripheral']);
});

test('its contents go through JSON into another run', () => {
  const first = setUp();
  first.chip.write({ YEAR: 2024, MONTH: 12, DOM: 31, ...LAST_SECOND, CCR: ON_CRYSTAL });
  const { chip, rtc } = setUp();
  rtc.setContents(JSON.parse(JSON.stringify(first.rtc.contents())));
  chip.runSeconds(2);
  expect(rtc.summary()).toBe('2025-01-01 00:00:01, on its crystal');
});
