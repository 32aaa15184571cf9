import type { VcdVariable } from '../../formats/vcd';
import { PINS } from '../../peripherals/pins/pin-table';
import { INTERRUPT_SOURCES } from '../../peripherals/vic';
import type { Chip } from '../chip';

export type SignalKind = 'pin' | 'request' | 'service' | 'volts' | 'uart' | 'spi' | 'i2c' | 'variable';

/** Something that has a level, or that carries frames. */
export interface Signal {
  readonly kind: SignalKind;
  readonly name: string;
}

export const SPI_MASTERS = ['SPI', 'SSP0', 'SSP1'];

/** Where each kind begins in `signalsOf`. A UART has TX then RX, and an SPI master MOSI then MISO. */
export const FIRST = { pin: 0, request: 160, service: 192, volts: 224, uart: 225, spi: 233, i2c: 239 } as const;

/** A frame's value is its data, with these above it. */
export const FrameFlag = {
  /** A line error or an overrun, no acknowledge, or a bus error. */
  Faulty: 1 << 16,
  Address: 1 << 17,
  Restart: 1 << 18,
  /** A STOP or a bus error, which has no data. */
  End: 1 << 19,
  /** More than eight bits. */
  Wide: 1 << 20,
} as const;

export const FRAME_DATA = 0xffff;

export function isBit({ kind }: Signal): boolean {
  return kind === 'pin' || kind === 'request' || kind === 'service';
}

export function carriesFrames({ kind }: Signal): boolean {
  return kind === 'uart' || kind === 'spi' || kind === 'i2c';
}

/** All that can be recorded of a chip. A signal's number is its index here. */
export function signalsOf({ uarts, i2cBuses }: Chip): Signal[] {
  const all = (kind: SignalKind, names: string[]): Signal[] => names.map((name) => ({ kind, name }));
  const sources = INTERRUPT_SOURCES.map(([name]) => name);
  const pins = PINS.map(({ name }) => name);
  const uartLines = uarts.flatMap(({ name }) => [`${name} TX`, `${name} RX`]);
  const spiLines = SPI_MASTERS.flatMap((name) => [`${name} MOSI`, `${name} MISO`]);
  const buses = i2cBuses.map(({ name }) => name);
  return [
    ...all('pin', pins),
    ...all('request', sources),
    ...all('service', sources),
    ...all('volts', ['AOUT']),
    ...all('uart', uartLines),
    ...all('spi', spiLines),
    ...all('i2c', buses),
  ];
}

export function vcdVariableOf({ kind, name }: Signal): VcdVariable {
  if (kind === 'pin' || kind === 'volts') return { scope: 'pins', name, type: kind === 'pin' ? 'wire' : 'real' };
  if (kind === 'request' || kind === 'service') return { scope: 'interrupts', name: `${name} ${kind}`, type: 'wire' };
  return { scope: kind === 'variable' ? 'variables' : 'buses', name, type: 'real' };
}

/** What a VCD file holds of a frame. */
export function dataOfFrame(value: number): number | undefined {
  return value & FrameFlag.End ? undefined : value & FRAME_DATA;
}
