import { bit, bits, type Field, type WriteRule } from '../../../sim/field';

export const STATE = { reset: 0, resume: 1, operational: 2, suspend: 3 } as const;

const STATUS = { write: 'never' } as const;
const CHANGE = { write: 'oneToClear' } as const;

export const CONTROL = {
  CBSR: bits(1, 0, 'Control endpoints served for each bulk one, less 1'),
  PLE: bit(2, 'Serves the periodic list'),
  IE: bit(3, 'Serves the isochronous endpoints of that list'),
  CLE: bit(4, 'Serves the control list'),
  BLE: bit(5, 'Serves the bulk list'),
  HCFS: bits(7, 6, 'State of the bus', { values: { 0: 'Reset', 1: 'Resume', 2: 'Operational', 3: 'Suspend' } }),
  IR: bit(8, 'Sends interrupts to system management, which this chip lacks'),
  RWC: bit(9, 'A note for drivers: remote wake-up is wired'),
  RWE: bit(10, 'A note for drivers: remote wake-up is wanted'),
};

export const COMMAND = {
  HCR: bit(0, 'Resets the controller, but not the root hub', { write: 'trigger' }),
  CLF: bit(1, 'The control list has work', { write: 'setOnly' }),
  BLF: bit(2, 'The bulk list has work', { write: 'setOnly' }),
  OCR: bit(3, 'Asks for a change of owner', { write: 'trigger' }),
  SOC: bits(17, 16, 'Count of scheduling overruns', STATUS),
};

export function events(write: WriteRule): Record<'SO' | 'WDH' | 'SF' | 'RD' | 'UE' | 'FNO' | 'RHSC' | 'OC', Field> {
  return {
    SO: bit(0, 'The periodic list did not fit in its frame', { write }),
    WDH: bit(1, 'The done queue is in the HCCA', { write }),
    SF: bit(2, 'A frame has begun', { write }),
    RD: bit(3, 'A device asks to resume', { write }),
    UE: bit(4, 'An error that only a reset mends', { write }),
    FNO: bit(5, 'The top bit of the frame number has changed', { write }),
    RHSC: bit(6, 'The root hub has a change to tell', { write }),
    OC: bit(30, 'A change of owner is asked for', { write }),
  };
}

export function enables(write: WriteRule): ReturnType<typeof events> & { MIE: Field } {
  return { ...events(write), MIE: bit(31, 'All interrupts', { write }) };
}

export const INTERVAL = {
  FI: bits(13, 0, 'Bit times in a frame, less 1'),
  FSMPS: bits(30, 16, 'Bits in the largest packet that may be sent'),
  FIT: bit(31, 'Software toggles it with each new FI'),
};

export const REMAINING = {
  FR: bits(13, 0, 'Bit times left', STATUS),
  FRT: bit(31, 'FIT, as it was when the frame began', STATUS),
};

export const HUB_DESCRIPTOR_A = {
  NDP: bits(7, 0, 'Number of ports', STATUS),
  PSM: bit(8, 'Each port has its own power switch'),
  NPS: bit(9, 'The ports always have power'),
  DT: bit(10, 'Part of a compound device', STATUS),
  OCPM: bit(11, 'Over-current is told for each port'),
  NOCP: bit(12, 'Over-current is not told'),
  POTPGT: bits(31, 24, 'How long to wait after switching power on, in steps of 2 ms'),
};

export const HUB_DESCRIPTOR_B = {
  DR: bits(15, 0, 'Ports whose device cannot be removed, from bit 1'),
  PPCM: bits(31, 16, 'Ports that are switched one by one, from bit 17'),
};

export const HUB_STATUS = {
  LPS: bit(0, 'Writing 1 switches the ports off', { write: 'trigger' }),
  OCI: bit(1, 'Over-current on some port', STATUS),
  DRWE: bit(15, 'Plugging and unplugging end a suspend', { write: 'setOnly' }),
  LPSC: bit(16, 'Writing 1 switches the ports on', { write: 'trigger' }),
  OCIC: bit(17, 'OCI has changed', CHANGE),
  CRWE: bit(31, 'Writing 1 clears DRWE', { write: 'trigger' }),
};

/** Writing 1 to a status bit is a command. */
export const PORT_STATUS = {
  CCS: bit(0, 'A device is connected; writing 1 disables the port', STATUS),
  PES: bit(1, 'Enabled; writing 1 enables it', STATUS),
  PSS: bit(2, 'Suspended; writing 1 suspends it', STATUS),
  POCI: bit(3, 'Over-current; writing 1 resumes the port', STATUS),
  PRS: bit(4, 'Being reset; writing 1 resets it', STATUS),
  PPS: bit(8, 'Powered; writing 1 switches it on', STATUS),
  LSDA: bit(9, 'The device is low-speed; writing 1 switches the port off', STATUS),
  CSC: bit(16, 'CCS has changed', CHANGE),
  PESC: bit(17, 'The hardware has disabled the port', CHANGE),
  PSSC: bit(18, 'The port has resumed', CHANGE),
  OCIC: bit(19, 'POCI has changed', CHANGE),
  PRSC: bit(20, 'The reset is over', CHANGE),
};
