import { bit, bits, type Field } from '../../sim/field';

export const FRAME_FORMATS = ['SPI', 'TI', 'Microwire'] as const;
export type FrameFormat = (typeof FRAME_FORMATS)[number];

export const CONTROL_0 = {
  DSS: bits(3, 0, 'Bits in a frame, less one: 3 to 15'),
  FRF: bits(5, 4, 'Frame format', { values: Object.fromEntries(FRAME_FORMATS.entries()) }),
  CPOL: bit(6, 'The level of SCK between SPI frames', { values: { 0: 'Low', 1: 'High' } }),
  CPHA: bit(7, 'The edge of SCK on which SPI data is sampled', { values: { 0: 'First', 1: 'Second' } }),
  SCR: bits(15, 8, 'A bit lasts CPSDVSR × (SCR + 1) cycles of PCLK'),
};

export const CONTROL_1 = {
  LBM: bit(0, 'Loopback: it receives what it sends'),
  SSE: bit(1, 'The port is on'),
  MS: bit(2, 'Role; changes only while the port is off', { values: { 0: 'Master', 1: 'Slave' } }),
  SOD: bit(3, 'As a slave, leave MISO alone'),
};

export const STATUS = {
  TFE: bit(0, 'The transmit FIFO is empty'),
  TNF: bit(1, 'The transmit FIFO has room'),
  RNE: bit(2, 'The receive FIFO has data'),
  RFF: bit(3, 'The receive FIFO is full'),
  BSY: bit(4, 'A frame is under way or waiting to be sent'),
};

export const INTERRUPTS = {
  ROR: bit(0, 'A frame came while the receive FIFO was full'),
  RT: bit(1, 'Received data has lain unread for 32 bit times'),
  RX: bit(2, 'Four or more received frames are waiting'),
  TX: bit(3, 'There is room for four or more frames to send'),
};

/** The four interrupts, named as one register names them. */
export function interruptFields(suffix: 'IM' | 'RIS' | 'MIS'): Record<string, Field> {
  return Object.fromEntries(Object.entries(INTERRUPTS).map(([name, field]) => [name + suffix, field]));
}

export const INTERRUPT_CLEAR = {
  RORIC: bit(0, 'Clears the overrun interrupt', { write: 'trigger' }),
  RTIC: bit(1, 'Clears the time-out interrupt', { write: 'trigger' }),
};

export const DMA_CONTROL = {
  RXDMAE: bit(0, 'The receive FIFO asks for DMA'),
  TXDMAE: bit(1, 'The transmit FIFO asks for DMA'),
};
