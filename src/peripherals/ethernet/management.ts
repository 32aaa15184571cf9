import type { Alarm } from '../../sim/alarm';
import { Component } from '../../sim/component';
import { describeChoices, type PinSignal } from '../../sim/pin-signal';
import { MDC_DIVISORS } from './fields';
import type { EthernetPorts, EthernetRegisters } from './registers';

const FRAME_BITS = 32;
const PREAMBLE_BITS = 32;
/** MDIO is pulled up. */
const NO_ANSWER = 0xffff;
const STATUS_REGISTER = 1;
const LINK_UP = 1 << 2;

/** The serial interface to the PHY's registers. */
export class Management extends Component {
  private readonly state = this.data('state', {
    write: undefined as { phy: number; register: number; value: number } | undefined,
    /** The PHY that an incrementing scan read last. */
    scanned: 0,
  });
  private readonly done: Alarm;
  private readonly pins: readonly PinSignal[];

  constructor(
    private readonly mac: EthernetRegisters,
    private readonly ports: EthernetPorts,
  ) {
    super(ports.sim, `${ports.name}.management`);
    this.done = this.alarm('done', ports.clock, () => this.finish());
    this.pins = ['ENET_MDC', 'ENET_MDIO'].map((name) => ports.pins.signal(name));
  }

  /** MCMD has been written. */
  read(): void {
    const { miiCommand, miiStatus } = this.mac;
    if (miiCommand.value === 0 || !this.begin()) return;
    miiStatus.set('NOT_VALID', true);
    miiStatus.set('SCANNING', miiCommand.is('SCAN'));
    this.state.scanned = 0;
  }

  /** MWTD has been written. */
  write(): void {
    const { miiAddress, miiWrite } = this.mac;
    if (!this.begin()) return;
    const [phy, register] = [miiAddress.get('PHY_ADDRESS'), miiAddress.get('REGISTER_ADDRESS')];
    this.state.write = { phy, register, value: miiWrite.value };
  }

  settingsChanged(): void {
    if (!this.resetBit) return;
    this.reset();
    this.mac.miiStatus.value = 0;
  }

  private get resetBit(): string | undefined {
    if (this.mac.mac1.is('SOFT_RESET')) return 'SOFT_RESET (bit 15) in MAC1';
    return this.mac.miiSetup.is('RESET_MII_MGMT') ? 'RESET_MII_MGMT (bit 15) in MCFG' : undefined;
  }

  private begin(): boolean {
    const { resetBit } = this;
    const { diagnostics } = this.sim;
    if (resetBit) {
      diagnostics.report(
        'ethernet-in-reset',
        `The PHY cannot be reached while the MAC is in reset. Clear ${resetBit}.`,
      );
      return false;
    }
    const unrouted = this.pins.find(({ routed }) => !routed);
    if (unrouted) {
      const message = `The PHY cannot be reached: ${unrouted.name} has no pin. Select ${describeChoices(unrouted)}.`;
      diagnostics.report('unrouted-pin', message, unrouted.name);
    } else if (!this.ports.link.phy) {
      const message =
        'The board has no PHY, so all its registers read as 0xFFFF. Add an "ethernet-phy" to the board file.';
      diagnostics.report('ethernet-no-phy', message, this.name);
    }
    // The manual does not say what becomes of a write that is overtaken. It is let through.
    this.deliverWrite();
    this.startFrame();
    return true;
  }

  private startFrame(): void {
    const { miiSetup, miiStatus } = this.mac;
    const bits = FRAME_BITS + (miiSetup.is('SUPPRESS_PREAMBLE') ? 0 : PREAMBLE_BITS);
    this.done.after(bits * MDC_DIVISORS[miiSetup.get('CLOCK_SELECT')]);
    miiStatus.set('BUSY', true);
  }

  private get phy(): EthernetPorts['link']['phy'] {
    return this.pins.every(({ routed }) => routed) ? this.ports.link.phy : undefined;
  }

  private deliverWrite(): void {
    const { write } = this.state;
    if (write) this.phy?.writeRegister(write.phy, write.register, write.value);
    this.state.write = undefined;
  }

  private finish(): void {
    const { miiCommand, miiStatus } = this.mac;
    if (this.state.write) this.deliverWrite();
    else this.takeReading();
    const scanning = miiCommand.is('SCAN');
    miiStatus.set('NOT_VALID', false);
    miiStatus.set('SCANNING', scanning);
    miiStatus.set('BUSY', false);
    if (scanning) this.startFrame();
  }

  /** MADR counts as it is now, since the manual's own sequence writes it after MCMD. */
  private takeReading(): void {
    const { miiAddress, miiSetup, miiStatus, miiRead } = this.mac;
    const register = miiAddress.get('REGISTER_ADDRESS');
    let address = miiAddress.get('PHY_ADDRESS');
    const scanning = miiStatus.is('SCANNING');
    if (scanning && miiSetup.is('SCAN_INCREMENT'))
      address = this.state.scanned = this.state.scanned >= address ? 1 : this.state.scanned + 1;
    miiRead.value = this.phy?.readRegister(address, register) ?? NO_ANSWER;
    // Drivers wait for all of MIND to be 0 after a single read, so only a scan can set this bit.
    miiStatus.set('MII_Link_Fail', scanning && register === STATUS_REGISTER && !(miiRead.value & LINK_UP));
  }
}
