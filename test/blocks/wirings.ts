import { expect } from 'vitest';
import { SdCard } from '../../src/devices/sd-card/sd-card';
import { FlashDrive } from '../../src/devices/usb/flash-drive';
import { Keyboard } from '../../src/devices/usb/keyboard';
import { formatCanFrame, parseCanFrame } from '../../src/formats/candump';
import type { Machine } from '../../src/machine/machine';
import { I2cMaster } from '../support/i2c-master';
import { patternBlock, patternSource } from '../support/sd-card';
import type { Wiring } from './bench';

const cycleIn = ({ sim }: Machine, seconds: number) => sim.nanoseconds.cycleOf(sim.nanoseconds.ticks + seconds * 1e9);

function wire({ chip }: Machine, from: string, to: string) {
  const [source, sink] = [from, to].map((pin) => chip.pins.pad(pin, 'wire'));
  source.onChange((level) => sink.drive(level));
  sink.drive(source.level);
}

/** Each program in `firmware/`, with what it needs around the chip. */
export const WIRINGS: Record<string, Wiring> = {
  resets(machine) {
    const setVolts = machine.sim.inputs.define('volts', (volts: number) => machine.chip.system.supply.setVolts(volts));
    const dip = () => {
      setVolts(2.5);
      setVolts(3.3, cycleIn(machine, 1e-3));
    };
    return {
      steps: { 'press reset': () => machine.pressReset(undefined), sag: () => setVolts(2.8), dip },
      diagnostics: ['watchdog-reset'],
    };
  },

  power(machine) {
    const pulse = (pin: string) => () => {
      machine.chip.pins.drive(pin, 'low', cycleIn(machine, 5e-3));
      machine.chip.pins.drive(pin, 'high', cycleIn(machine, 6e-3));
    };
    return { steps: { 'pulse P0.4': pulse('P0.4'), 'pulse P2.11': pulse('P2.11') } };
  },

  vic: () => ({}),

  instances: () => ({}),

  uart({ chip: { uarts } }) {
    const texts = ['', '', '', ''];
    uarts.forEach((uart, n) => uart.output.on((byte) => (texts[n] += String.fromCharCode(byte))));
    const format = { dataBits: 8, parity: 'odd', stopBits: 1 } as const;
    return {
      steps: {
        ...Object.fromEntries(uarts.map((uart, n) => [`type ${n}`, () => uart.type(Buffer.from('abcdefghij'))])),
        'send odd parity': () => uarts[3].send({ bytes: Uint8Array.of(0x55), baud: 115200, format }),
        'send break': () => uarts[3].send({ breakSeconds: 300e-6 }),
      },
      afterwards: () => expect(texts).toEqual(new Array(4).fill('ABCDEFGHIJ')),
    };
  },

  timers(machine) {
    wire(machine, 'P1.28', 'P0.4');
    wire(machine, 'P2.1', 'P0.5');
    return {};
  },

  rtc: (machine) => ({ afterwards: () => expect(machine.seconds).toBeCloseTo(4, 1) }),

  analogue({ chip }) {
    const input = chip.pins.pad('P0.24', 'wire');
    chip.pins.drive('P0.23', 3.3 / 4);
    chip.dac.samples.on(({ volts }) => input.driveVolts(volts));
    return {};
  },

  spi({ chip }) {
    const exchange = (word: number, bits: number) => ~word & (2 ** bits - 1);
    chip.spiBus.attach({ exchange }, { sck: 'P0.15', miso: 'P0.17', mosi: 'P0.18' });
    return {};
  },

  i2c({ chip, sim }) {
    const [bus] = chip.i2cBuses;
    let pointer = 0;
    const write = (byte: number) => Boolean((pointer = byte));
    bus.attach({ start: (address) => address === 0x50, write, read: () => pointer++, stop() {} });
    const master = new I2cMaster(sim, 'outside', bus);
    const results: unknown[] = [];
    master.finished.on((result) => results.push(result));
    return {
      steps: { 'write and read': () => master.transfer({ address: 0x2a, write: [7], read: 2 }) },
      afterwards: () => expect(results).toEqual([{ outcome: 'done', bytes: [8, 9] }]),
    };
  },

  i2s({ chip: { i2s } }) {
    const levels = Array.from({ length: 32 }, (_, n) => (n - 16.5) / 32);
    const sent: number[] = [];
    i2s.receive(levels);
    i2s.transmitted.on(({ left, right }) => sent.push(left, right));
    // With its FIFO empty, the transmitter repeats the last frame.
    const expected = [...levels, ...levels.slice(-2)];
    return { afterwards: () => expect(sent.filter((level) => level !== 0).slice(0, 34)).toEqual(expected) };
  },

  mci({ sim, chip }) {
    const card = new SdCard(sim, 'outside', patternSource());
    card.connect(chip.sdBus);
    return { afterwards: () => expect(card.readBlock(9)).toEqual(patternBlock(3)) };
  },

  can(machine) {
    const frames: string[] = [];
    machine.chip.can.bus.delivered.on(({ frame }) => frames.push(formatCanFrame(frame)));
    const { send } = machine.devices.canNode!;
    const frame = parseCanFrame('011#CAFE');
    return {
      steps: { send: () => send(frame), 'send later': () => send(frame, cycleIn(machine, 0.001)) },
      afterwards: () => expect(frames.slice(0, 3)).toEqual(['000#', '123#DEADBEEF', '011#CAFE']),
    };
  },

  'usb-host'({ sim, chip, probe }) {
    const wiring: any = { sim, usbPorts: chip.usb.ports, drive: patternSource() };
    const drive = new FlashDrive({ ...wiring, name: 'stick' }, 2);
    const keyboard = new Keyboard({ ...wiring, name: 'keyboard' }, 1);
    const steps = {
      'check block': () => expect(probe.peek(0x7fd00400, 512)).toEqual(patternBlock(3)),
      type: () => ['shift', 'z'].forEach((key) => keyboard.setControl(key, 1)),
      unplug: () => drive.setControl('plugged', 0),
    };
    return { steps };
  },

  gpdma: () => ({ diagnostics: ['dma-unreachable'] }),

  display({ chip }) {
    const seen: unknown[] = [];
    const look = () => {
      const frame = chip.lcd!.frame();
      seen.push('rgba' in frame ? [frame.width, frame.height, ...frame.rgba.subarray(0, 8)] : frame.blank);
    };
    const pictures = [
      [32, 10, 255, 0, 0, 255, 255, 0, 0, 255],
      [32, 10, 0, 255, 0, 255, 0, 0, 255, 255],
    ];
    return { steps: { look }, afterwards: () => expect(seen).toEqual(pictures) };
  },
};
