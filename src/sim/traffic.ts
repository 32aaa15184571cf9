/** What a frame or transfer means, as plain text. */
export interface DecodedTraffic {
  /** One line, such as "ARP who has 192.168.0.2?". */
  readonly summary: string;
  /** Details by name, in the order in which to show them. */
  readonly fields: Readonly<Record<string, string>>;
}

/**
 * One frame or transfer, for `Simulation.traffic`. Make one only while `traffic.heard`, so that it costs nothing
 * otherwise.
 */
export interface TrafficEntry {
  /** Emulated time. */
  readonly seconds: number;
  readonly bus: 'Ethernet' | 'CAN' | 'USB';
  /** As the chip sees it. */
  readonly direction: 'sent' | 'received';
  /** Never altered afterwards, so a listener may keep them. */
  readonly bytes: Uint8Array;
  /** May be called at any later time, so it must not look at the machine. */
  readonly decode: () => DecodedTraffic;
}
