import { describe, expect, test } from 'vitest';
import { closingByte, crc16 } from '../../src/devices/sd-card/crc';
import { SdCard } from '../../src/devices/sd-card/sd-card';
import { Bench } from '../support/bench';
import { CardHost, patternBlock, patternSource } from '../support/sd-card';

const [MB, GB] = [2 ** 20, 2 ** 30];
const TRAN = 0x900;
const [OUT_OF_RANGE, ADDRESS_ERROR, BLOCK_LEN_ERROR, ERASE_SEQ_ERROR] = [31, 30, 29, 28].map((bit) => 2 ** bit);
const ILLEGAL_COMMAND = 1 << 22;
const field = (register, msb, lsb) => Number(BigInt.asUintN(msb - lsb + 1, register >> BigInt(lsb)));
const changed = (card) => [...card.changedBlocks()].map(([block]) => block).sort();

test("the CRCs give the SD specification's examples", () => {
  expect(closingByte([0x40, 0, 0, 0, 0]) >> 1).toBe(0b1001010);
  expect(closingByte([0x51, 0, 0, 0, 0]) >> 1).toBe(0b0101010);
  expect(closingByte([0x11, 0, 0, 9, 0]) >> 1).toBe(0b0110011);
  expect(crc16(new Uint8Array(512).fill(0xff))).toBe(0x7fa1);
});

describe('on the SD bus', () => {
  test('a driver from before CMD8 finds no MMC, then the statuses that it checks for', () => {
    const host = new CardHost();
    host.command(0);
    expect(host.command(1, 0xff8000)).toBeUndefined();
    expect(host.command(55)).toBe(ILLEGAL_COMMAND | 0x120);
    expect([host.command(41, 0xff8000), host.application(41, 0xff8000)]).toEqual([0xff8000, 0x80ff8000]);
    expect(field(host.longCommand(2), 103, 96)).toBe('L'.charCodeAt(0));
    const published = host.command(3);
    expect(published & 0xffff).toBe(0x500);
    host.address = published & 0xffff0000;
    expect(host.command(13, host.address + 0x10000)).toBeUndefined();
    expect([host.command(7, host.address), host.application(6, 2), host.command(16, 512)]).toEqual([
      0x700,
      0x920,
      TRAN,
    ]);
    expect([host.command(7, 0), host.command(13, host.address)]).toEqual([undefined, 0x700]);
    host.command(15, host.address);
    host.command(0);
    expect(host.command(8, 0x1aa)).toBeUndefined();
  });

  test.each([1440 * 1024, 64 * MB, GB, 2 * GB, 4 * GB, 32 * GB])('the CSD gives a size of %i', (size) => {
    const csd = new CardHost(patternSource(size)).identify().longCommand(9);
    const standard = (field(csd, 73, 62) + 1) * 2 ** (field(csd, 49, 47) + 2 + field(csd, 83, 80));
    const high = (field(csd, 69, 48) + 1) * 512 * 1024;
    expect([field(csd, 127, 126), size > 2 * GB ? high : standard]).toEqual([size > 2 * GB ? 1 : 0, size]);
    expect(field(csd, 7, 0) | 1).toBe(
      closingByte(Buffer.from(csd.toString(16).padStart(32, '0'), 'hex').subarray(0, 15)),
    );
  });

  test('an SDHC card counts in blocks, and stays busy for a host that does not know of it', () => {
    const host = new CardHost(patternSource(8 * GB));
    for (let i = 0; i < 5; i++) expect(host.application(41, 0xff8000)).toBe(0xff8000);
    expect(host.chip.diagnostics).toEqual(['sd-card-high-capacity']);
    host.open().command(17, 16_000_001);
    expect(host.receive(512)).toEqual(patternBlock(16_000_001));
  });

  test('a bad address or length is refused once', () => {
    const host = new CardHost().open();
    expect(host.command(17, 64 * MB)).toBe(OUT_OF_RANGE + TRAN);
    expect(host.command(24, 1)).toBe(ADDRESS_ERROR + TRAN);
    expect(host.command(16, 1024)).toBe(BLOCK_LEN_ERROR + TRAN);
    expect([host.command(13, host.address), host.chip.diagnostics]).toEqual([TRAN, ['sd-card-address']]);
  });

  test('a standard card reads part of a block', () => {
    const host = new CardHost().open();
    host.command(16, 2);
    host.command(18, 515);
    expect(host.receive(6, 2)).toEqual(patternBlock(1).slice(3, 9));
  });

  test('a write passes through rcv and prg, and is counted', () => {
    const host = new CardHost().open();
    host.command(24, 1024);
    expect(host.command(13, host.address)).toBe(0xd00);
    host.chip.write({ MCIDataTimer: 1 });
    expect(host.send(patternBlock(40)).command(13, host.address)).toBe(0xe00);
    host.chip.runSeconds(0.001).write({ MCIDataTimer: 1000 });
    expect(host.application(22)).toBe(TRAN | 0x20);
    expect([...host.receive(4)]).toEqual([0, 0, 0, 1]);
    expect([...host.card.changedBlocks()]).toEqual([[2, patternBlock(40)]]);
  });

  test('erase needs its sequence and gives zeros; going back undoes it; a chip reset does not', () => {
    const host = new CardHost().open();
    const before = host.chip.sim.store.save();
    expect(host.command(38)).toBe(ERASE_SEQ_ERROR + TRAN);
    host.command(24, 3 * 512);
    host.send(patternBlock(40)).command(32, 2 * 512);
    host.command(33, 4 * 512);
    host.command(38);
    host.chip.runSeconds(0.01);
    host.card.reset();
    host.command(17, 3 * 512);
    expect([host.receive(512), changed(host.card)]).toEqual([new Uint8Array(512), [2, 3, 4]]);
    host.chip.sim.store.restore(before);
    expect([host.card.readBlock(3), changed(host.card)]).toEqual([patternBlock(3), []]);
  });

  test('a switch to high speed is declined', () => {
    const host = new CardHost().open();
    host.command(6, 0x80fffff1);
    const status = host.receive(64);
    expect([status[13], status[16]]).toEqual([0x01, 0x0f]);
  });
});

