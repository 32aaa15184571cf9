import { InputError } from '../formats/input-error';
import type { PinPackage } from '../peripherals/pins/pin-table';

export const KB = 1024;
export const MB = 1024 * KB;

/** What sets one member of the family apart. Sizes are in bytes, and 0 for what it lacks. */
export interface Part {
  readonly name: string;
  readonly flash: number;
  readonly sram: number;
  readonly usbRam: number;
  readonly staticBanks: number;
  /** The addresses that each static chip select has. */
  readonly staticWindow: number;
  readonly dynamicBanks: number;
  readonly lcd: boolean;
  readonly ethernet: boolean;
  readonly can: boolean;
  readonly pinPackage: PinPackage;
}

const LPC2478: Part = {
  name: 'LPC2478',
  flash: 512 * KB,
  sram: 64 * KB,
  usbRam: 16 * KB,
  staticBanks: 4,
  staticWindow: 16 * MB,
  dynamicBanks: 4,
  lcd: true,
  ethernet: true,
  can: true,
  pinPackage: 'lqfp208',
};

export const PARTS: readonly Part[] = [
  { ...LPC2478, name: 'LPC2458', lcd: false, staticBanks: 2, dynamicBanks: 2, pinPackage: 'tfbga180' },
  { ...LPC2478, name: 'LPC2468', lcd: false },
  LPC2478,
];

export const DEFAULT_PART = LPC2478;

/** Finds a part whatever the letter case. */
export function partNamed(name: string): Part {
  const part = PARTS.find((candidate) => candidate.name === name.toUpperCase());
  if (part) return part;
  throw new InputError(`There is no device "${name}". The devices are ${PARTS.map((each) => each.name).join(', ')}.`);
}
