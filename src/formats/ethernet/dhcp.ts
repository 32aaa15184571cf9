import { joined, numberAt, octets, padded } from './octets';

export const DHCP_SERVER_PORT = 67;
export const DHCP_CLIENT_PORT = 68;
export const Dhcp = { Discover: 1, Offer: 2, Request: 3, Decline: 4, Ack: 5, Nak: 6, Release: 7, Inform: 8 } as const;

const Option = { Pad: 0, Mask: 1, Router: 3, Requested: 50, Lease: 51, Type: 53, Server: 54, End: 255 } as const;
const COOKIE = 0x63825363;
const COOKIE_AT = 236;
/** BOOTP's fixed size, which old clients insist on. */
const SHORTEST_MESSAGE = 300;
/** A reply, about a six-byte Ethernet address. */
const REPLY_PREFIX = [2, 1, 6];

export interface DhcpMessage {
  /** Undefined for plain BOOTP. */
  readonly type: number | undefined;
  /** The address that a client wants, or has. 0 for none. */
  readonly wanted: number;
  /** The address that a server gives. */
  readonly given: number;
}

export function readDhcp(bytes: Uint8Array): DhcpMessage | undefined {
  if (bytes.length < COOKIE_AT) return undefined;
  const options = new Map<number, number>();
  let at = numberAt(bytes, COOKIE_AT, 4) === COOKIE ? COOKIE_AT + 4 : bytes.length;
  while (at + 1 < bytes.length && bytes[at] !== Option.End) {
    options.set(bytes[at], numberAt(bytes, at + 2, Math.min(bytes[at + 1], 4)));
    at += bytes[at] === Option.Pad ? 1 : 2 + bytes[at + 1];
  }
  const wanted = options.get(Option.Requested) ?? numberAt(bytes, 12, 4);
  return { type: options.get(Option.Type), wanted, given: numberAt(bytes, 16, 4) };
}

export interface DhcpReply extends Pick<DhcpMessage, 'type' | 'given'> {
  /** It is the router too. */
  readonly server: number;
  readonly mask: number;
  readonly leaseSeconds: number;
}

export function writeDhcpReply(request: Uint8Array, reply: DhcpReply): Uint8Array {
  const { type, given, server, mask, leaseSeconds } = reply;
  // The transaction, the flags and the client's addresses go back as they came.
  const fixed = padded(request.subarray(0, 44), COOKIE_AT);
  fixed.set(REPLY_PREFIX);
  fixed.set([...octets(given, 4), ...octets(server, 4)], 16);
  const option = (code: number, value: number, size = 4): number[] => [code, size, ...octets(value, size)];
  const options = [
    ...(type === undefined ? [] : [option(Option.Type, type, 1), option(Option.Server, server)]),
    ...(type === undefined || given === 0 ? [] : [option(Option.Lease, leaseSeconds)]),
    ...(type === Dhcp.Nak ? [] : [option(Option.Mask, mask), option(Option.Router, server)]),
  ];
  return padded(joined(fixed, octets(COOKIE, 4), ...options, [Option.End]), SHORTEST_MESSAGE);
}