describe('in SPI mode', () => {
  function setUp(size = 64 * MB) {
    const chip = new Bench();
    const card = new SdCard(chip.sim, 'card', patternSource(size));
    const byte = (out = 0xff) => chip.runSeconds(1e-6) && card.exchange(out, 8);
    const bytes = (count) => Array.from({ length: count }, () => byte());
    const firstOtherThan = (rest, tries) => {
      for (let i = 0; i < tries; i++) {
        const value = byte();
        if (value !== rest) return value;
      }
    };
    const command = (index, argument = 0, crc = { 0: 0x95, 8: 0x87 }[index] ?? 1) => {
      for (const out of [0x40 | index, ...[24, 16, 8, 0].map((shift) => (argument >>> shift) & 0xff), crc]) byte(out);
      if (index === 12) byte();
      return firstOtherThan(0xff, 8);
    };
    const block = (length = 512) => {
      expect(firstOtherThan(0xff, 1000)).toBe(0xfe);
      const data = Uint8Array.from(bytes(length));
      expect(Buffer.from(bytes(2)).readUInt16BE()).toBe(crc16(data));
      return data;
    };
    const write = (token, data, crc = 0xffff) => {
      for (const out of [0xff, token, ...data, crc >> 8, crc & 0xff]) byte(out);
      const response = byte() & 0x1f;
      const wasBusy = byte() === 0;
      firstOtherThan(0, 1000);
      return [response, wasBusy];
    };
    const open = () => {
      expect([command(0), command(8, 0x1aa), ...bytes(4)]).toEqual([1, 1, 0, 0, 1, 0xaa]);
      expect([command(55), command(41, 1 << 30), command(55), command(41, 1 << 30)]).toEqual([1, 1, 1, 0]);
    };
    card.select(true);
    return { chip, card, byte, bytes, command, block, write, open };
  }

  test('only a selected card listens, and only from a CMD0 with the right CRC', () => {
    const { chip, card, byte, command } = setUp();
    expect([command(8, 0x1aa), command(0, 0, 0xff)]).toEqual([undefined, undefined]);
    expect(chip.sim.diagnostics.all[0].message).toContain('0x95');
    expect([command(0), command(17), command(8, 0x1aa, 1), command(1), command(1)]).toEqual([1, 5, 9, 1, 0]);
    card.select(false);
    expect(byte()).toBeUndefined();
  });

  test.each([
    [64 * MB, 0x80, 0x00, 512],
    [4 * GB, 0xc0, 0x40, 1],
  ])('a card of %i bytes gives its OCR, CSD and blocks', (size, ocr, csd, unit) => {
    const { chip, bytes, command, block, open } = setUp(size);
    open();
    expect([command(58), ...bytes(4)]).toEqual([0, ocr, 0xff, 0x80, 0]);
    expect([command(9), block(16)[0]]).toEqual([0, csd]);
    expect([command(17, 5 * unit), block()]).toEqual([0, patternBlock(5)]);
    expect([command(18, 7 * unit), block(), block(), command(12)]).toEqual([0, patternBlock(7), patternBlock(8), 0]);
    expect([command(13), ...bytes(1), chip.diagnostics]).toEqual([0, 0, []]);
    expect(command(17, (size / 512) * unit)).toBe(0x40);
  });

  test('it writes one block or many, and is busy after each', () => {
    const { card, byte, command, write, open } = setUp();
    open();
    expect([command(24, 512), write(0xfe, patternBlock(50))]).toEqual([0, [5, true]]);
    expect([command(25, 2048), write(0xfc, patternBlock(51)), write(0xfc, patternBlock(52))].flat()).toEqual([
      0,
      5,
      true,
      5,
      true,
    ]);
    byte(0xfd);
    expect(command(16, 512)).toBe(0);
    expect([...card.changedBlocks()]).toEqual([
      [1, patternBlock(50)],
      [4, patternBlock(51)],
      [5, patternBlock(52)],
    ]);
  });

  test('CMD59 turns on the checks of commands and data', () => {
    const { card, command, write, open } = setUp();
    const [ones, crc] = [new Uint8Array(512).fill(0xff), closingByte([0x58, 0, 0, 0, 0])];
    open();
    expect([command(59, 1), command(24)]).toEqual([0, 8]);
    expect([command(24, 0, crc), write(0xfe, ones), changed(card)]).toEqual([0, [0x0b, false], []]);
    expect([command(24, 0, crc), write(0xfe, ones, 0x7fa1), changed(card)]).toEqual([0, [5, true], [0]]);
  });

  test('frames of 16 bits carry two bytes', () => {
    const { card } = setUp();
    expect([0x4000, 0, 0x0095, 0xffff].map((word) => card.exchange(word, 16))).toEqual([
      0xffff, 0xffff, 0xffff, 0xff01,
    ]);
  });
});
