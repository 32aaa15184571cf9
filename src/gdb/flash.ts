import { VECTOR_CHECKSUM_OFFSET, vectorChecksum } from '../formats/vector-checksum';
import { isJump } from '../machine/boot/launch';
import { erasedBytes, sectorsOf } from '../machine/boot/sectors';
import type { Machine } from '../machine/machine';
import type { InputChannel } from '../sim/inputs';
import { BadPacket } from './packets';

/** Programs the on-chip flash for GDB's `load`, whatever MEMMAP has put over it. */
export class Flash {
  private readonly size: number;
  private readonly program: InputChannel<{ address: number; bytes: Uint8Array }>;

  constructor(private readonly machine: Machine) {
    this.size = sectorsOf(machine.board.part).reduce((sum, { size }) => sum + size, 0);
    this.program = machine.sim.inputs.define('gdb.flash', ({ address, bytes }) =>
      machine.map.flash.bank?.write(address, bytes),
    );
  }

  /** GDB touches nothing that the map leaves out, so all the rest is given as RAM. */
  get memoryMap(): string {
    const sectors = sectorsOf(this.machine.board.part).map(
      ({ base, size }) =>
        `<memory type="flash" start="${base}" length="${size}"><property name="blocksize">${size}</property></memory>`,
    );
    const rest = `<memory type="ram" start="${this.size}" length="${2 ** 32 - this.size}"/>`;
    return `<?xml version="1.0"?><memory-map>${sectors.join('')}${rest}</memory-map>`;
  }

  erase(address: number, length: number): void {
    if (length > this.size) throw new BadPacket();
    this.write(address, erasedBytes(length));
  }

  write(address: number, bytes: Uint8Array): void {
    if (address + bytes.length > this.size) throw new BadPacket();
    if (bytes.length > 0) this.program({ address, bytes });
  }

  /** Makes the vectors valid for the boot ROM, as flashing tools do. */
  finish(): void {
    const bytes = this.machine.map.flash.bank?.bytes;
    if (this.size === 0 || !bytes || !isJump(new DataView(bytes.buffer, bytes.byteOffset).getUint32(0, true))) return;
    this.write(VECTOR_CHECKSUM_OFFSET, new Uint8Array(Uint32Array.of(vectorChecksum(bytes)).buffer));
  }
}
