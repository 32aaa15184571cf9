import { expect, test } from 'vitest';
import { frame, Rig, sealed } from './rig';

const LINK = 4;

test('a read takes 64 periods of MDC, or 32 without the preamble', () => {
  for (const [MCFG, cycles] of [
    [7 << 2, 64 * 28],
    [(4 << 2) | 2, 32 * 10],
  ]) {
    const rig = new Rig().write({ MCFG, MADR: 0x102, MCMD: 1 });
    const { machine } = rig;
    machine.runToCycle(machine.cycles + cycles - 1);
    expect(rig.flags('MIND')).toEqual(['BUSY', 'NOT_VALID']);
    machine.runToCycle(machine.cycles + 1);
    expect([rig.read('MIND'), rig.read('MRDD')]).toEqual([0, 0x2000]);
  }
});

test.each([
  [{ chip: 'dp83848' }, 1, [0x2000, 0x5c90]],
  [{ chip: 'dp83848' }, 2, [0xffff, 0xffff]],
  [{ chip: 'ks8721', address: 7 }, 7, [0x0022, 0x1619]],
  [{ chip: 'any' }, 1, [0x2000, 0x5c90]],
  [{ chip: 'any' }, 0, [0x0022, 0x1619]],
])('%o at address %i has the id %o', (phy, address, id) => {
  const rig = new Rig({ phy });
  expect([rig.readPhy(2, address), rig.readPhy(3, address)]).toEqual(id);
});

test.each([
  ['all modes', 0x1e1, 0x1200, 0x15, 0x98],
  ['only 10 Mbit/s', 0x061, 0x1200, 0x17, 0x94],
  ['forced 100 Mbit/s, half duplex', 0x1e1, 0x2000, 0x01, 0x08],
  ['power-down', 0x1e1, 0x1800, 0, 0],
])('with %s, each chip shows the outcome in its own register', (_, advertised, control, national, micrel) => {
  const [first, second] = ['dp83848', 'ks8721'].map((chip) =>
    new Rig({ phy: { chip } }).writePhy(4, advertised).writePhy(0, control).run(0.02),
  );
  expect([first.readPhy(0x10), second.readPhy(0x1f)]).toEqual([national, micrel]);
});

test('a pulled cable loses frames, and the link bit stays low until it is read', () => {
  const rig = new Rig().set('cable', 0).send(frame());
  expect([rig.sent, rig.shows()[0].on]).toEqual([[], false]);
  rig.set('cable', 1).run(0.02);
  expect([rig.readPhy(1) & LINK, rig.readPhy(1) & LINK]).toEqual([0, LINK]);
  expect([rig.send(frame()).sent.length, rig.shows()[1].text]).toEqual([1, '100 Mbit/s, full duplex']);
});

test('a scan of the status register follows the link', () => {
  const rig = new Rig().write({ MADR: 0x101, MCMD: 2 }).run(1e-3);
  expect(rig.flags('MIND')).toEqual(['BUSY', 'SCANNING']);
  expect(rig.set('cable', 0).run(1e-3).flags('MIND')).toContain('MII_Link_Fail');
  expect(rig.write({ MCMD: 0 }).run(1e-3).flags('MIND')).not.toContain('BUSY');
});

test("the PHY's loopback works without a cable, and its reset bit clears itself", () => {
  const rig = new Rig().set('cable', 0).writePhy(0, 0x6100).send(frame());
  expect(rig.take()[0].data).toEqual(sealed(frame()));
  expect(rig.writePhy(0, 0x8000).readPhy(0)).toBe(0x3100);
});

test('without its pins the management interface reads all ones', () => {
  const rig = new Rig().write({ PINSEL3: 1 });
  expect([rig.readPhy(2), rig.remarks[0].message]).toEqual([0xffff, expect.stringContaining('ENET_MDIO')]);
});
