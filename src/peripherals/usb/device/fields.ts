import { bit, bits, type Fields } from '../../../sim/field';
import { ENDPOINT_COUNT, endpointName } from './endpoints';

export const DEVICE_EVENTS = {
  FRAME: bit(0, 'A frame has begun'),
  EP_FAST: bit(1, 'An endpoint of high priority'),
  EP_SLOW: bit(2, 'An endpoint of low priority'),
  DEV_STAT: bit(3, 'Bus reset, or a change of suspend or connect'),
  CCEMPTY: bit(4, 'The SIE has taken the last command'),
  CDFULL: bit(5, 'USBCmdData has the answer'),
  RxENDPKT: bit(6, 'The whole packet has been read'),
  TxENDPKT: bit(7, 'The whole packet has been written'),
  EP_RLZED: bit(8, 'Endpoint RAM has been laid out anew'),
  ERR_INT: bit(9, 'The SIE has seen an error on the bus'),
};

export const PRIORITY = {
  FRAME: bit(0, 'FRAME has high priority'),
  EP_FAST: bit(1, 'EP_FAST has high priority'),
};

/** The manuals' bit tables have read and write the wrong way round; their examples and all drivers agree with this. */
export const PHASE = { write: 1, read: 2, command: 5 } as const;

export const COMMAND = {
  CMD_PHASE: bits(15, 8, 'What the byte is', { values: { 1: 'Write', 2: 'Read', 5: 'Command' } }),
  CMD_CODE_WDATA: bits(23, 16, 'The command, or the data of a write'),
};

export const RECEIVED = {
  PKT_LNGTH: bits(9, 0, 'Bytes left to read'),
  DV: bit(10, 'The buffer holds a good packet'),
  PKT_RDY: bit(11, 'The length can be used'),
};

export const CONTROL = {
  RD_EN: bit(0, 'USBRxData reads the OUT buffer'),
  WR_EN: bit(1, 'USBTxData writes the IN buffer'),
  LOG_ENDPOINT: bits(5, 2, 'Logical endpoint'),
};

export const DMA_EVENTS = {
  EOT: bit(0, 'A descriptor has been retired'),
  NDDR: bit(1, 'An endpoint needs a new descriptor'),
  ERR: bit(2, 'An access to memory has failed'),
};

function perEndpoint(name: (n: number) => string): Fields {
  return Object.fromEntries(Array.from({ length: ENDPOINT_COUNT }, (_, n) => [name(n), bit(n, endpointName(n))]));
}

export const BY_DIRECTION = perEndpoint((n) => `EP${n >> 1}${n & 1 ? 'TX' : 'RX'}`);
export const BY_NUMBER = perEndpoint((n) => `EP${n}`);
