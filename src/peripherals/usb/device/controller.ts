import type { Component } from '../../../sim/component';
import { bits } from '../../../sim/field';
import type { Line } from '../../../sim/line';
import { hex } from '../../../sim/notation';
import { Peripheral, type FifoContents, type PeripheralPorts } from '../../../sim/peripheral';
import type { RegisterOptions } from '../../../sim/register';
import { Commands } from './commands';
import { ENDPOINT_COUNT, endpointName, typeOf, type Endpoints } from './endpoints';
import { BY_DIRECTION, BY_NUMBER, COMMAND, CONTROL, DEVICE_EVENTS, PHASE, PRIORITY, RECEIVED } from './fields';
import { DEV_EN, Sie } from './sie';

const READ_ONLY = { access: 'read-only' } as const;
const { EP_FAST, EP_SLOW, CCEMPTY, CDFULL, RxENDPKT, TxENDPKT, EP_RLZED } = DEVICE_EVENTS;
const EVENT_BITS = 0x3ff;

function onWrite(action: (written: number) => void): RegisterOptions {
  return { access: 'write-only', onWrite: action };
}

export interface UsbDevicePorts extends PeripheralPorts {
  readonly endpoints: Endpoints;
  readonly lowPriority: Line;
  readonly highPriority: Line;
  readonly needsClock: Line;
  readonly alwaysNeedsClock: Line;
  /** Takes the events of an endpoint that is not in slave mode. */
  readonly requestDma: (physical: number) => void;
}

/** The device controller's interrupts, and its registers for slave mode. */
export class UsbDevice extends Peripheral<UsbDevicePorts> {
  readonly description = 'USB device controller';

  readonly sie: Sie = new Sie(this.sim, `${this.name}.sie`, {
    ...this.ports,
    realised: () => this.realised.value,
    onEndpoint: (physical) => this.endpointEvent(physical),
    onEvent: (event) => this.raise(DEVICE_EVENTS[event].mask),
    onBusReset: () => (this.realised.value = this.realised.resetValue),
  });
  private readonly commands = new Commands(this.sim, `${this.name}.commands`, {
    sie: this.sie,
    endpoints: this.ports.endpoints,
    written: (physical) => (this.state.drafts[physical] ?? new Uint8Array(0)).slice(),
    clearInterrupt: (physical) => (this.endpointEvents.value = (this.endpointEvents.value & ~(1 << physical)) >>> 0),
  });
  /** To be reset with it. */
  readonly parts: readonly Component[] = [this.sie, this.commands];

  /** `drafts` has what the CPU has written for each IN endpoint, which the bus sees only once it is validated. */
  private readonly state = this.data('state', {
    drafts: {} as Record<number, Uint8Array | undefined>,
    readAt: 0,
    writeAt: 0,
  });

  private readonly events = this.register(0x200, 'USBDevIntSt', 'Events that have happened', DEVICE_EVENTS, {
    ...READ_ONLY,
    reset: CCEMPTY.mask,
  });
  private readonly enabled = this.register(0x204, 'USBDevIntEn', 'Events that interrupt', DEVICE_EVENTS, {
    onWrite: () => this.raise(0),
  });
  private readonly answer = this.register(
    0x214,
    'USBCmdData',
    'Answer of the SIE',
    { CMD_RDATA: bits(7, 0, 'The byte of the last read phase') },
    READ_ONLY,
  );
  private readonly received = this.register(0x220, 'USBRxPLen', 'Packet being read', RECEIVED, READ_ONLY);
  private readonly unwritten = this.register(
    0x224,
    'USBTxPLen',
    'Length of the packet to write',
    { PKT_LNGTH: bits(9, 0, 'Bytes left to write') },
    onWrite(() => this.beginPacket()),
  );
  private readonly control = this.register(0x228, 'USBCtrl', 'Buffer that the data registers reach', CONTROL, {
    onWrite: (_, previous) => this.controlWritten(previous),
  });
  private readonly priority = this.register(
    0x22c,
    'USBDevIntPri',
    'The one event of high priority',
    PRIORITY,
    onWrite(() => this.raise(0)),
  );
  private readonly endpointEvents = this.register(0x230, 'USBEpIntSt', 'Endpoint events', BY_DIRECTION, READ_ONLY);
  private readonly slaves = this.register(0x234, 'USBEpIntEn', 'Endpoints that interrupt, not use DMA', BY_DIRECTION);
  private readonly fast = this.register(
    0x240,
    'USBEpIntPri',
    'Endpoints that set EP_FAST, not EP_SLOW',
    BY_DIRECTION,
    onWrite(() => this.raise(0)),
  );
  private readonly realised = this.register(0x244, 'USBReEp', 'Endpoints that have buffers', BY_NUMBER, {
    reset: 3,
    onWrite: () => this.layOut(),
  });
  private readonly index = this.register(
    0x248,
    'USBEpInd',
    'Endpoint that USBMaxPSize reaches',
    { PHY_EP: bits(4, 0, 'Physical endpoint') },
    { access: 'write-only' },
  );

