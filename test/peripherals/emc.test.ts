import { describe, expect, test } from 'vitest';
import { Emc } from '../../src/peripherals/emc/emc';
import { sdramLayout } from '../../src/peripherals/emc/sdram-layout';
import { Line } from '../../src/sim/line';
import { Bench } from '../support/bench';

function setUp({ staticBanks = 4, dynamicBanks = 4 } = {}) {
  const chip = new Bench();
  const resetDisabled = new Line(chip.sim, 'resetDisabled');
  const changes = { count: 0 };
  const ports = { staticBanks, dynamicBanks, resetDisabled, onChange: () => changes.count++ };
  return { chip, resetDisabled, changes, emc: chip.add(new Emc({ ...chip.ports('EMC', 0xffe08000), ...ports })) };
}

function withSdram({ config = 0x680, latencies = 0x303, modeOffset = 0x33000, precharge = true } = {}) {
  const all = setUp();
  const { chip, emc } = all;
  chip.write({ EMCControl: 1, EMCDynamicRasCas0: latencies, EMCDynamicConfig0: config, EMCDynamicControl: 0x183 });
  if (precharge) chip.write({ EMCDynamicControl: 0x103 });
  chip.write({ EMCDynamicRefresh: 28, EMCDynamicControl: 0x83 });
  emc.noteAccess('dynamic', 0, modeOffset, 'read');
  chip.write({ EMCDynamicControl: 0, EMCDynamicConfig0: config | (1 << 19) });
  return all;
}

describe('control', () => {
  test('from reset, chip select 1 is mirrored and SDRAM is in self-refresh', () => {
    const { chip, emc } = setUp();
    expect([emc.mirrored, chip.read('EMCStatus')]).toEqual([true, 5]);
    chip.write({ EMCControl: 1, EMCDynamicControl: 0 });
    expect([emc.mirrored, chip.read('EMCStatus')]).toEqual([false, 0]);
  });

  test('each bank has its own write protection, of which the machine hears', () => {
    const { chip, emc, changes } = setUp();
    const before = changes.count;
    chip.write({ EMCStaticConfig2: 1 << 20, EMCDynamicConfig1: 1 << 20, EMCControl: 3 });
    expect([0, 1, 2, 3].map((n) => emc.writeProtected('static', n))).toEqual([false, false, true, false]);
    expect([0, 1, 2, 3].map((n) => emc.writeProtected('dynamic', n))).toEqual([false, true, false, false]);
    expect(changes.count - before).toBe(2);
  });

  test.each([0, 5])('with EMCControl %d, static memory draws a remark', (EMCControl) => {
    const { chip, emc } = setUp();
    expect(emc.watches('static', 1)).toBe(false);
    chip.write({ EMCControl });
    emc.noteAccess('static', 1, 0, 'read');
    expect(chip.diagnostics).toEqual(['emc-disabled']);
  });

  test('EMC_Reset_Disable keeps SDRAM going over a reset', () => {
    const { chip, emc, resetDisabled } = withSdram();
    resetDisabled.set(true);
    emc.reset();
    expect([chip.read('EMCControl'), emc.problem('dynamic', 0)]).toEqual([1, undefined]);
    resetDisabled.set(false);
    emc.reset();
    expect([chip.read('EMCControl'), emc.problem('dynamic', 0)]).toEqual([3, expect.stringContaining('not set up')]);
  });

  test('a part has only the registers of its own banks', () => {
    const names = setUp({ staticBanks: 2, dynamicBanks: 0 }).emc.registers.map(({ name }) => name);
    expect(names).toContain('EMCStaticConfig1');
    expect(names.filter((name) => /Dynamic|[23]$/.test(name))).toEqual([]);
  });
});

