// Firmware that works a bus's pins itself, with no controller.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readImage } from '../../src/formats/read-image';
import { buildBoard } from '../../src/machine/board';
import { Machine } from '../../src/machine/machine';
import { BoardBench, SPI_PINS } from '../support/board-bench';
import { scratchFolder, useCli } from '../support/cli';
import { patternSource } from '../support/sd-card';
import { compile, needs } from '../support/toolchain';
import { decode } from '../timeline/sigrok';

const cli = useCli();

describe.each([0, 3])('SPI on GPIO, in mode %i', (mode) => {
  const PINS = { sck: 'P2.3', mosi: 'P1.0', miso: 'P4.28', select: 'P0.5' };

  /** MISO must be steady from before SCK rises until it falls. */
  function exchange(bench: BoardBench, frames: number[], bits = 8, pins = PINS) {
    bench.output(pins.sck, mode === 3).output(pins.select, 0);
    const replies = frames.map((frame) => {
      let reply = 0;
      for (let bit = bits - 1; bit >= 0; bit--) {
        const before = bench
          .output(pins.sck, 0)
          .output(pins.mosi, (frame >> bit) & 1)
          .pin(pins.miso).level;
        expect(bench.output(pins.sck, 1).pin(pins.miso).level).toBe(before);
        reply = (reply << 1) | Number(before);
      }
      return reply;
    });
    bench.output(pins.sck, mode === 3).output(pins.select, 1);
    return replies;
  }

  test('reads the id of a W25Q32, which then lets go of MISO', () => {
    const bench = BoardBench.with({ type: 'spi-flash', size: '4MB', ...PINS });
    expect(exchange(bench, [0x9f, 0, 0, 0]).slice(1)).toEqual([0xef, 0x40, 0x16]);
    expect([exchange(bench, [0x05, 0])[1], bench.pin(PINS.miso).level]).toEqual([0, true]);
  });

  test("takes turns with the controller on a flash's pins", () => {
    const bench = BoardBench.with({ type: 'spi-flash', size: '4MB', ...SPI_PINS });
    exchange(bench, [0x06], 8, SPI_PINS);
    exchange(bench, [0x02, 0, 0, 7, 0x5a], 8, SPI_PINS);
    expect(bench.run(0.003).spi([0x03, 0, 0, 7, 0])[4]).toBe(0x5a);
  });

  test('gets the idle state and the echo of CMD8 from an SD card', () => {
    const bench = BoardBench.with({ type: 'spi-sd-card', ...PINS }, { card: patternSource() });
    const answer = (command: number[], length: number) =>
      exchange(bench, [...command, ...Array(1 + length).fill(0xff)]).slice(-length);
    expect(answer([0x40, 0, 0, 0, 0, 0x95], 1)).toEqual([0x01]);
    expect(answer([0x48, 0, 0, 0x01, 0xaa, 0x87], 5)).toEqual([0x01, 0, 0, 0x01, 0xaa]);
  });

  test('reads 0.6 V from the diode of an ADS7846, after one clock of BUSY', () => {
    const bench = BoardBench.with({ type: 'ads7846', width: 240, height: 320, ...PINS });
    const [, high, low] = exchange(bench, [0x84, 0, 0]);
    expect(((((high << 8) | low) >> 3) * 3.3) / 4096).toBeCloseTo(0.6, 2);
  });

  test('reads the maker of a PCF8833', () => {
    const bench = BoardBench.with({ type: 'nokia6100', controller: 'pcf8833', ...PINS });
    expect(exchange(bench, [0x04, 0x1ff], 9)[1] & 0xff).toBe(0x45);
  });
});

describe.runIf(needs('arm-none-eabi-gcc'))('I2C on GPIO', () => {
  const BOARD = { devices: { eeprom: { type: 'i2c-eeprom', size: '256B', sda: 'P2.0', scl: 'P2.1' } } };
  const SOURCE = `
    #define REG(address) (*(volatile unsigned *)(address))
    enum { SDA = 1, SCL = 2 };
    /* The latch holds 0, so an output pulls its line low. */
    static void set(int line, int high) {
      if (high) REG(0x3FFFC040) &= ~line; else REG(0x3FFFC040) |= line;
    }
    static int clock(int out) { set(SDA, out); set(SCL, 1); int in = REG(0x3FFFC054) & SDA; set(SCL, 0); return in; }
    static void start(void) { set(SDA, 1); set(SCL, 1); set(SDA, 0); set(SCL, 0); }
    static void stop(void) { set(SDA, 0); set(SCL, 1); set(SDA, 1); }
    static int put(int byte) { for (int n = 7; n >= 0; n--) clock(byte >> n & 1); return !clock(1); }
    static int get(int last) { int byte = 0; for (int n = 0; n < 8; n++) byte = byte << 1 | clock(1); clock(last); return byte; }
    int main(void) {
      start(), put(0xA0), put(0x10), put(0x35), put(0x0C), stop();
      while (start(), !put(0xA0)) stop();
      put(0x10), start(), put(0xA1);
      int first = get(0), second = get(1);
      stop();
      for (volatile int n = 0; n < 9; n++);
      return first + second;
    }`;
  const elf = () => compile({ sources: { 'main.c': SOURCE } });

  test.runIf(needs('sigrok-cli'))('writes an EEPROM, waits for it and reads it, as sigrok finds on the pins', () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, 'board.json'), JSON.stringify({ version: 1, ...BOARD }));
    const run = cli.run(['run', elf(), '--board', 'board.json', '--vcd-file', 'run.vcd'], { cwd });
    expect(run).toMatchObject({ status: 0x35 + 0x0c, stderr: '' });
    const found = decode(join(cwd, 'run.vcd'), 'i2c:sda=P2_0:scl=P2_1', 'i2c=addr-data').join(', ');
    const [address, acknowledged] = ['Start, Write, Address write: 50', 'ACK, Data write: 10, ACK'];
    expect(found).toMatch(
      new RegExp(
        `^${address}, ${acknowledged}, Data write: 35, ACK, Data write: 0C, ACK, Stop, (${address}, NACK, Stop, )+` +
          `${address}, ${acknowledged}, Start repeat, Read, Address read: 50, ACK, ` +
          'Data read: 35, ACK, Data read: 0C, NACK, Stop$',
      ),
    );
  });

  test('goes on in a machine that was restored at any moment', () => {
    const make = () => new Machine({ board: buildBoard('test', BOARD), images: [readImage(elf())] });
    const [first, second] = [make(), make()];
    let stop;
    for (let [from, to] = [first, second]; (stop = from.runFor(100e-6)).kind === 'time'; [from, to] = [to, from]) {
      to.sim.store.restore(from.sim.store.save());
    }
    expect(stop).toMatchObject({ kind: 'exit', status: 0x35 + 0x0c });
  });
});