  constructor(ports: UsbDevicePorts) {
    super(ports);
    const clear = onWrite((written) => {
      this.events.value &= ~written;
      this.raise(0);
    });
    const set = onWrite((written) => this.raise(written & EVENT_BITS));
    this.register(0x208, 'USBDevIntClr', 'Clears events', DEVICE_EVENTS, clear);
    this.register(0x20c, 'USBDevIntSet', 'Sets events', DEVICE_EVENTS, set);
    const command = onWrite((written) => this.command((written >> 8) & 0xff, (written >> 16) & 0xff));
    this.register(0x210, 'USBCmdCode', 'One phase of a command to the SIE', COMMAND, command);
    const read = { ...READ_ONLY, peek: () => this.nextWord(), onRead: () => this.wordRead() };
    this.register(0x218, 'USBRxData', 'Next word of an OUT packet', { RX_DATA: bits(31, 0, 'Low byte first') }, read);
    const write = onWrite((word) => this.writeWord(word));
    this.register(0x21c, 'USBTxData', 'Next word of an IN packet', { TX_DATA: bits(31, 0, 'Low byte first') }, write);
    const acknowledge = onWrite((written) => this.acknowledge(written));
    this.register(0x238, 'USBEpIntClr', 'Clears endpoint events, and reads their status', BY_DIRECTION, acknowledge);
    const setEndpoints = onWrite((written) => this.raiseEndpoints(written));
    this.register(0x23c, 'USBEpIntSet', 'Sets endpoint events', BY_DIRECTION, setEndpoints);
    const size = { MPS: bits(9, 0, 'In bytes') };
    this.register(0x24c, 'USBMaxPSize', 'Longest packet of the endpoint in USBEpInd', size, {
      reset: 8,
      peek: () => ports.endpoints.at(this.index.value).maxPacket,
      onWrite: (written) => {
        ports.endpoints.at(this.index.value).maxPacket = written & size.MPS.mask;
        this.layOut();
      },
    });
    this.registers.sort((a, b) => a.address - b.address);
  }

  summary(): string {
    const { connected, suspended, state } = this.sie;
    if (!connected) return 'not connected';
    const phase = state.configured ? 'configured' : 'not configured';
    return `address ${state.address & ~DEV_EN}, ${phase}${suspended ? ', suspended' : ''}`;
  }

  override fifos(): FifoContents[] {
    const realised = Array.from({ length: ENDPOINT_COUNT }, (_, n) => n).filter((n) => this.realised.value & (1 << n));
    return realised.flatMap((n) => {
      const { buffers, maxPacket } = this.ports.endpoints.at(n);
      return buffers.map((packet, which) => ({
        name: `${endpointName(n)}${buffers.length > 1 ? `, buffer ${which + 1}` : ''}`,
        capacity: maxPacket,
        words: [...(packet ?? [])],
      }));
    });
  }

  override afterReset(): void {
    this.raise(0);
  }

  /** EP_FAST and EP_SLOW come back for as long as an endpoint's own event is pending. */
  private raise(mask: number): void {
    const { events, endpointEvents, fast, priority } = this;
    const byEndpoints =
      (endpointEvents.value & fast.value ? EP_FAST.mask : 0) | (endpointEvents.value & ~fast.value ? EP_SLOW.mask : 0);
    events.value |= mask | byEndpoints;
    const pending = events.value & this.enabled.value;
    const urgent = priority.is('FRAME') && priority.is('EP_FAST') ? 0 : priority.value;
    this.ports.highPriority.set((pending & urgent) !== 0);
    this.ports.lowPriority.set((pending & ~urgent) !== 0);
  }

