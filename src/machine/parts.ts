import { InputError } from '../formats/input-error';
import type { Pinout } from '../peripherals/pins/multiplexer';
import { PINS, pinsOfPackage, type PinPackage } from '../peripherals/pins/pin-table';

export const KB = 1024;
export const MB = 1024 * KB;

/** What sets one member of the family apart. Sizes are in bytes, and 0 for what it lacks. */
export interface Part {
  readonly name: string;
  /** What ISP and IAP give as the part identification number. */
  readonly id: number;
  /** With the boot block at its top. */
  readonly flash: number;
  /** The sectors that a user can program. */
  readonly flashSectors: number;
  readonly sram: number;
  readonly usbRam: number;
  readonly staticBanks: number;
  /** The addresses that each static chip select has. */
  readonly staticWindow: number;
  readonly dynamicBanks: number;
  readonly lcd: boolean;
  readonly ethernet: boolean;
  readonly can: boolean;
  readonly pwm0: boolean;
  readonly usbHost: boolean;
  readonly pinPackage: PinPackage;
}

const LPC2478: Part = {
  name: 'LPC2478',
  id: 0x1701ff35,
  flash: 512 * KB,
  flashSectors: 28,
  sram: 64 * KB,
  usbRam: 16 * KB,
  staticBanks: 4,
  staticWindow: 16 * MB,
  dynamicBanks: 4,
  lcd: true,
  ethernet: true,
  can: true,
  pwm0: true,
  usbHost: true,
  pinPackage: 'lqfp208',
};

const FLASHLESS = { flash: 0, flashSectors: 0 };
const LPC2468: Part = { ...LPC2478, name: 'LPC2468', id: 0x1600ff35, lcd: false };
const LPC2460: Part = { ...LPC2468, ...FLASHLESS, name: 'LPC2460', id: 0x1600ff30 };
const LPC2388: Part = {
  ...LPC2468,
  name: 'LPC2388',
  id: 0x1800ff35,
  staticBanks: 2,
  staticWindow: 64 * KB,
  dynamicBanks: 0,
  pwm0: false,
  pinPackage: 'lqfp144',
};
const LPC2378: Part = { ...LPC2388, name: 'LPC2378', id: 0x1700fd25, sram: 32 * KB, usbRam: 8 * KB, usbHost: false };

export const PARTS: readonly Part[] = [
  { ...LPC2378, name: 'LPC2368', id: 0x1600f925, staticBanks: 0, pinPackage: 'lqfp100' },
  LPC2378,
  LPC2388,
  // No source gives this part's number, so it is assumed to be that of the LPC2460.
  { ...LPC2460, name: 'LPC2420', ethernet: false, can: false },
  { ...LPC2468, name: 'LPC2458', id: 0x1500ff35, staticBanks: 2, dynamicBanks: 2, pinPackage: 'tfbga180' },
  LPC2460,
  LPC2468,
  { ...LPC2478, ...FLASHLESS, name: 'LPC2470', id: 0x1701ff30 },
  LPC2478,
];

export const DEFAULT_PART = LPC2478;

/** The pins that a part has, less the functions of the blocks that it lacks. */
export function pinoutOf(part: Part): Required<Pinout> {
  const blocks: [boolean, RegExp][] = [
    [part.ethernet, /^ENET_/],
    [part.can, /^[RT]D[12]$/],
    [part.pwm0, /^(PWM|PCAP)0/],
    [part.usbHost, /^USB_(?!D[+-]|UP_LED|CONNECT)/],
    // Only the parts with SDRAM have more than eight data lines.
    [part.dynamicBanks > 0, /^(D\d\d|BLS[1-3])$/],
  ];
  const missingSignals = PINS.flatMap(({ functions }) => functions)
    .filter((name) => name !== undefined)
    .filter((name) => blocks.some(([present, names]) => !present && names.test(name)));
  return { present: pinsOfPackage(part.pinPackage), hasLcd: part.lcd, missingSignals };
}

/** Finds a part whatever the letter case. */
export function partNamed(name: string): Part {
  const part = PARTS.find((candidate) => candidate.name === name.toUpperCase());
  if (part) return part;
  throw new InputError(`There is no device "${name}". The devices are ${PARTS.map((each) => each.name).join(', ')}.`);
}
