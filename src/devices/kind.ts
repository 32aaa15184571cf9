import type { Device, Wiring } from './device';
import type { Settings, Values } from './settings';

export interface ChipSelect {
  readonly kind: 'static' | 'dynamic';
  readonly index: number;
}

export function chipSelectName({ kind, index }: ChipSelect): string {
  return `${kind === 'static' ? 'CS' : 'DYCS'}${index}`;
}

/** All that a board needs to know of one kind of device. */
export interface DeviceKind<S extends Settings = Settings> {
  /** As in a board file. */
  readonly type: string;
  readonly description: string;
  readonly settings: S;
  create(wiring: Wiring, values: Values<S>): Device;
  /** The size of the memory that it will ask for. */
  memoryBytes?(values: Values<S>): number;
  chipSelect?(values: Values<S>): ChipSelect;
  /** What else no other device may have, by the setting that chooses it. */
  claims?(values: Values<S>): Readonly<Record<string, readonly string[]>>;
}

/** @param count How many addresses it answers to: a power of two, for a chip that ignores its low address pins. */
export function i2cClaims({ address, sda }: { address: string; sda: string }, count = 1): Record<string, string[]> {
  const addresses = Array.from({ length: count }, (_, n) => (Number(address) & -count) + n);
  return { address: addresses.map((each) => `I2C address 0x${each.toString(16)} on ${sda}`) };
}

export function spiClaims({ select }: { select: string }): Record<string, string[]> {
  return { select: [`the SPI select line ${select}`] };
}
