import { LONGEST_PAYLOAD } from '../../formats/ethernet/frame';
import { IP_HEADER_BYTES, TCP_HEADER_BYTES, TcpFlag, type Segment } from '../../formats/ethernet/ip';

const { FIN, SYN, RST, PSH, ACK } = TcpFlag;
const OWN_MSS = LONGEST_PAYLOAD - IP_HEADER_BYTES - TCP_HEADER_BYTES;
const OWN_WINDOW = 0xffff;
/** For a peer that states none. */
const DEFAULT_MSS = 536;
const NO_DATA = new Uint8Array(0);

/** The saved state of one connection to the firmware. */
export interface Connection {
  readonly client: number;
  readonly port: number;
  ip: number | undefined;
  established: boolean;
  /** The oldest sequence number that is not acknowledged: that of the SYN, then of the first byte of `outgoing`. */
  oldest: number;
  /** What the client has written and the firmware has not acknowledged. */
  outgoing: Uint8Array;
  /** How many sequence numbers from `oldest` are on their way, and the most that ever were. */
  flying: number;
  furthest: number;
  ending: 'no' | 'wanted' | 'acknowledged';
  window: number;
  mss: number;
  /** The sequence number that the firmware must send next. */
  expected: number;
  peerEnded: boolean;
  /** Whether the client has stopped reading. */
  held: boolean;
  /** When to send again, in nanoseconds, and how often that has been in vain. */
  due: number | undefined;
  retries: number;
}

/** A segment less its ports. */
export type Outgoing = Omit<Segment, 'sourcePort' | 'destinationPort'>;

export function newConnection(client: number, port: number, ip: number | undefined, sequence: number): Connection {
  return {
    ...{ client, port, ip, established: false, due: undefined, retries: 0 },
    ...{ oldest: sequence, outgoing: NO_DATA, flying: 0, furthest: 0, ending: 'no', window: 0, mss: DEFAULT_MSS },
    ...{ expected: 0, peerEnded: false, held: false },
  };
}

function segment(connection: Connection, offset: number, flags: number, data: Uint8Array = NO_DATA): Outgoing {
  const { oldest, expected, held } = connection;
  return { sequence: oldest + offset, acknowledged: expected, flags, window: held ? 0 : OWN_WINDOW, data };
}

export function opening(connection: Connection): Outgoing {
  return { ...segment(connection, 0, SYN), mss: OWN_MSS };
}

export function acknowledgement(connection: Connection): Outgoing {
  return segment(connection, connection.furthest, ACK);
}

export function abortion(connection: Connection): Outgoing {
  return segment(connection, connection.established ? connection.furthest : 1, RST | ACK);
}

/** The answer to a segment that belongs to no connection. */
export function refusal({ sequence, acknowledged, flags, data }: Segment): Outgoing {
  const nothing = { window: 0, data: NO_DATA };
  if (flags & ACK) return { ...nothing, sequence: acknowledged, acknowledged: 0, flags: RST };
  const length = data.length + (flags & SYN ? 1 : 0) + (flags & FIN ? 1 : 0);
  return { ...nothing, sequence: 0, acknowledged: sequence + length, flags: RST | ACK };
}

/** Whether anything waits for the firmware's acknowledgement, or for its window to open. */
export function unfinished({ established, outgoing, ending }: Connection): boolean {
  return !established || outgoing.length > 0 || ending === 'wanted';
}

/** Takes the segments that the firmware's window has room for. A `probe` sends a byte even if it has none. */
export function takeSegments(connection: Connection, probe: boolean): Outgoing[] {
  const { outgoing, mss } = connection;
  const window = Math.max(connection.window, probe ? 1 : 0);
  const segments: Outgoing[] = [];
  for (;;) {
    const { flying } = connection;
    const wanted = Math.min(outgoing.length - flying, mss);
    const length = Math.min(wanted, window - flying);
    // uIP offers room for one segment however much it has yet to read, so a part of one waits for the acknowledgement.
    if (length <= 0 || (length < wanted && flying > 0)) break;
    segments.push(segment(connection, flying, PSH | ACK, outgoing.subarray(flying, flying + length)));
    connection.flying += length;
  }
  if (connection.ending === 'wanted' && outgoing.length === 0 && connection.flying === 0)
    segments.push(segment(connection, connection.flying++, FIN | ACK));
  connection.furthest = Math.max(connection.furthest, connection.flying);
  return segments;
}

/** Whether a segment is the firmware's answer to the SYN, be it yes or no. */
export function answersOpening({ oldest }: Connection, { flags, acknowledged }: Segment): boolean {
  return (flags & ACK) !== 0 && acknowledged === (oldest + 1) >>> 0;
}

export function establish(connection: Connection, { sequence, acknowledged, window, mss }: Segment): void {
  Object.assign(connection, { established: true, oldest: acknowledged, expected: (sequence + 1) >>> 0, window });
  connection.mss = Math.min(mss || DEFAULT_MSS, OWN_MSS);
}

/** Drops what a segment acknowledges, and notes its window. Returns whether that was anything new. */
export function takeAcknowledgement(connection: Connection, { flags, acknowledged, window }: Segment): boolean {
  const count = (acknowledged - connection.oldest) | 0;
  if (!(flags & ACK) || count < 0 || count > connection.furthest) return false;
  if (count > connection.outgoing.length) connection.ending = 'acknowledged';
  // What was sent into a closed window has been dropped.
  const reopened = connection.window === 0 && window > 0;
  connection.flying = reopened ? 0 : Math.max(connection.flying - count, 0);
  connection.furthest -= count;
  connection.outgoing = connection.outgoing.slice(count);
  connection.oldest = acknowledged;
  connection.window = window;
  return count > 0;
}

/** The part of a segment that comes next in the stream. Whatever is early is dropped, and so sent again. */
export function takeData(
  connection: Connection,
  { sequence, flags, data }: Segment,
): { data: Uint8Array; ended: boolean } {
  const known = (connection.expected - sequence) | 0;
  const refused = connection.held && known < data.length;
  if (known < 0 || known > data.length || flags & SYN || connection.peerEnded || refused)
    return { data: NO_DATA, ended: false };
  const ended = (connection.peerEnded = (flags & FIN) !== 0);
  connection.expected = (sequence + data.length + Number(ended)) >>> 0;
  return { data: data.subarray(known), ended };
}
