import type { Diagnostics } from './diagnostics';
import { Emitter } from './emitter';
import type { Peripheral, PowerSwitch } from './peripheral';
import type { Access, Register } from './register';

interface Slot {
  readonly key: number;
  readonly peripheral: Peripheral;
  /** The peripheral's, which is quicker to get from here than from objects of so many classes. */
  readonly power: PowerSwitch | undefined;
  readonly readers: Register[];
  readonly writers: Register[];
}

/** `written` is undefined for a read. */
export type AccessWatcher = (peripheral: Peripheral, register: Register, written: number | undefined) => void;

const RECENT = 256;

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
  /** Fires when a read-only register is written. */
  readonly refused = new Emitter<Register>();
  /** Told of each access that reaches a register. It slows them all, so it is set only for a while. */
  watcher: AccessWatcher | undefined = undefined;
  private readonly slots = new Map<number, Slot>();
  /** In upper case. */
  private readonly byName = new Map<string, Register>();
  /** The slots that accesses have reached lately, since even a Map is slow for a pin toggled in a loop. */
  private readonly recent = new Array<Slot | undefined>(RECENT).fill(undefined);

  /** @param onWrite Told of each write that reaches a register. */
  constructor(
    private readonly diagnostics: Diagnostics,
    private readonly onWrite?: (register: Register) => void,
  ) {}

  add(peripheral: Peripheral): void {
    this.peripherals.push(peripheral);
    for (const register of peripheral.registers) {
      const key = keyOf(register.address);
      const slot = this.slots.get(key) ?? { key, peripheral, power: peripheral.power, readers: [], writers: [] };
      this.slots.set(key, slot);
      this.byName.set(register.name.toUpperCase(), register);
      if (register.access !== 'write-only') slot.readers.push(register);
      if (register.access !== 'read-only') slot.writers.push(register);
    }
  }

  /** Finds a register whatever the letter case. */
  named(name: string): Register | undefined {
    return this.byName.get(name.toUpperCase());
  }

  /** The register that a read of `address` reaches now. */
  readerAt(address: number): Register | undefined {
    const slot = this.slotAt(address);
    const register = slot && answering(slot.readers);
    if (!slot || !register) return undefined;
    return slot.peripheral.powered || slot.peripheral.answersUnpowered?.(register, 'read-only') ? register : undefined;
  }

  /** What `read` would give. */
  peek(address: number): number {
    return this.readerAt(address)?.peek() ?? 0;
  }

  read(address: number): number {
    const slot = this.slotAt(address);
    if (slot === undefined) return 0;
    const register = answering(slot.readers);
    if (!register || !this.reaches(slot, register, 'read-only')) return 0;
    this.watcher?.(slot.peripheral, register, undefined);
    return register.read();
  }

  write(address: number, data: number, lanes: number): void {
    const slot = this.slotAt(address);
    if (slot === undefined) return;
    if (slot.writers.length === 0) return this.refused.emit(slot.readers[0]);
    const register = answering(slot.writers);
    if (!register || !this.reaches(slot, register, 'write-only')) return;
    this.onWrite?.(register);
    this.watcher?.(slot.peripheral, register, data & lanes);
    register.write(data, lanes);
  }

  private slotAt(address: number): Slot | undefined {
    const key = keyOf(address);
    const index = (key ^ (key >> 9)) & (RECENT - 1);
    const slot = this.recent[index];
    return slot !== undefined && slot.key === key ? slot : (this.recent[index] = this.slots.get(key));
  }

  private reaches({ peripheral, power }: Slot, register: Register, direction: Access): boolean {
    if (power === undefined || power.on.level || peripheral.answersUnpowered?.(register, direction)) return true;
    this.diagnostics[direction === 'read-only' ? 'reportOnce' : 'report'](
      'unpowered-peripheral',
      () =>
        `${register.name} ${direction === 'read-only' ? 'read' : 'written'} while ${peripheral.name} is powered off. ` +
        `Set ${power.name} (bit ${power.bit}) in PCONP first.`,
      peripheral.name,
    );
    return false;
  }
}
