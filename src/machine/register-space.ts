import type { Pll } from '../peripherals/system/pll';
import type { BusTarget, Polling } from '../sim/bus-target';
import type { Diagnostics } from '../sim/diagnostics';
import { hex } from '../sim/notation';
import type { RegisterMap } from '../sim/register-map';

/** Each APB and AHB block has a slot of this size. */
export const SLOT_SIZE = 0x4000;

/** The blocks' registers, as the bus sees them. */
export class RegisterSpace implements BusTarget {
  constructor(protected readonly registers: RegisterMap) {}

  read(address: number): number {
    return this.registers.read(address);
  }

  write(address: number, data: number, lanes: number): void {
    this.registers.write(address, data, lanes);
  }

  peek(address: number): number {
    return this.registers.peek(address);
  }

  polling(address: number): Polling {
    const register = this.registers.readerAt(address);
    if (register === undefined) return 'steady';
    if (!register.pollable || register.drifts === 'freely') return 'never';
    return register.drifts === 'up' ? 'rising' : 'steady';
  }
}

/** The same for the APB, where any access between the halves of a PLL feed spoils it. */
export class ApbSpace extends RegisterSpace {
  constructor(
    registers: RegisterMap,
    private readonly pll: Pll,
  ) {
    super(registers);
  }

  override read(address: number): number {
    this.pll.noteApbAccess(address);
    return this.registers.read(address);
  }

  override write(address: number, data: number, lanes: number): void {
    this.pll.noteApbAccess(address);
    this.registers.write(address, data, lanes);
  }
}

export interface Protection {
  readonly refuses: (address: number) => boolean;
  /** The diagnostic for a refused access, with what follows the address in its message. */
  readonly id: string;
  readonly why: string;
}

/** The same for a block that can shut the CPU out. Such an access is ignored; it does not abort. */
export class ProtectedSpace extends RegisterSpace {
  constructor(
    registers: RegisterMap,
    private readonly diagnostics: Diagnostics,
    private readonly protection: Protection,
  ) {
    super(registers);
  }

  override read(address: number): number {
    return this.admits(address) ? this.registers.read(address) : 0;
  }

  override write(address: number, data: number, lanes: number): void {
    if (this.admits(address)) this.registers.write(address, data, lanes);
  }

  private admits(address: number): boolean {
    const { refuses, id, why } = this.protection;
    if (!refuses(address)) return true;
    this.diagnostics.report(id, () => `${hex(address)} ${why}`);
    return false;
  }
}
