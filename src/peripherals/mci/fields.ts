import { bit, bits, type Field, type Fields } from '../../sim/field';

export const POWER = {
  Ctrl: bits(1, 0, 'State of the card supply', { values: { 0: 'Off', 2: 'Coming up', 3: 'On' } }),
  OpenDrain: bit(6, 'MCICMD is open-drain'),
  Rod: bit(7, 'Switches in the pull-up for open-drain use'),
};

export const CLOCK = {
  ClkDiv: bits(7, 0, 'MCICLK is PCLK / (2 × (ClkDiv + 1))'),
  Enable: bit(8, 'MCICLK runs'),
  PwrSave: bit(9, 'MCICLK rests while the bus is idle'),
  Bypass: bit(10, 'MCICLK is PCLK itself'),
  WideBus: bit(11, 'Data lines in use', { values: { 0: 'One', 1: 'Four' } }),
};

export const COMMAND = {
  CmdIndex: bits(5, 0, 'Number of the command'),
  Response: bit(6, 'Wait for a response'),
  LongRsp: bit(7, 'The response has 136 bits'),
  Interrupt: bit(8, 'Wait with no time-out'),
  Pending: bit(9, 'Hold the command until the data is about to end'),
  Enable: bit(10, 'Writing 1 sends the command; 0 abandons it'),
};

export const DATA_CONTROL = {
  Enable: bit(0, 'Writing 1 starts a transfer; 0 abandons it'),
  Direction: bit(1, 'Way of the data', { values: { 0: 'To the card', 1: 'From the card' } }),
  Mode: bit(2, 'Framing', { values: { 0: 'Blocks', 1: 'Stream' } }),
  DMAEnable: bit(3, 'The FIFO makes DMA requests'),
  BlockSize: bits(7, 4, 'A block has 2 to this power bytes, up to 2048'),
};

export const STATUS = {
  CmdCrcFail: bit(0, 'A response came with a wrong CRC, or none'),
  DataCrcFail: bit(1, 'A block failed its CRC check'),
  CmdTimeOut: bit(2, 'No response came within 64 clocks'),
  DataTimeOut: bit(3, 'MCIDataTimer ran out'),
  TxUnderrun: bit(4, 'The FIFO ran dry in the middle of a block'),
  RxOverrun: bit(5, 'Data came while the FIFO was full'),
  CmdRespEnd: bit(6, 'A good response came'),
  CmdSent: bit(7, 'A command that needs no response has gone'),
  DataEnd: bit(8, 'The data counter reached 0'),
  StartBitErr: bit(9, 'A block did not start on all four lines'),
  DataBlockEnd: bit(10, 'A block passed its CRC check'),
  CmdActive: bit(11, 'A command is under way'),
  TxActive: bit(12, 'Data is being sent'),
  RxActive: bit(13, 'Data is being received'),
  TxFifoHalfEmpty: bit(14, 'Sending, with room for eight words'),
  RxFifoHalfFull: bit(15, 'Receiving, with eight words to read'),
  TxFifoFull: bit(16, 'Sending, with a full FIFO'),
  RxFifoFull: bit(17, 'Receiving, with a full FIFO'),
  TxFifoEmpty: bit(18, 'Sending, with an empty FIFO'),
  RxFifoEmpty: bit(19, 'Receiving, with an empty FIFO'),
  TxDataAvlbl: bit(20, 'Sending, with data in the FIFO'),
  RxDataAvlbl: bit(21, 'Receiving, with data in the FIFO'),
};

/** The flags up to this one stay set until they are cleared. */
const LAST_STATIC = STATUS.DataBlockEnd.lsb;

export const CLEAR: Fields = Object.fromEntries(
  Object.entries(STATUS)
    .filter(([, { lsb }]) => lsb <= LAST_STATIC)
    .map(([name, { lsb }]): [string, Field] => [`${name}Clr`, bit(lsb, `Clears ${name}`, { write: 'trigger' })]),
);

export const MASK: Fields = Object.fromEntries(
  Object.entries(STATUS).map(([name, { lsb }]) => [`Mask${lsb}`, bit(lsb, `${name} interrupts`)]),
);
