import { bit, bits } from '../../sim/field';

export const INTERRUPT_ENABLE = {
  RDAIE: bit(0, 'Interrupt on received data and on the character time-out'),
  THREIE: bit(1, 'Interrupt when the transmit FIFO has emptied'),
  RXLSIE: bit(2, 'Interrupt on a receive error or a break'),
  ABEOIntEn: bit(8, 'Interrupt when auto-baud has finished'),
  ABTOIntEn: bit(9, 'Interrupt when auto-baud has timed out'),
};

export const MODEM_INTERRUPT_ENABLE = {
  ...INTERRUPT_ENABLE,
  RXMSIE: bit(3, 'Interrupt when a modem input changes'),
  CTSIE: bit(7, 'Let CTS interrupt even under auto-CTS'),
};

export const INTERRUPT_ID = {
  IntStatus: bit(0, 'Whether IntId names an interrupt', { values: { 0: 'Pending', 1: 'None' } }),
  IntId: bits(3, 1, 'The most urgent pending interrupt', {
    values: { 0: 'Modem status, or none', 1: 'THRE', 2: 'Data available', 3: 'Line status', 6: 'Character time-out' },
  }),
  IIRFE: bits(7, 6, 'Both bits follow the FIFO enable in FCR'),
  ABEOInt: bit(8, 'Auto-baud has finished'),
  ABTOInt: bit(9, 'Auto-baud has timed out'),
};

export const FIFO_CONTROL = {
  FCRFE: bit(0, 'FIFOs on; changing it empties both'),
  RFR: bit(1, 'Empties the receive FIFO', { write: 'trigger' }),
  TFR: bit(2, 'Empties the transmit FIFO', { write: 'trigger' }),
  RTLS: bits(7, 6, 'Received characters that raise the interrupt', { values: { 0: '1', 1: '4', 2: '8', 3: '14' } }),
};

export const LINE_CONTROL = {
  WLS: bits(1, 0, 'Character length', { values: { 0: '5 bits', 1: '6 bits', 2: '7 bits', 3: '8 bits' } }),
  SBS: bit(2, 'Stop bits', { values: { 0: '1', 1: '2, or 1.5 with 5-bit characters' } }),
  PE: bit(3, 'Send and check a parity bit'),
  PS: bits(5, 4, 'Kind of parity', { values: { 0: 'Odd', 1: 'Even', 2: 'Always 1', 3: 'Always 0' } }),
  BC: bit(6, 'Holds TXD low to send a break'),
  DLAB: bit(7, 'Puts DLL and DLM in the place of RBR, THR and IER'),
};

export const LINE_STATUS = {
  RDR: bit(0, 'A received character is waiting'),
  OE: bit(1, 'A character was lost for lack of room'),
  PE: bit(2, 'The oldest character has the wrong parity'),
  FE: bit(3, 'The oldest character had no stop bit'),
  BI: bit(4, 'The oldest character is a break'),
  THRE: bit(5, 'The transmit FIFO is empty'),
  TEMT: bit(6, 'The transmit FIFO and shift register are both empty'),
  RXFE: bit(7, 'A character with an error has entered the receive FIFO'),
};

export const FRACTIONAL_DIVIDER = {
  DIVADDVAL: bits(3, 0, 'The clock is further divided by 1 + DIVADDVAL / MULVAL'),
  MULVAL: bits(7, 4, 'Denominator of the fraction, at least 1'),
};

export const AUTO_BAUD_CONTROL = {
  Start: bit(0, 'Auto-baud is running; clears when it ends'),
  Mode: bit(1, 'What is measured', { values: { 0: 'Start bit and first data bit', 1: 'Start bit' } }),
  AutoRestart: bit(2, 'Try again after a time-out'),
  ABEOIntClr: bit(8, 'Clears ABEOInt', { write: 'trigger' }),
  ABTOIntClr: bit(9, 'Clears ABTOInt', { write: 'trigger' }),
};

export const IRDA_CONTROL = {
  IrDAEn: bit(0, 'Send and receive a pulse for each 0 bit'),
  IrDAInv: bit(1, 'Inverts the input'),
  FixPulseEn: bit(2, 'Pulse width', { values: { 0: '3/16 of a bit', 1: 'Set by PulseDiv' } }),
  PulseDiv: bits(5, 3, 'A fixed pulse lasts 2 << PulseDiv cycles of PCLK'),
};

export const MODEM_CONTROL = {
  DTR: bit(0, 'Asserts DTR (drives it low)'),
  RTS: bit(1, 'Asserts RTS (drives it low)'),
  LMS: bit(4, 'Loopback: outputs feed the inputs and leave the pins idle'),
  RTSen: bit(6, 'Auto-RTS: the receive FIFO drives RTS'),
  CTSen: bit(7, 'Auto-CTS: send only while CTS is asserted'),
};

export const MODEM_STATUS = {
  DCTS: bit(0, 'CTS has changed'),
  DDSR: bit(1, 'DSR has changed'),
  TERI: bit(2, 'A ring has ended'),
  DDCD: bit(3, 'DCD has changed'),
  CTS: bit(4, 'CTS is asserted'),
  DSR: bit(5, 'DSR is asserted'),
  RI: bit(6, 'RI is asserted'),
  DCD: bit(7, 'DCD is asserted'),
};
