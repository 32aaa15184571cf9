import { bit, bits, type Fields } from '../../sim/field';

export const INPUT_CONTROL = {
  wordwidth: bits(1, 0, 'Size of a sample', { values: { 0: '8 bits', 1: '16 bits', 3: '32 bits' } }),
  mono: bit(2, 'One sample serves both channels'),
  stop: bit(3, 'The channel leaves its FIFO alone'),
  reset: bit(4, 'Holds the channel in reset, and its FIFO empty'),
  ws_sel: bit(5, 'Who makes the clock and word select', { values: { 0: 'Master', 1: 'Slave' } }),
  ws_halfperiod: bits(14, 6, 'Clocks in half a frame, less one'),
};

export const OUTPUT_CONTROL = { ...INPUT_CONTROL, mute: bit(15, 'Sends zeros in place of the samples') };

export const STATE = {
  irq: bit(0, 'A FIFO is at its level in I2SIRQ, enabled or not'),
  dmareq1: bit(1, 'A FIFO is at its level in I2SDMA1, enabled or not'),
  dmareq2: bit(2, 'A FIFO is at its level in I2SDMA2, enabled or not'),
  rx_level: bits(15, 8, 'Words in the receive FIFO'),
  tx_level: bits(23, 16, 'Words in the transmit FIFO'),
};

/** I2SIRQ and both DMA registers have one layout, under different names. */
export const REQUEST = {
  receives: bit(0, 'The receive FIFO makes the request'),
  transmits: bit(1, 'The transmit FIFO makes the request'),
  receiveDepth: bits(15, 8, 'Request at this many received words, or more'),
  transmitDepth: bits(23, 16, 'Request at this many words to send, or fewer'),
};

export function requestFields(name: string): Fields {
  return {
    [`rx_${name}_enable`]: REQUEST.receives,
    [`tx_${name}_enable`]: REQUEST.transmits,
    [`rx_depth_${name}`]: REQUEST.receiveDepth,
    [`tx_depth_${name}`]: REQUEST.transmitDepth,
  };
}