  private raiseEndpoints(mask: number): void {
    this.endpointEvents.value = (this.endpointEvents.value | mask) >>> 0;
    this.raise(0);
  }

  private endpointEvent(physical: number): void {
    if (!(this.slaves.value & (1 << physical))) this.ports.requestDma(physical);
    else if (typeOf(physical) !== 'isochronous') this.raiseEndpoints(1 << physical);
  }

  /** The lowest endpoint comes last, so that its status is the one that stays. */
  private acknowledge(endpoints: number): void {
    for (let n = ENDPOINT_COUNT - 1; n >= 0; n--) {
      if (endpoints & (1 << n)) this.answer.value = this.commands.acknowledge(n);
    }
    if (endpoints !== 0) this.raise(CDFULL.mask);
  }

  private command(phase: number, byte: number): void {
    if (phase === PHASE.command) this.commands.begin(byte);
    else if (phase === PHASE.write) this.commands.write(byte);
    else if (phase === PHASE.read) this.answer.value = this.commands.read();
    else {
      this.sim.diagnostics.report(
        'usb-bad-command',
        () => `USBCmdCode has ${hex(phase, 2)} in CMD_PHASE. Use 5 for a command, 1 to write and 2 to read.`,
      );
    }
    this.raise(CCEMPTY.mask | (phase === PHASE.read ? CDFULL.mask : 0));
  }

  private layOut(): void {
    this.ports.endpoints.checkRoom(this.realised.value);
    this.raise(EP_RLZED.mask);
  }

  /** The OUT half of the endpoint in USBCtrl. */
  private get chosen(): number {
    return 2 * this.control.get('LOG_ENDPOINT');
  }

  private controlWritten(previous: number): void {
    const { control, received, state } = this;
    const goingOn = (control.value ^ previous) & CONTROL.LOG_ENDPOINT.mask ? 0 : control.value & previous;
    if (!(goingOn & CONTROL.WR_EN.mask)) state.writeAt = 0;
    if (goingOn & CONTROL.RD_EN.mask && received.get('PKT_LNGTH') > 0) return;
    state.readAt = received.value = 0;
    if (!control.is('RD_EN')) return;
    const packet = this.ports.endpoints.packet(this.chosen);
    received.value = RECEIVED.PKT_RDY.mask | (packet ? RECEIVED.DV.mask | packet.length : 0);
    if (packet?.length === 0) this.raise(RxENDPKT.mask);
  }

  private nextWord(): number {
    const packet = this.control.is('RD_EN') ? this.ports.endpoints.packet(this.chosen) : null;
    const at = this.state.readAt;
    let word = 0;
    for (let n = 0; packet && n < 4 && at + n < packet.length; n++) word |= packet[at + n] << (8 * n);
    return word;
  }

  private wordRead(): void {
    if (!this.control.is('RD_EN')) return;
    const left = Math.max(0, this.received.get('PKT_LNGTH') - 4);
    this.state.readAt += 4;
    this.received.set('PKT_LNGTH', left);
    if (left > 0) return;
    this.control.set('RD_EN', false);
    this.raise(RxENDPKT.mask);
  }

  private beginPacket(): void {
    const physical = this.chosen + 1;
    const { maxPacket } = this.ports.endpoints.at(physical);
    const length = this.unwritten.value;
    if (!this.control.is('WR_EN')) return;
    if (length > maxPacket && this.realised.value & (1 << physical)) {
      this.sim.diagnostics.report(
        'usb-packet-too-long',
        () =>
          `USBTxPLen is ${length}, but endpoint ${physical >> 1} IN has a USBMaxPSize of ${maxPacket}, ` +
          'so the rest is lost. Send the data in several packets.',
      );
    }
    this.state.drafts[physical] = new Uint8Array(Math.min(length, maxPacket));
    this.state.writeAt = 0;
    if (length === 0) this.endPacket();
  }

  private writeWord(word: number): void {
    const { state, unwritten } = this;
    const draft = state.drafts[this.chosen + 1];
    if (!this.control.is('WR_EN')) return;
    for (let n = 0; draft && n < 4 && state.writeAt < draft.length; n++) draft[state.writeAt++] = word >> (8 * n);
    unwritten.value = Math.max(0, unwritten.value - 4);
    if (unwritten.value === 0) this.endPacket();
  }

  private endPacket(): void {
    this.control.set('WR_EN', false);
    this.raise(TxENDPKT.mask);
  }
}
