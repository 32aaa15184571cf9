import { bit, bits, type Fields, type WriteRule } from '../../sim/field';

/** The request inputs, in the order of their numbers. */
export const DMA_SOURCES = ['SSP0Tx', 'SSP0Rx', 'SSP1Tx', 'SSP1Rx', 'SDMMC', 'I2S0', 'I2S1'] as const;
export type DmaSource = (typeof DMA_SOURCES)[number];

export const BURST_SIZES = [1, 4, 8, 16, 32, 64, 128, 256];

/** What a value of FlowCntrl means. */
export interface Flow {
  readonly fromPeripheral: boolean;
  readonly toPeripheral: boolean;
  /** Who says when the packet ends. */
  readonly controller: 'GPDMA' | 'source' | 'destination';
}

export const FLOWS: readonly Flow[] = [
  { fromPeripheral: false, toPeripheral: false, controller: 'GPDMA' },
  { fromPeripheral: false, toPeripheral: true, controller: 'GPDMA' },
  { fromPeripheral: true, toPeripheral: false, controller: 'GPDMA' },
  { fromPeripheral: true, toPeripheral: true, controller: 'GPDMA' },
  { fromPeripheral: true, toPeripheral: true, controller: 'destination' },
  { fromPeripheral: false, toPeripheral: true, controller: 'destination' },
  { fromPeripheral: true, toPeripheral: false, controller: 'source' },
  { fromPeripheral: true, toPeripheral: true, controller: 'source' },
];

function describeFlow({ fromPeripheral, toPeripheral, controller }: Flow): string {
  const [from, to] = [fromPeripheral ? 'Peripheral' : 'Memory', toPeripheral ? 'peripheral' : 'memory'];
  return `${from} to ${to}, ended by the ${controller}`;
}

function named(meanings: readonly string[]): { values: Record<number, string> } {
  return { values: Object.fromEntries(meanings.entries()) };
}

const BURSTS = named(BURST_SIZES.map(String));
const WIDTHS = named(['Byte', 'Half-word', 'Word']);

export const CONTROL = {
  TransferSize: bits(11, 0, 'Source transfers left, when the GPDMA ends the packet'),
  SBSize: bits(14, 12, 'Transfers in a source burst', BURSTS),
  DBSize: bits(17, 15, 'Transfers in a destination burst', BURSTS),
  SWidth: bits(20, 18, 'Size of a source transfer', WIDTHS),
  DWidth: bits(23, 21, 'Size of a destination transfer', WIDTHS),
  SI: bit(26, 'The source address advances'),
  DI: bit(27, 'The destination address advances'),
  PROT1: bit(28, 'Accesses are marked privileged'),
  PROT2: bit(29, 'Accesses are marked bufferable'),
  PROT3: bit(30, 'Accesses are marked cacheable'),
  I: bit(31, 'The end of this packet sets the terminal count flag'),
};

export const CHANNEL_CONFIGURATION = {
  E: bit(0, 'Enabled; cleared after the last packet or an error'),
  SrcPeripheral: bits(4, 1, 'Whose requests pace the source', named(DMA_SOURCES)),
  DestPeripheral: bits(9, 6, 'Whose requests pace the destination', named(DMA_SOURCES)),
  FlowCntrl: bits(13, 11, 'Kind of transfer', named(FLOWS.map(describeFlow))),
  IE: bit(14, 'An error interrupts'),
  ITC: bit(15, 'The terminal count interrupts'),
  L: bit(16, 'Bursts lock the bus'),
  A: bit(17, 'The channel holds data', { write: 'never' }),
  H: bit(18, 'Take no more from the source'),
};

export function perChannel(prefix: string, write: WriteRule): Fields {
  return { [`${prefix}0`]: bit(0, 'Channel 0', { write }), [`${prefix}1`]: bit(1, 'Channel 1', { write }) };
}

export function perSource(prefix: string, sources: readonly DmaSource[]): Fields {
  const entries = sources.map((name) => [prefix + name, bit(DMA_SOURCES.indexOf(name), name, { write: 'setOnly' })]);
  return Object.fromEntries(entries) as Fields;
}
