import { Component } from '../../../sim/component';
import { hex } from '../../../sim/notation';
import type { Simulation } from '../../../sim/simulation';
import { CONTROL_IN, CONTROL_OUT, ENDPOINT_COUNT, endpointName, typeOf, type Endpoints } from './endpoints';
import { ERROR_ACTIVE, STATUS, type Sie } from './sie';

const CODE = {
  select: 0x00,
  /** Select Endpoint/Clear Interrupt when read, Set Endpoint Status when written. */
  endpoint: 0x40,
  setAddress: 0xd0,
  configure: 0xd8,
  clearBuffer: 0xf2,
  setMode: 0xf3,
  frameNumber: 0xf5,
  validateBuffer: 0xfa,
  errorStatus: 0xfb,
  test: 0xfd,
  deviceStatus: 0xfe,
  errorCode: 0xff,
};
const KNOWN_CODES = Object.values(CODE);
const TEST_VALUE = 0xa50f;

/** The bits of Set Endpoint Status. */
const [ST, DA, RF_MO, CND_ST] = [0x01, 0x20, 0x40, 0x80];

/** An endpoint command without the endpoint's number. */
function commandOf(code: number): number {
  return code < 0x80 ? code & -ENDPOINT_COUNT : code;
}

export interface CommandPorts {
  readonly sie: Sie;
  readonly endpoints: Endpoints;
  /** What the CPU has last written for an IN endpoint. */
  readonly written: (physical: number) => Uint8Array;
  readonly clearInterrupt: (physical: number) => void;
}

/** The serial interface engine's side towards the CPU. Each phase of a command is over at once. */
export class Commands extends Component {
  private readonly state = this.data('state', { code: 0, selected: 0, bytesRead: 0 });

  constructor(
    sim: Simulation,
    name: string,
    private readonly ports: CommandPorts,
  ) {
    super(sim, name);
  }

  begin(code: number): void {
    const { state } = this;
    const { sie, endpoints } = this.ports;
    const command = commandOf(code);
    state.code = code;
    state.bytesRead = 0;
    if (command === CODE.select || command === CODE.endpoint) state.selected = code - command;
    else if (command === CODE.validateBuffer) this.validate(state.selected);
    else if (command === CODE.clearBuffer) {
      // A SETUP that came meanwhile must not be lost.
      const kept = state.selected & 1 || (state.selected === CONTROL_OUT && sie.state.overwritten);
      if (!kept) endpoints.handOver(state.selected, null);
    } else if (!KNOWN_CODES.includes(command)) {
      this.sim.diagnostics.report('usb-bad-command', `USBCmdCode gives ${hex(code, 2)}, which is no SIE command.`);
    }
  }

  write(byte: number): void {
    const { sie } = this.ports;
    const device = sie.state;
    switch (commandOf(this.state.code)) {
      case CODE.endpoint:
        return this.setEndpointStatus(this.state.selected, byte);
      case CODE.setAddress:
        // Written twice, the address does not wait for the status stage. Keil's stack relies on this.
        if (device.nextAddress === byte) Object.assign(device, { address: byte, nextAddress: undefined });
        else device.nextAddress = byte;
        return;
      case CODE.configure:
        device.configured = (byte & 1) !== 0;
        return sie.update();
      case CODE.setMode:
        device.mode = byte;
        return sie.update();
      case CODE.deviceStatus:
        return sie.setStatus(byte);
      default:
        this.reportPhase('write');
    }
  }

  read(): number {
    const { state } = this;
    const device = this.ports.sie.state;
    const { status, errorCode, errorFlags } = device;
    const shift = 8 * (state.bytesRead++ & 1);
    switch (commandOf(state.code)) {
      case CODE.select:
        return this.endpointStatus(state.selected);
      case CODE.endpoint:
        return this.acknowledge(state.selected);
      case CODE.clearBuffer:
        return Number(state.selected === CONTROL_OUT && device.overwritten);
      case CODE.frameNumber:
        return (device.frame >> shift) & 0xff;
      case CODE.test:
        return (TEST_VALUE >> shift) & 0xff;
      case CODE.deviceStatus:
        device.status &= STATUS.CON | STATUS.SUS;
        return status;
      case CODE.errorCode:
        device.errorCode &= ~ERROR_ACTIVE;
        return errorCode;
      case CODE.errorStatus:
        device.errorFlags = 0;
        return errorFlags;
      default:
        this.reportPhase('read');
        return 0;
    }
  }

  /** Select Endpoint/Clear Interrupt. */
  acknowledge(physical: number): number {
    const status = this.endpointStatus(physical);
    const device = this.ports.sie.state;
    this.state.selected = physical;
    if (physical === CONTROL_OUT) device.setup = device.overwritten = false;
    this.ports.clearInterrupt(physical);
    return status;
  }

  private endpointStatus(physical: number): number {
    const { buffers, stalled, naked } = this.ports.endpoints.at(physical);
    const { setup, overwritten } = this.ports.sie.state;
    const full = (buffers[0] ? 1 : 0) | (buffers[1] ? 2 : 0);
    const fullOrEmpty = physical & 1 ? !buffers.includes(null) : full !== 0;
    const control = physical === CONTROL_OUT ? (+setup << 2) | (+overwritten << 3) : 0;
    return +fullOrEmpty | (+stalled << 1) | control | (+naked << 4) | (full << 5);
  }

  private setEndpointStatus(physical: number, byte: number): void {
    const { endpoints, sie } = this.ports;
    const stall = (n: number, stalled: boolean): void => {
      endpoints.initialise(n);
      endpoints.at(n).stalled = stalled;
    };
    if (physical === CONTROL_OUT && byte & CND_ST) {
      if (!sie.state.setup) for (const n of [CONTROL_OUT, CONTROL_IN]) stall(n, true);
      return;
    }
    stall(physical, (byte & ST) !== 0);
    if (physical === CONTROL_OUT && !(byte & ST) && endpoints.at(CONTROL_IN).stalled) stall(CONTROL_IN, false);
    const rateFeedback = (byte & RF_MO) !== 0 && typeOf(physical) === 'interrupt';
    Object.assign(endpoints.at(physical), { disabled: (byte & DA) !== 0, rateFeedback });
  }

  private validate(physical: number): void {
    const { endpoints, sie, written } = this.ports;
    if (!(physical & 1) || (physical === CONTROL_IN && (sie.state.setup || sie.state.overwritten))) return;
    if (typeOf(physical) === 'bulk' && endpoints.packet(physical) !== null) {
      this.sim.diagnostics.report(
        'usb-packet-overwritten',
        () =>
          `${endpointName(physical)} is validated while both its buffers are full, so a packet is lost. ` +
          'Wait for its interrupt, or until Select Endpoint gives FE = 0.',
      );
    }
    endpoints.handOver(physical, written(physical));
  }

  private reportPhase(phase: 'read' | 'write'): void {
    this.sim.diagnostics.report(
      'usb-bad-command',
      () =>
        `USBCmdCode gives a ${phase} phase, which the SIE command ${hex(this.state.code, 2)} does not have. ` +
        "CMD_PHASE is 1 to write and 2 to read; the manual's table has them swapped.",
    );
  }
}
