import { Gpdma } from '../../src/peripherals/gpdma/gpdma';
import { DividedClock } from '../../src/sim/clock';
import { Line } from '../../src/sim/line';
import { ALL_LANES } from '../../src/sim/register';
import type { Bench } from './bench';

export const USB_RAM = 0x7fd00000;

/** Adds a GPDMA that reaches 16 kB of USB RAM and the registers on the bench's APB. */
export function addGpdma(chip: Bench, devices = {}) {
  const state = chip.sim.store.track('usbRam', { bytes: new Uint8Array(0x4000) });
  const ram = () => Buffer.from(state.bytes.buffer);
  const inRam = (address) => address >= USB_RAM && address < USB_RAM + state.bytes.length;
  const interrupt = new Line(chip.sim, 'GPDMA.interrupt');
  const bus = {
    reaches: (address) => inRam(address) || address >>> 24 === 0xe0,
    read(address, bytes) {
      if (inRam(address)) return ram().readUIntLE(address - USB_RAM, bytes);
      return devices[address] ? devices[address]() : chip.registers.read(address);
    },
    write(address, bytes, value) {
      if (inRam(address)) ram().writeUIntLE(value, address - USB_RAM, bytes);
      else if (devices[address]) devices[address](value);
      else chip.registers.write(address, value, ALL_LANES);
    },
  };
  const clock = new DividedClock(chip.sim, 'ahb', 1);
  const gpdma = chip.add(new Gpdma({ sim: chip.sim, name: 'GPDMA', base: 0xffe04000, clock, interrupt, bus }));
  return { gpdma, ram, interrupt };
}

/** A value for DMACCxControl, with the terminal count flag on. */
export function control({ size = 0, burst = 1, from = 4, to = 4, SI = 1, DI = 1, I = 1 }) {
  const code = Math.max(Math.log2(burst) - 1, 0);
  const widths = (Math.log2(from) << 18) | (Math.log2(to) << 21);
  return (size | (code << 12) | (code << 15) | widths | (SI << 26) | (DI << 27) | (I << 31)) >>> 0;
}

/** A value for DMACCxConfiguration that enables the channel and both its interrupts. */
export function enable({ flow = 0, source = 0, destination = 0 } = {}) {
  return 0xc001 | (source << 1) | (destination << 6) | (flow << 11);
}
