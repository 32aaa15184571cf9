import type { BoardDescription } from '../../src/machine/boards/description';
import { BoardBench } from '../support/board-bench';

export const USB_RAM = 0x7fd00000;
export const GET_DESCRIPTOR = [0x80, 6, 0, 1, 0, 0, 18, 0];

export const counting = (length: number, from = 0) => Array.from({ length }, (_, n) => (from + n) & 0xff);

/** A chip whose USB block has power, 48 MHz and the pins of U1. The test is both its firmware and its host. */
export class UsbBench extends BoardBench {
  address = 0;

  constructor(description: BoardDescription = {}) {
    super(description);
    // 288 MHz from the RC oscillator.
    this.machine.chip.system.pll.preset(36, 1);
    this.write({ CCLKCFG: 3, USBCLKCFG: 5 });
    this.write({ PCONP: 1 << 31, USBClkCtrl: 0x1e, PINSEL1: 0x14000000 });
  }

  /** Connected, reset, and configured with these physical endpoints of 64 bytes in slave mode. */
  static configured(...endpoints: number[]) {
    const usb = new UsbBench().command(0xfe, 1);
    usb.device.busReset();
    for (const n of [0, 1, ...endpoints]) usb.realise(n, 64);
    usb.command(0xd8, 1).ask(0xfe);
    return usb.write({ USBEpIntEn: 0xffffffff, USBDevIntClr: 0x3ff });
  }

  get ports() {
    return this.machine.chip.usb.ports;
  }

  get device() {
    return this.ports[0].connected;
  }

  get interrupting() {
    return (this.read('VICRawIntr') & (1 << 22)) !== 0;
  }

  get mistakes() {
    return this.remarks.map(({ id }) => id);
  }

  realise(physical: number, bytes: number) {
    return this.write({ USBReEp: this.read('USBReEp') | (1 << physical), USBEpInd: physical, USBMaxPSize: bytes });
  }

  command(code: number, data?: number) {
    this.write({ USBCmdCode: (code << 16) | 0x500 });
    return data === undefined ? this : this.write({ USBCmdCode: (data << 16) | 0x100 });
  }

  /** A command with a read phase for each byte. */
  ask(code: number, bytes = 1) {
    this.command(code);
    const phase = () => this.write({ USBCmdCode: (code << 16) | 0x200 }).read('USBCmdData');
    return bytes === 1 ? phase() : phase() | (phase() << 8);
  }

  /** Reads an OUT buffer and clears it. */
  take(logical: number) {
    const length = this.write({ USBCtrl: (logical << 2) | 1 }).read('USBRxPLen') & 0x3ff;
    const words = Uint32Array.from({ length: Math.ceil(length / 4) }, () => this.read('USBRxData'));
    this.write({ USBCtrl: 0 })
      .command(2 * logical)
      .command(0xf2);
    return [...new Uint8Array(words.buffer, 0, length)];
  }

  /** Writes an IN buffer and validates it. */
  give(logical: number, bytes: number[]) {
    const padded = Buffer.from([...bytes, 0, 0, 0]);
    this.write({ USBCtrl: (logical << 2) | 2, USBTxPLen: bytes.length });
    for (let at = 0; at < bytes.length; at += 4) this.write({ USBTxData: padded.readUInt32LE(at) });
    return this.command(2 * logical + 1).command(0xfa);
  }

  setup(request = GET_DESCRIPTOR) {
    return this.device.setup(this.address, 0, Uint8Array.from(request));
  }

  out(logical: number, toggle: 0 | 1, bytes: number[]) {
    return this.device.out(this.address, logical, { toggle, data: Uint8Array.from(bytes) });
  }

  /** The toggle and the data, or the handshake. */
  in(logical: number) {
    const packet = this.device.in(this.address, logical);
    return typeof packet === 'string' ? packet : [packet.toggle, [...packet.data]];
  }
}
