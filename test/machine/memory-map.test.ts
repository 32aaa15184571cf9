import { describe, expect, test } from 'vitest';
import { DmaPort } from '../../src/machine/dma-port';
import { PARTS, pinoutOf } from '../../src/machine/parts';
import { BoardBench } from '../support/board-bench';

const generic = (part = 'LPC2478') => new BoardBench({ extends: 'generic', part });

describe('the memory map', () => {
  test.each([
    ['LPC2478', 0x0007fffc, 0x00080000],
    ['LPC2478', 0x4000fffc, 0x40010000],
    ['LPC2478', 0x7fd03ffc, 0x7fd04000],
    ['LPC2478', 0x83fffffc, 0x84000000],
    ['LPC2478', 0xffe10000, 0xffe14000],
    ['LPC2468', 0xffe08000, 0xffe10000],
    ['LPC2458', 0x81000000, 0x82000000],
    ['LPC2458', 0xb0000000, 0xc0000000],
    ['LPC2470', 0x40000000, 0x00001000],
    ['LPC2420', 0x7fd00000, 0x7fe00000],
    ['LPC2388', 0x4000fffc, 0xa0000000],
    ['LPC2388', 0xe0018000, 0xe0014000],
    ['LPC2378', 0x40007ffc, 0x40008000],
    ['LPC2378', 0x7fd01ffc, 0x7fd02000],
    ['LPC2378', 0x8100fffc, 0x81010000],
    ['LPC2368', 0xffe04000, 0xffe08000],
  ])('of the %s answers at %i and aborts at %i', (part, present, reserved) => {
    const bench = generic(part);
    expect([bench.load(present) !== undefined, bench.load(reserved), bench.store(reserved, 0)]).toEqual([
      true,
      undefined,
      false,
    ]);
  });

  test('aborts a store to flash, or to a bank that the EMC protects', () => {
    const bench = generic().write({ EMCStaticConfig2: 1 << 20 });
    expect([0x1000, 0x82000000, 0x83000000].map((address) => bench.store(address, 0))).toEqual([false, false, true]);
  });

  test('takes the first 64 bytes from where MEMMAP says', () => {
    const bench = generic().write({ EMCControl: 1 });
    for (const offset of [0x3c, 0x40]) {
      bench.store(0x40000000 + offset, 2);
      bench.store(0x80000000 + offset, 3);
    }
    const seen = [1, 2, 3].map((MEMMAP) => [bench.write({ MEMMAP }).load(0x3c), bench.load(0x40)]);
    expect(seen).toEqual([0xffffffff, 2, 3].map((word) => [word, 0xffffffff]));
    expect(bench.write({ MEMMAP: 0 }).load(0)).toBe(bench.load(0x7fffe000));
  });

  test('shows CS1 at CS0 until the mirror bit is cleared, and repeats a small memory', () => {
    const bench = new BoardBench({
      extends: 'generic',
      devices: { sram1: { type: 'sram', chipSelect: 1, size: '8KB' } },
    });
    bench.store(0x81000000, 7);
    expect([bench.load(0x81002000), bench.load(0x80000000), bench.write({ EMCControl: 1 }).load(0x80000000)]).toEqual([
      7, 7, 0,
    ]);
  });

  test('reads an empty chip select as an open bus, and says so once', () => {
    const bench = new BoardBench({});
    expect([bench.store(0x82000000, 0), bench.load(0x82000000)]).toEqual([true, 0xffffffff]);
    expect(bench.remarks).toMatchObject([
      { id: 'empty-chip-select', count: 1, message: expect.stringContaining('CS2') },
    ]);
  });

  test('reports an access to a USB controller without its clock once, with the address and the PC', () => {
    const bench = generic().write({ PCONP: 1 << 31 });
    bench.machine.probe.setRegister(15, 0x1234);
    expect([bench.load(0xffe0c200), bench.load(0xffe0c204)]).toEqual([0, 0]);
    expect(bench.remarks).toMatchObject([
      { id: 'usb-clock-off', pc: 0x1234, count: 2, message: expect.stringContaining('0xFFE0C200') },
    ]);
  });

  test('lets the GPDMA reach only the USB RAM, external memory, the SSPs, the I2S and the MCI', () => {
    const { bus, map } = generic().machine;
    const port = new DmaPort(bus, (region) => map.onAhb.has(region));
    const reached = [0x7fd00000, 0x80000000, 0xa0000000, 0xe0068008, 0xe0030008, 0xe0088008, 0xe008c080];
    const others = [0x100, 0x40000000, 0x7fe00000, 0x3fffc000, 0xe000c000, 0xe006c000, 0xe0084000, 0xffe04000];
    expect([...reached, ...others].filter((address) => port.reaches(address))).toEqual(reached);
  });
});

test('each part has the pins of its data sheet, less the functions of what it lacks', () => {
  expect(PARTS.map((part) => pinoutOf(part).present.size)).toEqual([70, 104, 104, 160, 136, 160, 160, 160, 160]);
  expect(generic('LPC2420').pin('P0.0').functions).toEqual(['GPIO', undefined, 'TXD3', 'SDA1']);
  expect(generic('LPC2378').pin('P1.19').functions).toEqual(['GPIO', undefined, undefined, 'CAP1[1]']);
  expect(generic('LPC2368').pin('P0.0').positions.lqfp100).toBe('46');
});

test("the console's RXD idles high without the chip's pull-up", () => {
  expect(new BoardBench({ extends: 'mcb2300' }).write({ PINMODE1: 3 }).pin('P0.16').level).toBe(true);
});
