import { Device, type Wiring } from './device';
import type { DeviceKind } from './kind';
import { bytesOf, CHIP_SELECT, choice, size, withDefault } from './settings';

class Ram extends Device {
  constructor(wiring: Wiring) {
    super(wiring);
    const memory = wiring.memory();
    wiring.answerBus(() => ({ memory }));
  }
}

const STATIC = { chipSelect: CHIP_SELECT, size: size('Its size', '8KB', '16MB') };
const DYNAMIC = {
  chipSelect: withDefault(choice('The dynamic chip select, DYCS0 to DYCS3', [0, 1, 2, 3]), 0),
  size: size('Its size', '2MB', '256MB'),
};

export const SRAM: DeviceKind<typeof STATIC> = {
  type: 'sram',
  description: 'Static RAM on the external bus',
  settings: STATIC,
  create: (wiring) => new Ram(wiring),
  memoryBytes: (values) => bytesOf(values.size),
  chipSelect: ({ chipSelect }) => ({ kind: 'static', index: chipSelect }),
};

export const SDRAM: DeviceKind<typeof DYNAMIC> = {
  type: 'sdram',
  description: 'SDRAM, as wide as the firmware sets it up',
  settings: DYNAMIC,
  create: (wiring) => new Ram(wiring),
  memoryBytes: (values) => bytesOf(values.size),
  chipSelect: ({ chipSelect }) => ({ kind: 'dynamic', index: chipSelect }),
};
