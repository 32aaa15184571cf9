import type { Diagnostics } from './diagnostics';
import type { Peripheral } from './peripheral';
import type { Access, Register } from './register';

interface Slot {
  readonly peripheral: Peripheral;
  readonly readers: Register[];
  readonly writers: Register[];
}

function answering(candidates: readonly Register[]): Register | undefined {
  for (let i = 0; i < candidates.length; i++) {
    const register = candidates[i];
    if (register.when === undefined || register.when()) return register;
  }
  return undefined;
}

/** The word's address as a small integer, which a Map hashes fastest. */
function keyOf(address: number): number {
  return address >> 2;
}

/** Every register by address and name. Accesses are whole words; gaps read as 0 and ignore writes. */
export class RegisterMap {
  readonly peripherals: Peripheral[] = [];
  private readonly slots = new Map<number, Slot>();

  /** @param onWrite Told of each write that reaches a register. */
  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly onWrite?: (register: Register) => void,
  ) {}

  add(peripheral: Peripheral): void {
    this.peripherals.push(peripheral);
    for (const register of peripheral.registers) {
      const key = keyOf(register.address);
      const slot = this.slots.get(key) ?? { peripheral, readers: [], writers: [] };
      this.slots.set(key, slot);
      if (register.access !== 'write-only') slot.readers.push(register);
      if (register.access !== 'read-only') slot.writers.push(register);
    }
  }

  /** Finds a register whatever the letter case. */
  named(name: string): Register | undefined {
    const wanted = name.toUpperCase();
    return this.peripherals.flatMap((each) => each.registers).find((each) => each.name.toUpperCase() === wanted);
  }

  /** The register that a read of `address` reaches now. */
  readerAt(address: number): Register | undefined {
    const slot = this.slots.get(keyOf(address));
    const register = slot && answering(slot.readers);
    if (!slot || !register) return undefined;
    return slot.peripheral.powered || slot.peripheral.answersUnpowered?.(register, 'read-only') ? register : undefined;
  }

  /** What `read` would give. */
  peek(address: number): number {
    return this.readerAt(address)?.peek() ?? 0;
  }

  read(address: number): number {
    const slot = this.slots.get(keyOf(address));
    if (slot === undefined) return 0;
    const register = answering(slot.readers);
    return register && this.reaches(slot, register, 'read-only') ? register.read() : 0;
  }

  write(address: number, data: number, lanes: number): void {
    const slot = this.slots.get(keyOf(address));
    if (slot === undefined) return;
    const register = answering(slot.writers);
    if (!register || !this.reaches(slot, register, 'write-only')) return;
    this.onWrite?.(register);
    register.write(data, lanes);
  }

  private reaches({ peripheral }: Slot, register: Register, direction: Access): boolean {
    const power = peripheral.power;
    if (power === undefined || power.on.level || peripheral.answersUnpowered?.(register, direction)) return true;
    this.diagnostics.report(
      'unpowered-peripheral',
      () =>
        `${register.name} ${direction === 'read-only' ? 'read' : 'written'} while ${peripheral.name} is powered off. ` +
        `Set ${power.name} (bit ${power.bit}) in PCONP first.`,
      peripheral.name,
    );
    return false;
  }
}
