import { bit, bits, type Field, type FieldOptions, type Fields } from '../../sim/field';

export const MAC1 = {
  RECEIVE_ENABLE: bit(0, 'The MAC takes frames in'),
  PASS_ALL_RECEIVE_FRAMES: bit(1, 'Control frames go to memory too'),
  RX_FLOW_CONTROL: bit(2, 'Pause frames are obeyed'),
  TX_FLOW_CONTROL: bit(3, 'Pause frames may be sent'),
  LOOPBACK: bit(4, 'What is sent comes straight back'),
  RESET_TX: bit(8, 'Holds the transmitter in reset'),
  RESET_MCS_TX: bit(9, 'Holds the transmitter and its flow control in reset'),
  RESET_RX: bit(10, 'Holds the receiver in reset'),
  RESET_MCS_RX: bit(11, 'Holds the receiver and its flow control in reset'),
  SIMULATION_RESET: bit(14, 'Restarts the random back-off'),
  SOFT_RESET: bit(15, 'Holds the whole MAC in reset, but for its registers'),
};

export const MAC2 = {
  FULL_DUPLEX: bit(0, 'Duplex', { values: { 0: 'Half', 1: 'Full' } }),
  FRAME_LENGTH_CHECKING: bit(1, "A frame's length field is checked"),
  HUGE_FRAME_ENABLE: bit(2, 'Frames may be longer than MAXF'),
  DELAYED_CRC: bit(3, 'The CRC leaves out the first four bytes'),
  CRC_ENABLE: bit(4, 'Adds a CRC to each frame'),
  PAD_CRC_ENABLE: bit(5, 'Pads short frames'),
  VLAN_PAD_ENABLE: bit(6, 'Pads to 64 bytes, not 60'),
  AUTO_DETECT_PAD_ENABLE: bit(7, 'Pads VLAN frames to 64 bytes'),
  PURE_PREAMBLE_ENFORCEMENT: bit(8, 'Drops a frame with a damaged preamble'),
  LONG_PREAMBLE_ENFORCEMENT: bit(9, 'Drops a frame with a preamble of 12 bytes or more'),
  NO_BACKOFF: bit(12, 'Retries at once after a collision'),
  BACK_PRESSURE_NO_BACKOFF: bit(13, 'Retries at once after a collision during back pressure'),
  EXCESS_DEFER: bit(14, 'Waits for a busy line without limit'),
};

export const IPGR = {
  IPGR2: bits(6, 0, "The gap after another station's frame"),
  IPGR1: bits(14, 8, 'The part of that gap in which a carrier still defers the MAC'),
};

export const CLRT = {
  RETRANSMISSION_MAXIMUM: bits(3, 0, 'Retries after collisions'),
  COLLISION_WINDOW: bits(13, 8, 'The last byte at which a collision is not late'),
};

export const TEST = {
  SHORTCUT_PAUSE_QUANTA: bit(0, 'A pause counts in bytes, not slots of 64'),
  TEST_PAUSE: bit(1, 'Holds frames back, as a pause does'),
  TEST_BACKPRESSURE: bit(2, 'Applies back pressure'),
};

export const MDC_DIVISORS = [4, 4, 6, 8, 10, 14, 20, 28];

export const MCFG = {
  SCAN_INCREMENT: bit(0, 'A scan visits the PHYs from 1 to the one in MADR'),
  SUPPRESS_PREAMBLE: bit(1, 'Leaves out the 32 bits of preamble'),
  CLOCK_SELECT: bits(4, 2, 'The rate of MDC', { values: MDC_DIVISORS.map((divisor) => `CCLK / ${divisor}`) }),
  RESET_MII_MGMT: bit(15, 'Holds the management interface in reset'),
};

export const MCMD = { READ: bit(0, 'Reads once'), SCAN: bit(1, 'Reads again and again') };
export const MADR = { REGISTER_ADDRESS: bits(4, 0, "The PHY's register"), PHY_ADDRESS: bits(12, 8, 'The PHY') };

export const MIND = {
  BUSY: bit(0, 'A read or write is under way'),
  SCANNING: bit(1, 'A scan is under way'),
  NOT_VALID: bit(2, 'MRDD does not have the result yet'),
  MII_Link_Fail: bit(3, "A scan of the PHY's status register shows no link"),
};

/** The manual numbers the octets from the last on the wire. */
export function stationOctets(first: number): Fields {
  return {
    [`STATION_ADDR_${first + 1}`]: bits(7, 0, `Byte ${6 - first} of the address as it is written`),
    [`STATION_ADDR_${first}`]: bits(15, 8, `Byte ${7 - first} of the address as it is written`),
  };
}

export const COMMAND = {
  RxEnable: bit(0, 'Received frames go to memory'),
  TxEnable: bit(1, 'Frames in memory are sent'),
  RegReset: bit(3, 'Resets both data paths, and the registers from here on', { write: 'trigger' }),
  TxReset: bit(4, 'Resets the transmit path and its indices', { write: 'trigger' }),
  RxReset: bit(5, 'Resets the receive path and its indices', { write: 'trigger' }),
  PassRuntFrame: bit(6, 'Keeps frames of under 64 bytes, if their CRC is good'),
  PassRxFilter: bit(7, 'Keeps frames that fail the filter'),
  TxFlowControl: bit(8, 'Holds the other end off, by pause frames or back pressure'),
  RMII: bit(9, 'The interface to the PHY', { values: { 0: 'MII', 1: 'RMII' } }),
  FullDuplex: bit(10, 'Duplex, for flow control', { values: { 0: 'Half', 1: 'Full' } }),
};

