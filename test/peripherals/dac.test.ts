import { expect, test } from 'vitest';
import { Dac } from '../../src/peripherals/dac';
import { PinBench } from '../support/pin-bench';

const AOUT_ON_P0_26 = { PINSEL1: 2 << 20 };

function bench() {
  const chip = new PinBench();
  const samples = [];
  chip.add(new Dac(chip.wiring('DAC', 0xe006c000))).samples.on((each) => samples.push(each));
  return { chip, samples };
}

test('AOUT is VALUE / 1024 of VREF, and a device on the pin hears of it', () => {
  const { chip } = bench();
  const pad = chip.pad('P0.26');
  const volts = [];
  pad.onChipChange(() => volts.push(pad.volts));
  chip.write({ ...AOUT_ON_P0_26, DACR: (1 << 16) | (768 << 6) | 0x3f });
  expect([volts, pad.chipDrive, chip.read('DACR')]).toEqual([[0, expect.closeTo(2.475)], 'analogue', 0x1c000]);
  expect([chip.summaryOf('DAC'), chip.diagnostics]).toEqual(['2.475 V, AOUT on P0.26', []]);
});

test('every write is a sample with its time, and losing the pin ends in silence', () => {
  const { chip, samples } = bench();
  chip
    .write(AOUT_ON_P0_26)
    .runSeconds(0.5)
    .write({ DACR: 512 << 6 })
    .runSeconds(0.5)
    .write({ DACR: 512 << 6 });
  chip.write({ PINSEL1: 0 });
  expect(samples).toEqual([
    { seconds: 0, value: 0, volts: 0 },
    { seconds: 0.5, value: 512, volts: 1.65 },
    { seconds: 1, value: 512, volts: 1.65 },
    { seconds: 1, value: 0, volts: 0 },
  ]);
});

test('with no pin the DAC is off, and the remark says how to route it', () => {
  const { chip, samples } = bench();
  chip.write({ DACR: 512 << 6 });
  expect([samples, chip.pad('P0.26').chipDrive]).toEqual([[], undefined]);
  expect(chip.sim.diagnostics.all[0].message).toContain('P0.26 (PINSEL1 bits 21:20 = 10)');
  expect(chip.write(AOUT_ON_P0_26).pad('P0.26').volts).toBe(1.65);
});
