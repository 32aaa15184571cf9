import { FCS_BYTES, macText, SHORTEST_FRAME } from '../../formats/ethernet/frame';
import { Component } from '../../sim/component';
import { addressHash, filtersPassed, wakeCauses } from './filter';
import { examine, type FrameFacts } from './frame-facts';
import type { EthernetPorts, EthernetRegisters } from './registers';
import { INTERRUPT, Ring } from './ring';

/** The bits of a receive status word. */
const Status = {
  ControlFrame: 1 << 18,
  Vlan: 1 << 19,
  FailFilter: 1 << 20,
  Multicast: 1 << 21,
  Broadcast: 1 << 22,
  CrcError: 1 << 23,
  LengthError: 1 << 25,
  RangeError: 1 << 26,
  Overrun: 1 << 28,
  NoDescriptor: 1 << 29,
  Last: 1 << 30,
  Error: 1 << 31,
} as const;
const ERRORS = Status.CrcError | Status.LengthError | Status.RangeError | Status.Overrun;
const VLAN_TAG_BYTES = 4;

export interface ReceiverPorts extends EthernetPorts {
  readonly pause: (slots: number) => void;
  /** The source address of the last frame sent. */
  readonly ownAddress: () => number | undefined;
}

/** Filters frames and scatters them over the receive descriptors. */
export class Receiver extends Component {
  private readonly state = this.data('state', { failed: false, ignored: false });
  private readonly ring: Ring;

  constructor(
    private readonly mac: EthernetRegisters,
    private readonly ports: ReceiverPorts,
  ) {
    super(ports.sim, `${ports.name}.receiver`);
    this.ring = new Ring(mac.rx, 8, ports.memory, ports.sim.diagnostics);
    this.onReset(() => {
      this.ring.rewind();
      mac.lastReceived.value = 0;
    });
  }

  get listening(): boolean {
    return this.mac.powered && this.mac.mac1.is('RECEIVE_ENABLE') && !this.mac.inReset('RX');
  }

  get active(): boolean {
    return this.storing && !this.ring.oneShort;
  }

  get congested(): boolean {
    return this.listening && this.storing && this.ring.oneShort;
  }

  private get storing(): boolean {
    return this.mac.command.is('RxEnable') && !this.state.failed;
  }

  receive(whole: Uint8Array): void {
    const { mac } = this;
    if (!this.listening) {
      this.state.ignored = true;
      return;
    }
    const bytes = mac.mac2.is('HUGE_FRAME_ENABLE') ? whole : whole.subarray(0, mac.longest.value);
    const frame = examine(mac, bytes);
    this.noteInVector(frame, bytes.length);
    if (frame.pause !== undefined && !frame.crcError) this.ports.pause(frame.pause);
    if (frame.control && !frame.crcError && !mac.mac1.is('PASS_ALL_RECEIVE_FRAMES')) return;
    const runt = bytes.length < SHORTEST_FRAME + FCS_BYTES + (frame.vlan ? VLAN_TAG_BYTES : 0);
    if (runt && (frame.crcError || !mac.command.is('PassRuntFrame'))) return;

    const passed = filtersPassed(mac, frame);
    // Looked at first, since the frame that wakes the chip is lost.
    const awake = this.ports.clock.hz > 0;
    const causes = wakeCauses(mac, frame, passed);
    mac.wakeCauses.value |= causes;
    if (causes !== 0) mac.raise('WakeupInt');
    if (passed === 0 && !mac.command.is('PassRxFilter')) return this.checkStationAddress(frame);
    if (!awake || !this.storing) return;
    const status =
      (frame.control ? Status.ControlFrame : 0) |
      (frame.vlan ? Status.Vlan : 0) |
      (passed === 0 ? Status.FailFilter : 0) |
      (frame.multicast ? Status.Multicast : 0) |
      (frame.broadcast ? Status.Broadcast : 0) |
      (frame.crcError ? Status.CrcError : 0) |
      (frame.lengthError ? Status.LengthError : 0) |
      (frame.outOfRange || bytes.length < whole.length ? Status.RangeError : 0);
    this.scatter(bytes, status, (addressHash(frame.destination) << 16) | addressHash(frame.source));
  }

  private scatter(bytes: Uint8Array, frameStatus: number, hashes: number): void {
    const { mac, ring } = this;
    if (ring.oneShort) return this.overflow();
    for (let at = 0, ended = false; !ended;) {
      const descriptor = ring.fetch();
      if (!descriptor) {
        this.state.failed = true;
        return mac.raise('RxOverrunInt');
      }
      const fragment = bytes.subarray(at, at + descriptor.size);
      at += fragment.length;
      let status = ring.store(descriptor, fragment) ? 0 : Status.Overrun | Status.Last;
      if (at === bytes.length) status |= frameStatus | Status.Last;
      else if (ring.twoShort) status |= Status.NoDescriptor | Status.Last;
      ring.finish(status | (status & ERRORS ? Status.Error : 0) | (fragment.length - 1), hashes);
      if (descriptor.control & INTERRUPT) mac.raise('RxDoneInt');
      if (status & ERRORS) mac.raise('RxErrorInt');
      if (status & Status.NoDescriptor) this.overflow();
      ended = (status & Status.Last) !== 0;
    }
    if (ring.oneShort) mac.raise('RxFinishedInt');
  }

  private overflow(): void {
    this.mac.raise('RxErrorInt');
    this.sim.diagnostics.report(
      'ethernet-receive-overflow',
      'A received frame is lost for want of a free descriptor. Advance RxConsumeIndex after each frame, or provide ' +
        'more descriptors: one of them always stays empty.',
      this.name,
    );
  }

  private checkStationAddress({ destination }: FrameFacts): void {
    const { filter, stationAddress } = this.mac;
    if (destination !== this.ports.ownAddress()) return;
    const cause = filter.is('AcceptPerfectEn')
      ? `SA0 to SA2 hold ${macText(stationAddress)}. The address's first byte goes in bits 7:0 of SA2, and its last in bits 15:8 of SA0.`
      : 'no filter takes it. Set AcceptPerfectEn (bit 5) in RxFilterCtrl.';
    this.sim.diagnostics.report(
      'ethernet-filtered',
      `A frame for ${macText(destination)}, the address that the firmware sends from, is dropped: ${cause}`,
      this.name,
    );
  }

  private noteInVector(frame: FrameFacts, length: number): void {
    const vector = this.mac.lastReceived;
    vector.set('Received_byte_count', length);
    vector.set('Packet_previously_ignored', this.state.ignored);
    vector.set('CRC_error', frame.crcError);
    vector.set('Length_check_error', frame.lengthError);
    vector.set('Length_out_of_range', frame.outOfRange);
    vector.set('Receive_OK', !frame.crcError);
    vector.set('Multicast', frame.multicast);
    vector.set('Broadcast', frame.broadcast);
    vector.set('Control_frame', frame.control);
    vector.set('PAUSE', frame.pause !== undefined);
    vector.set('Unsupported_Opcode', frame.control && frame.pause === undefined);
    vector.set('VLAN', frame.vlan);
    this.state.ignored = false;
  }
}