export const STATUS = {
  RxStatus: bit(0, 'Reception is on, and has a free descriptor'),
  TxStatus: bit(1, 'Transmission has work to do'),
};

export const TSV0 = {
  CRC_error: bit(0, 'Its CRC was wrong'),
  Length_check_error: bit(1, 'Its length field was wrong'),
  Length_out_of_range: bit(2, 'Its length field was a type'),
  Done: bit(3, 'It went out whole'),
  Multicast: bit(4, 'It was to a group'),
  Broadcast: bit(5, 'It was to everyone'),
  Packet_Defer: bit(6, 'It waited for the line'),
  Excessive_Defer: bit(7, 'It waited too long'),
  Excessive_Collision: bit(8, 'It collided too often'),
  Late_Collision: bit(9, 'It collided after the window'),
  Giant: bit(10, 'It was too long to count'),
  Underrun: bit(11, 'Its data ran out'),
  Total_bytes: bits(27, 12, 'Bytes sent in all attempts'),
  Control_frame: bit(28, 'It was a control frame'),
  Pause: bit(29, 'It was a pause frame'),
  Backpressure: bit(30, 'Back pressure came before it'),
  VLAN: bit(31, 'It had a VLAN tag'),
};

export const TSV1 = {
  Transmit_byte_count: bits(15, 0, 'Its length'),
  Transmit_collision_count: bits(19, 16, 'Its collisions'),
};

export const RSV = {
  Received_byte_count: bits(15, 0, 'Its length'),
  Packet_previously_ignored: bit(16, 'A frame before it was dropped'),
  RXDV_event_previously_seen: bit(17, 'Something too short for a frame came before it'),
  Carrier_event_previously_seen: bit(18, 'A false carrier came before it'),
  Receive_code_violation: bit(19, 'The PHY saw a bad symbol'),
  CRC_error: bit(20, 'Its CRC was wrong'),
  Length_check_error: bit(21, 'Its length field was wrong'),
  Length_out_of_range: bit(22, 'Its length field was a type'),
  Receive_OK: bit(23, 'It was undamaged'),
  Multicast: bit(24, 'It was to a group'),
  Broadcast: bit(25, 'It was to everyone'),
  Dribble_Nibble: bit(26, 'It ended in part of a byte'),
  Control_frame: bit(27, 'It was a control frame'),
  PAUSE: bit(28, 'It was a pause frame'),
  Unsupported_Opcode: bit(29, 'It was a control frame of an unknown kind'),
  VLAN: bit(30, 'It had a VLAN tag'),
};

export const FLOW_CONTROL = {
  MirrorCounter: bits(15, 0, 'Slots between pause frames; 0 sends only one'),
  PauseTimer: bits(31, 16, 'Slots that a pause frame asks for'),
};

export const FILTERS = {
  AcceptUnicast: bit(0, 'Any unicast frame'),
  AcceptBroadcast: bit(1, 'Any broadcast frame'),
  AcceptMulticast: bit(2, 'Any multicast frame'),
  AcceptUnicastHash: bit(3, 'A unicast frame in the hash table'),
  AcceptMulticastHash: bit(4, 'A multicast frame in the hash table'),
  AcceptPerfect: bit(5, 'A frame to the station address'),
};

export const WAKE_UPS = {
  ...FILTERS,
  RxFilter: bit(7, 'A frame that passed the filter'),
  MagicPacket: bit(8, 'A magic packet'),
};

export const INTERRUPTS = {
  RxOverrunInt: bit(0, 'Reception has failed until RxReset'),
  RxErrorInt: bit(1, 'A received frame had an error, or a type in its length field'),
  RxFinishedInt: bit(2, 'The receive descriptors are all used'),
  RxDoneInt: bit(3, 'A receive descriptor that asks for it is filled'),
  TxUnderrunInt: bit(4, 'Transmission has failed until TxReset'),
  TxErrorInt: bit(5, 'A frame could not be sent'),
  TxFinishedInt: bit(6, 'Nothing is left to send'),
  TxDoneInt: bit(7, 'A transmit descriptor that asks for it is sent'),
  SoftInt: bit(12, 'Raised by software'),
  WakeupInt: bit(13, 'Wake-on-LAN'),
};

/** The same bits for a register that enables, sets or clears them. */
export function suffixed<Name extends string, Suffix extends string>(
  fields: Fields<Name>,
  suffix: Suffix,
  options?: FieldOptions,
): Fields<`${Name}${Suffix}`> {
  const entries = Object.entries<Field>(fields);
  return Object.fromEntries(
    entries.map(([name, { lsb, description }]) => [name + suffix, bit(lsb, description, options)]),
  ) as Fields<`${Name}${Suffix}`>;
}

export const FILTER_CONTROL = {
  ...suffixed(FILTERS, 'En'),
  MagicPacketEnWoL: bit(12, 'A magic packet wakes the chip'),
  RxFilterEnWoL: bit(13, 'Any frame that passes the filter wakes the chip'),
};