describe('static timing', () => {
  test('a read takes WAITRD + 1 cycles and a write WAITWR + 2, for each transfer that the width needs', () => {
    const { chip, emc } = setUp();
    chip.write({ EMCStaticConfig1: 1, EMCStaticWaitRd1: 4, EMCStaticWaitWr1: 1 });
    expect(emc.staticWaits(1)).toMatchObject({ read: [5, 5, 10], fetch: [5, 5, 10], write: [3, 3, 6] });
    expect(emc.staticWaits(0).read).toEqual([32, 64, 128]);
  });

  test('in page mode the reads after the first take WAITPAGE + 1', () => {
    const { chip, emc } = setUp();
    chip.write({ EMCStaticConfig0: 8, EMCStaticWaitRd0: 9, EMCStaticWaitPage0: 1 });
    expect(emc.staticWaits(0)).toMatchObject({ read: [10, 12, 16], fetch: [4, 8, 16] });
  });

  test('an extended wait of 49 is 16 µs at 50 MHz', () => {
    const { chip, emc } = setUp();
    chip.write({ EMCStaticConfig0: 0x102, EMCStaticExtendedWait: 49 });
    expect([emc.staticWaits(0).read[2], emc.staticWaits(0).write[2]]).toEqual([800, 800]);
  });
});

describe('SDRAM', () => {
  test.each([
    [0x680, 0x303, 0x33000, 32],
    [0x5488, 0x202, 0x11000, 32],
    [0x4680, 0x303, 0x64000, 64],
  ])('the start-up of a known board, with config %d, makes the bank ready', (config, latencies, modeOffset, size) => {
    const { chip, emc } = withSdram({ config, latencies, modeOffset });
    expect([emc.problem('dynamic', 0), emc.watches('dynamic', 0), chip.diagnostics]).toEqual([undefined, false, []]);
    expect(sdramLayout(config).bytes).toBe(size << 20);
    expect(emc.summary()).toContain(`DYCS0: ${size} MB`);
    expect(emc.problem('dynamic', 1)).toContain('not set up');
  });

  test('a wrong mode names the address that gives the right one', () => {
    const { chip } = withSdram({ config: 0x4680 });
    expect(chip.sim.diagnostics.all).toMatchObject([
      { id: 'sdram-mode', message: expect.stringContaining('Read 0xA0064000') },
    ]);
  });

  test('the mode needs a precharge before it', () => {
    expect(withSdram({ precharge: false }).chip.diagnostics).toEqual(['sdram-mode']);
  });

  test('use before start-up draws one remark, after which the bank runs at full speed', () => {
    const { chip, emc } = setUp();
    expect(emc.watches('dynamic', 0)).toBe(true);
    emc.noteAccess('dynamic', 0, 0, 'write');
    expect([chip.diagnostics, emc.watches('dynamic', 0)]).toEqual([['sdram-not-ready'], false]);
    chip.write({ EMCDynamicControl: 0x83 });
    expect(emc.watches('dynamic', 0)).toBe(true);
  });

  test.each([
    [{ EMCDynamicControl: 4 }, 'self-refresh'],
    [{ EMCDynamicControl: 0x20 }, 'clock is stopped'],
    [{ EMCDynamicControl: 0x180 }, 'NOP'],
    [{ EMCDynamicRefresh: 0 }, 'not being refreshed'],
  ])('%o makes it unusable for the time being', (writes, reason) => {
    const { chip, emc } = withSdram();
    chip.write(writes);
    expect(emc.problem('dynamic', 0)).toContain(reason);
    chip.write({ EMCDynamicControl: 0, EMCDynamicRefresh: 28 });
    expect(emc.problem('dynamic', 0)).toBeUndefined();
  });

  test('deep sleep loses the set-up', () => {
    const { chip, emc } = withSdram();
    chip.write({ EMCDynamicControl: 1 << 13 }).write({ EMCDynamicControl: 0 });
    expect(emc.problem('dynamic', 0)).toContain('not set up');
  });

  test('a preset bank is ready', () => {
    const { emc } = setUp();
    emc.presetSdram(0);
    expect([emc.problem('dynamic', 0), emc.mirrored]).toEqual([undefined, false]);
  });

  test('a lone read pays RAS and CAS, while buffered fetches share them across 16 bytes', () => {
    const { chip, emc } = withSdram({ config: 0x4680, latencies: 0x202, modeOffset: 0x44000 });
    expect(emc.dynamicWaits(0)).toMatchObject({ read: [5, 5, 5], fetch: [1, 1, 2] });
    chip.write({ EMCDynamicConfig0: 0x680 });
    expect(emc.dynamicWaits(0)).toMatchObject({ read: [5, 5, 6], fetch: [5, 5, 6], write: [3, 3, 4] });
  });
});
