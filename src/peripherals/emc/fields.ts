import { bit, bits } from '../../sim/field';

export const CONTROL = {
  E: bit(0, 'The controller is on'),
  M: bit(1, 'Static chip select 1 also answers at the addresses of chip select 0'),
  L: bit(2, 'Low-power mode, in which memory cannot be accessed'),
};

export const STATUS = {
  B: bit(0, 'Busy, or in self-refresh'),
  S: bit(1, 'The write buffers hold data'),
  SA: bit(2, 'SDRAM is in self-refresh'),
};

export const CONFIG = { Endian_mode: bit(0, 'Byte order', { values: { 0: 'Little-endian', 1: 'Big-endian' } }) };

export const SDRAM_COMMANDS = ['NORMAL', 'MODE', 'PALL', 'NOP'] as const;

export const DYNAMIC_CONTROL = {
  CE: bit(0, 'Clock enables stay high while the chips are idle'),
  CS: bit(1, 'CLKOUT keeps running while the chips are idle'),
  SR: bit(2, 'Asks for self-refresh'),
  MMC: bit(5, 'Stops CLKOUT'),
  I: bits(8, 7, 'Start-up command to send', { values: SDRAM_COMMANDS }),
  DP: bit(13, 'Puts low-power SDRAM into deep sleep'),
};

export const REFRESH = { REFRESH: bits(10, 0, 'Time between refreshes, in units of 16 cycles; 0 for none') };

export const READ_CONFIG = {
  RD: bits(1, 0, 'How read data is captured', {
    values: ['Clock delayed', 'Command delayed', 'Command delayed, 1 more cycle', 'Command delayed, 2 more cycles'],
  }),
};

/** Name, width and meaning of the SDRAM times, in address order. All but tDAL hold one less than the cycle count. */
export const DYNAMIC_TIMES = [
  ['tRP', 4, 'Length of a precharge'],
  ['tRAS', 4, 'Time from opening a row to its precharge'],
  ['tSREX', 4, 'Time to leave self-refresh'],
  ['tAPR', 4, 'Time from the last data read to opening a row'],
  ['tDAL', 4, 'Time from the last data written to opening a row'],
  ['tWR', 4, 'Recovery time after a write'],
  ['tRC', 5, 'Time between opening rows of one bank'],
  ['tRFC', 5, 'Length of a refresh'],
  ['tXSR', 5, 'Time from leaving self-refresh to opening a row'],
  ['tRRD', 4, 'Time between opening rows of different banks'],
  ['tMRD', 4, 'Time from setting the mode to opening a row'],
] as const;

const BUFFERS_AND_PROTECTION = { B: bit(19, 'Accesses use the buffers'), P: bit(20, 'Writes are refused') };

export const DYNAMIC_CONFIG = {
  MD: bits(4, 3, 'Kind of memory', { values: ['SDRAM', 'Low-power SDRAM', 'SyncFlash', 'Reserved'] }),
  AM0: bits(12, 7, 'Bit 12: bank above row in the address. Bits 11:9: size of a chip. Bits 8:7: its width'),
  AM1: bit(14, 'Bus width', { values: ['16 bits', '32 bits'] }),
  ...BUFFERS_AND_PROTECTION,
};

export const LATENCIES = {
  RAS: bits(1, 0, 'Cycles from opening a row to using it'),
  CAS: bits(9, 8, 'Cycles from a read command to its data'),
};

export const STATIC_CONFIG = {
  MW: bits(1, 0, 'Bus width', { values: ['8 bits', '16 bits', '32 bits', 'Reserved'] }),
  PM: bit(3, 'Reads within a page of four use the page time'),
  PC: bit(6, 'Chip select polarity', { values: ['Active low', 'Active high'] }),
  PB: bit(7, 'Byte lane selects are active', { values: ['For writes', 'For reads and writes'] }),
  EW: bit(8, 'Accesses take the time in EMCStaticExtendedWait'),
  ...BUFFERS_AND_PROTECTION,
};

export const EXTENDED_WAIT = { EXTENDEDWAIT: bits(9, 0, 'Length in units of 16 cycles, less 1') };
export const WAIT_WRITE_ENABLE = { WAITWEN: bits(3, 0, 'Cycles, less 1') };
export const WAIT_OUTPUT_ENABLE = { WAITOEN: bits(3, 0, 'Cycles') };
export const WAIT_READ = { WAITRD: bits(4, 0, 'Cycles, less 1') };
export const WAIT_PAGE = { WAITPAGE: bits(4, 0, 'Cycles, less 1') };
export const WAIT_WRITE = { WAITWR: bits(4, 0, 'Cycles, less 2') };
export const WAIT_TURN = { WAITTURN: bits(3, 0, 'Cycles, less 1') };
