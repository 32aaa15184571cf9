import type { Pad } from '../sim/pad';
import { Device, type Memory, type Wiring } from './device';
import { spiClaims, type DeviceKind } from './kind';
import { bytesOf, size, SPI_SETTINGS, type Values } from './settings';
import { connectSpi, type SerialDevice } from './spi-wires';

const SETTINGS = { ...SPI_SETTINGS, size: size('Its size: 4MB for a W25Q32', '512KB', '16MB') };

const enum Command {
  None = 0x00,
  WriteStatus = 0x01,
  Program = 0x02,
  Read = 0x03,
  WriteDisable = 0x04,
  ReadStatus = 0x05,
  WriteEnable = 0x06,
  FastRead = 0x0b,
  MakerAndDevice = 0x90,
  JedecId = 0x9f,
  Wake = 0xab,
  PowerDown = 0xb9,
}

const [BUSY, WRITE_ENABLED, PROTECTION] = [0x01, 0x02, 0xbc];
const [WINBOND, W25Q] = [0xef, 0x40];
const PAGE_BYTES = 256;
const IDLE = 0xff;
/** The command and its address. */
const HEADER_BYTES = 4;
const [PROGRAM_SECONDS, STATUS_SECONDS] = [0.0007, 0.01];
const WHOLE_CHIP = { bytes: Infinity, seconds: 10, length: 1 };
const ERASES = new Map([
  [0x20, { bytes: 0x1000, seconds: 0.045, length: HEADER_BYTES }],
  [0x52, { bytes: 0x8000, seconds: 0.12, length: HEADER_BYTES }],
  [0xd8, { bytes: 0x10000, seconds: 0.15, length: HEADER_BYTES }],
  [0x60, WHOLE_CHIP],
  [0xc7, WHOLE_CHIP],
]);

/** A command that changes anything takes effect when the select line rises, and only on a byte boundary. */
class SpiFlash extends Device implements SerialDevice {
  override readonly lasting: Memory;
  private readonly select: Pad;
  private readonly state = this.data('state', {
    bits: 0,
    incoming: 0,
    outgoing: IDLE,
    command: Command.None as Command,
    address: 0,
    page: new Uint8Array(PAGE_BYTES),
    status: 0,
    busyUntil: 0,
    asleep: false,
  });

  constructor(wiring: Wiring, values: Values<typeof SETTINGS>) {
    super(wiring);
    this.lasting = wiring.memory({ fill: 0xff });
    this.select = wiring.pad(values.select);
    this.select.onChange((high) => {
      const { state } = this;
      if (high && state.bits % 8 === 0) this.execute(state.bits / 8);
      Object.assign(state, { bits: 0, outgoing: IDLE, command: Command.None, address: 0 });
    });
    connectSpi(wiring, this, values, this.select);
  }

  get nextBit(): number | undefined {
    return this.select.level ? undefined : (this.state.outgoing >> (7 - (this.state.bits % 8))) & 1;
  }

  exchange(word: number, bits: number): number | undefined {
    if (this.select.level) return undefined;
    const { state } = this;
    let reply = 0;
    for (let bit = bits - 1; bit >= 0; bit--) {
      reply = (reply << 1) | ((state.outgoing >> (7 - (state.bits % 8))) & 1);
      state.incoming = ((state.incoming << 1) | ((word >> bit) & 1)) & 0xff;
      if (++state.bits % 8 !== 0) continue;
      this.take(state.incoming, state.bits / 8);
      state.outgoing = this.answer(state.bits / 8);
    }
    return reply;
  }

  private get busy(): boolean {
    return this.sim.seconds < this.state.busyUntil;
  }

  /** @param count The bytes received so far, with this one. */
  private take(byte: number, count: number): void {
    const { state } = this;
    if (count === 1) {
      const heard = state.asleep ? byte === Command.Wake : !this.busy || byte === Command.ReadStatus;
      state.command = heard ? byte : Command.None;
      if (state.command === Command.Program) state.page.fill(0xff);
    } else if (count <= HEADER_BYTES) state.address = (state.address << 8) | byte;
    else if (state.command === Command.Program)
      state.page[(state.address + count - HEADER_BYTES - 1) % PAGE_BYTES] = byte;
  }

  private answer(count: number): number {
    const { command, address, status } = this.state;
    const { bytes } = this.lasting;
    const capacity = 31 - Math.clz32(bytes.length);
    const index = count - HEADER_BYTES - Number(command === Command.FastRead);
    if (command === Command.ReadStatus) return this.busy ? status | BUSY | WRITE_ENABLED : status;
    if (command === Command.JedecId) return [WINBOND, W25Q, capacity].at(count - 1) ?? IDLE;
    if (index < 0) return IDLE;
    if (command === Command.Read || command === Command.FastRead) return bytes[(address + index) % bytes.length];
    if (command === Command.MakerAndDevice) return (address + index) % 2 === 0 ? WINBOND : capacity - 1;
    return command === Command.Wake ? capacity - 1 : IDLE;
  }

  private execute(count: number): void {
    const { state, lasting } = this;
    const { command } = state;
    const address = state.address % lasting.bytes.length;
    const erase = ERASES.get(command);
    if (command === Command.WriteEnable) state.status |= WRITE_ENABLED;
    else if (command === Command.WriteDisable) state.status &= ~WRITE_ENABLED;
    else if (command === Command.PowerDown || command === Command.Wake) state.asleep = command === Command.PowerDown;
    else if (command === Command.WriteStatus && (count === 2 || count === 3)) {
      if (this.begin(STATUS_SECONDS)) state.status = (state.address >> (8 * (count - 2))) & PROTECTION;
    } else if (command === Command.Program && count > HEADER_BYTES) {
      const start = address & -PAGE_BYTES;
      const programmed = state.page.map((byte, n) => byte & lasting.bytes[start + n]);
      if (!this.protects(start, PAGE_BYTES) && this.begin(PROGRAM_SECONDS)) lasting.write(start, programmed);
    } else if (count === erase?.length) {
      const bytes = Math.min(erase.bytes, lasting.bytes.length);
      if (this.protects(address & -bytes, bytes) || !this.begin(erase.seconds)) return;
      lasting.write(address & -bytes, new Uint8Array(bytes).fill(0xff));
    }
  }

  /** BP2:0 protect a stretch that doubles with each step, from the top or, with TB, from the bottom. */
  private protects(start: number, length: number): boolean {
    const { status } = this.state;
    const total = this.lasting.bytes.length;
    const level = (status >> 2) & 7;
    const stretch = level === 0 ? 0 : Math.max(total / 64, 0x10000) << (level - 1);
    return status & 0x20 ? start < stretch : start + length > total - stretch;
  }

  private begin(seconds: number): boolean {
    const { state } = this;
    if (!(state.status & WRITE_ENABLED)) {
      const message = 'The SPI flash ignores a write or an erase that has no Write Enable (0x06) just before it.';
      this.sim.diagnostics.report('spi-flash-disabled', message);
      return false;
    }
    state.status &= ~WRITE_ENABLED;
    state.busyUntil = this.sim.seconds + seconds;
    return true;
  }
}

export const SPI_FLASH: DeviceKind<typeof SETTINGS> = {
  type: 'spi-flash',
  description: 'A serial flash of the W25Q series on SPI',
  settings: SETTINGS,
  create: (wiring, values) => new SpiFlash(wiring, values),
  memoryBytes: (values) => bytesOf(values.size),
  claims: spiClaims,
};
