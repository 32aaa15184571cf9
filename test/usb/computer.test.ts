import { describe, expect, test } from 'vitest';
import { readImage } from '../../src/formats/read-image';
import { chooseBoard } from '../../src/machine/board';
import { Machine } from '../../src/machine/machine';
import { compile, needs } from '../support/toolchain';
import { UsbBench } from './device-bench';

const firmware = () => compile({ files: ['test/usb/firmware/composite.c'], flags: ['-O1', '-Wall', '-Werror'] });
const ENUMERATED = 0.25;

function start() {
  const image = readImage(firmware());
  const machine = new Machine({ images: [image], board: chooseBoard({ board: 'ea-lpc2468' }) });
  const received = [];
  machine.devices.usbSerial.output.on((byte) => received.push(byte));
  const address = (symbol) => image.elf.symbols.named(symbol).address;
  return {
    machine,
    received: () => Buffer.from(received).toString(),
    type: (text) => machine.devices.usbSerial.type(Buffer.from(text)),
    set: (control, value) => machine.devices.setControl('computer', control, value),
    peek: (symbol) => Buffer.from(machine.probe.peek(address(symbol), 4)).readUInt32LE(),
    poke: (symbol, offset, byte) => machine.probe.poke(address(symbol) + offset, Uint8Array.of(byte)),
    remarks: () => machine.sim.diagnostics.all.map(({ id, message }) => `${id}: ${message}`),
    /** What the computer shows after some more time. */
    after(seconds) {
      machine.runFor(seconds);
      const shown = machine.devices.byName.get('computer').indicators() as any[];
      return Object.fromEntries(shown.map(({ name, text }) => [name, text]));
    },
  };
}

describe.runIf(needs('arm-none-eabi-gcc'))('the computer', () => {
  test('enumerates a device, shows its descriptors and reports the traffic', () => {
    const usb = start();
    const traffic = [];
    usb.machine.sim.traffic.on((entry) => traffic.push(`${entry.direction} ${entry.decode().summary}`));
    expect(usb.after(ENUMERATED)).toMatchObject({
      status: 'configured',
      device: '1234:5678, USB 2.0, class 0x00, 8 bytes on endpoint 0',
      product: 'Kit',
      'configuration 1': '100 mA, remote wake-up',
      'interface 1': 'CDC data, bulk OUT 2 of 64 bytes, bulk IN 2 of 64 bytes',
      'interface 4, setting 1': 'class 0xFF, isochronous IN 3 of 4 bytes',
    });
    expect(traffic.slice(0, 2)).toEqual(['sent GET_DESCRIPTOR device, 8 bytes', 'received SET_ADDRESS 1']);
    expect(traffic).toContain('received SET_IDLE: stall');
    expect(usb.remarks()).toEqual([]);
  });

  test('opens the serial port, and sends what was typed before and after', () => {
    const usb = start();
    const text = 'The quick brown fox. '.repeat(50);
    usb.type(text);
    usb.after(ENUMERATED);
    usb.type('End');
    usb.after(0.01);
    expect([usb.received(), usb.peek('baud')]).toEqual([`${text}End`, 115_200]);
  });

  test('polls HID at its interval, and an isochronous endpoint in each frame', () => {
    const usb = start();
    const [first, second] = [usb.after(ENUMERATED), usb.after(0.1)];
    const gain = (name, radix) => parseInt(second[name], radix) - parseInt(first[name], radix);
    expect([first['report descriptor'], gain('report', 16), gain('stream IN 3', 10)]).toEqual(['06 00 FF', 10, 400]);
  });

  test("reads the drive's name, its size and the chosen block", () => {
    const usb = start();
    expect(usb.after(ENUMERATED).drive).toBe('Test Disk, 100 blocks of 512 bytes');
    usb.set('block', 65);
    const rows = usb.after(0.01)['block 65'].split('\n');
    expect([rows.length, rows[31]]).toEqual([32, `1F0  ${'41 '.repeat(16)} ${'A'.repeat(16)}`]);
    expect(() => usb.set('block', 100)).toThrow('from 0 to 99');
  });

  test('takes VBUS away when unplugged, and enumerates again', () => {
    const usb = start();
    usb.after(ENUMERATED);
    usb.set('plugged', 0);
    expect(usb.after(0.01)).toEqual({ status: 'unplugged' });
    usb.set('plugged', 1);
    expect(usb.after(0.01).status).toBe('waiting for the firmware to connect');
    usb.poke('wake', 0, 1);
    usb.type('again');
    expect([usb.after(ENUMERATED).status, usb.received(), usb.remarks()]).toEqual(['configured', 'again', []]);
  });

  test('has no events while it is suspended, and can be woken by the device', () => {
    const usb = start();
    usb.after(ENUMERATED);
    usb.set('suspended', 1);
    usb.type('z');
    expect([usb.after(0.01).status, usb.received()]).toEqual(['suspended', '']);
    const alarms = Object.entries(usb.machine.save()).filter(([name]) => /^alarm\..*(USB|computer)/.test(name));
    expect(new Set(alarms.map(([, due]) => due))).toEqual(new Set([null]));
    usb.poke('wake', 0, 1);
    expect([usb.after(0.04).status, usb.received()]).toEqual(['configured', 'z']);
  });

  test('goes on alike from a state saved at any stage', () => {
    const [usb, twin] = [start(), start()];
    usb.type('x'.repeat(2000));
    for (const seconds of [0.05, 0.0753, 0.0301, 0.02005]) {
      usb.after(seconds);
      twin.machine.restore(usb.machine.save());
      expect(twin.after(0.012)).toEqual(usb.after(0.012));
      expect(twin.machine.save()).toEqual(usb.machine.save());
    }
  });

  test.each([
    ['device', 7, 9, 'bMaxPacketSize0 is 9'],
    ['configuration', 9, 0, 'at byte 9 of 123 has a bLength of 0'],
    ['configuration', 2, 200, 'it gives 123 bytes, not 200'],
    ['configuration', 31, 0, 'endpoint 0x02 has a wMaxPacketSize of 0'],
    ['configuration', 29, 8, 'usb-endpoint-failed: USB endpoint 0x08 is in the descriptors but does not answer'],
  ])('says what is wrong when byte %s[%i] is %i', (symbol, offset, byte, text) => {
    const usb = start();
    usb.after(0.05);
    usb.poke(symbol, offset, byte);
    usb.type('x');
    usb.after(0.45);
    expect(usb.remarks()).toEqual([expect.stringContaining(text)]);
  });
});

test('the computer says so when the firmware connects and never answers', () => {
  const usb = new UsbBench({ devices: { it: { type: 'usb-computer' } } }).command(0xfe, 1).run(2);
  expect(usb.remarks).toMatchObject([{ id: 'usb-enumeration', message: expect.stringContaining('USBEpIntEn') }]);
});
