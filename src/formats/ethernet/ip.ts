import { joined, numberAt, octets } from './octets';

export const Protocol = { ICMP: 1, TCP: 6, UDP: 17 } as const;
export const TcpFlag = { FIN: 1, SYN: 2, RST: 4, PSH: 8, ACK: 16 } as const;
export const Icmp = { EchoReply: 0, Unreachable: 3, EchoRequest: 8 } as const;
export const IP_BROADCAST = 0xffffffff;
export const IP_HEADER_BYTES = 20;
export const UDP_HEADER_BYTES = 8;
export const TCP_HEADER_BYTES = 20;

/** "192.168.0.1". Addresses are unsigned 32-bit numbers. */
export function ipText(address: number): string {
  return octets(address, 4).join('.');
}

export const IP_PATTERN = /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3}(25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;

/** For text that matches `IP_PATTERN`. */
export function parseIp(text: string): number {
  return numberAt(Uint8Array.from(text.split('.'), Number), 0, 4);
}

export interface Arp {
  readonly request: boolean;
  readonly senderMac: number;
  readonly senderIp: number;
  readonly targetMac: number;
  readonly targetIp: number;
}

/** Says that it maps IPv4 addresses to Ethernet's. */
const ARP_PREFIX = 0x000108000604;

export function readArp(bytes: Uint8Array): Arp | undefined {
  if (bytes.length < 28 || numberAt(bytes, 0, 6) !== ARP_PREFIX) return undefined;
  return {
    request: numberAt(bytes, 6, 2) === 1,
    senderMac: numberAt(bytes, 8, 6),
    senderIp: numberAt(bytes, 14, 4),
    targetMac: numberAt(bytes, 18, 6),
    targetIp: numberAt(bytes, 24, 4),
  };
}

export function writeArp({ request, senderMac, senderIp, targetMac, targetIp }: Arp): Uint8Array {
  const addresses = [octets(senderMac, 6), octets(senderIp, 4), octets(targetMac, 6), octets(targetIp, 4)];
  return joined(octets(ARP_PREFIX, 6), [0, request ? 1 : 2], ...addresses);
}

export type Packet = {
  readonly source: number;
  readonly destination: number;
  readonly protocol: number;
  readonly payload: Uint8Array;
};

export interface ReadPacket extends Packet {
  readonly header: Uint8Array;
  readonly fragment: boolean;
  /** Why a host would drop it. */
  readonly flaw: string | undefined;
}

function checksum(bytes: Uint8Array): number {
  let sum = 0;
  for (let n = 0; n < bytes.length; n += 2) sum += numberAt(bytes, n, 2);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return sum ^ 0xffff;
}

const CHECKED = new Map<number, { name: string; shortest: number; checksumAt: number }>([
  [Protocol.ICMP, { name: 'ICMP', shortest: 8, checksumAt: 2 }],
  [Protocol.TCP, { name: 'TCP', shortest: TCP_HEADER_BYTES, checksumAt: 16 }],
  [Protocol.UDP, { name: 'UDP', shortest: UDP_HEADER_BYTES, checksumAt: 6 }],
]);

function payloadChecksum({ source, destination, protocol, payload }: Packet): number {
  if (protocol === Protocol.ICMP) return checksum(payload);
  return checksum(joined(octets(source, 4), octets(destination, 4), [0, protocol], octets(payload.length, 2), payload));
}

function payloadFlaw(packet: Packet): string | undefined {
  const { protocol, payload } = packet;
  const checked = CHECKED.get(protocol);
  if (!checked) return undefined;
  if (payload.length < checked.shortest) return `its ${checked.name} header is cut short`;
  const unchecked = protocol === Protocol.UDP && numberAt(payload, checked.checksumAt, 2) === 0;
  return unchecked || payloadChecksum(packet) === 0 ? undefined : `its ${checked.name} checksum is wrong`;
}

export function readPacket(bytes: Uint8Array): ReadPacket {
  const header = bytes.subarray(0, 4 * (bytes[0] & 15));
  const length = numberAt(bytes, 2, 2);
  const fragment = (numberAt(bytes, 6, 2) & 0x3fff) !== 0;
  const packet = {
    source: numberAt(bytes, 12, 4),
    destination: numberAt(bytes, 16, 4),
    protocol: numberAt(bytes, 9, 1),
    payload: bytes.subarray(header.length, length),
  };
  const flaw = (): string | undefined => {
    if (bytes[0] >> 4 !== 4 || header.length < IP_HEADER_BYTES) return 'it has no IPv4 header';
    if (length < header.length || length > bytes.length) return `its IP length of ${length} does not fit the frame`;
    if (checksum(header) !== 0) return 'its IP header checksum is wrong';
    return fragment ? undefined : payloadFlaw(packet);
  };
  return { ...packet, header, fragment, flaw: flaw() };
}

const DO_NOT_FRAGMENT = 0x40;
const TIME_TO_LIVE = 64;

/** Fills in both checksums; the payload's must be 0. */
export function writePacket(packet: Packet): Uint8Array {
  const { source, destination, protocol, payload } = packet;
  const header = joined(
    [0x45, 0, ...octets(IP_HEADER_BYTES + payload.length, 2), 0, 0, DO_NOT_FRAGMENT, 0, TIME_TO_LIVE, protocol, 0, 0],
    octets(source, 4),
    octets(destination, 4),
  );
  header.set(octets(checksum(header), 2), 10);
  const bytes = joined(header, payload);
  const checked = CHECKED.get(protocol);
  // To UDP a checksum of 0 means that there is none.
  const sum = payloadChecksum(packet) || (protocol === Protocol.UDP ? 0xffff : 0);
  if (checked) bytes.set(octets(sum, 2), IP_HEADER_BYTES + checked.checksumAt);
  return bytes;
}

export interface Datagram {
  readonly sourcePort: number;
  readonly destinationPort: number;
  readonly data: Uint8Array;
}

export function readDatagram(bytes: Uint8Array): Datagram {
  const data = bytes.subarray(UDP_HEADER_BYTES, numberAt(bytes, 4, 2));
  return { sourcePort: numberAt(bytes, 0, 2), destinationPort: numberAt(bytes, 2, 2), data };
}

export function writeDatagram({ sourcePort, destinationPort, data }: Datagram): Uint8Array {
  const length = UDP_HEADER_BYTES + data.length;
  return joined(octets(sourcePort, 2), octets(destinationPort, 2), octets(length, 2), [0, 0], data);
}

export interface Segment extends Datagram {
  readonly sequence: number;
  readonly acknowledged: number;
  readonly flags: number;
  readonly window: number;
  /** The most data that its sender takes in one segment. */
  readonly mss?: number;
}

const [END_OF_OPTIONS, NO_OPTION, MSS_OPTION] = [0, 1, 2];

export function readSegment(bytes: Uint8Array): Segment {
  const dataAt = Math.max(4 * (bytes[12] >> 4), TCP_HEADER_BYTES);
  let mss: number | undefined;
  for (let at = TCP_HEADER_BYTES; at < dataAt && bytes[at] !== END_OF_OPTIONS;) {
    if (bytes[at] === MSS_OPTION) mss = numberAt(bytes, at + 2, 2);
    at += bytes[at] === NO_OPTION ? 1 : Math.max(numberAt(bytes, at + 1, 1), 2);
  }
  return {
    sourcePort: numberAt(bytes, 0, 2),
    destinationPort: numberAt(bytes, 2, 2),
    sequence: numberAt(bytes, 4, 4),
    acknowledged: numberAt(bytes, 8, 4),
    flags: numberAt(bytes, 13, 1),
    window: numberAt(bytes, 14, 2),
    mss,
    data: bytes.subarray(dataAt),
  };
}

export function writeSegment(segment: Segment): Uint8Array {
  const options = segment.mss === undefined ? [] : [MSS_OPTION, 4, ...octets(segment.mss, 2)];
  return joined(
    octets(segment.sourcePort, 2),
    octets(segment.destinationPort, 2),
    octets(segment.sequence >>> 0, 4),
    octets(segment.acknowledged >>> 0, 4),
    [(TCP_HEADER_BYTES + options.length) << 2, segment.flags, ...octets(segment.window, 2), 0, 0, 0, 0],
    options,
    segment.data,
  );
}
