import { LR, PC, SP } from '../cpu/isa/instruction';
import { Mode } from '../cpu/isa/status';
import type { Machine } from '../machine/machine';
import type { CoreRegister } from '../machine/probe';
import { BadPacket, fromHex, toHex } from './packets';

interface Declared {
  readonly name: string;
  readonly register: CoreRegister;
  /** Undefined for the present one. */
  readonly mode?: Mode;
}

const NAMES = [...Array.from({ length: 13 }, (_, i) => `r${i}`), 'sp', 'lr', 'pc'];
const TYPES: Record<string, string | undefined> = { sp: 'data_ptr', pc: 'code_ptr' };

function bank(suffix: string, mode: Mode, registers: CoreRegister[]): Declared[] {
  return registers.map((register) => ({
    name: `${typeof register === 'number' ? NAMES[register] : register}_${suffix}`,
    register,
    mode,
  }));
}

const CORE: Declared[] = [...NAMES.map((name, register) => ({ name, register })), { name: 'cpsr', register: 'cpsr' }];
const BANKED = [
  ...bank('usr', Mode.User, [8, 9, 10, 11, 12, SP, LR]),
  ...bank('fiq', Mode.Fiq, [8, 9, 10, 11, 12, SP, LR, 'spsr']),
  ...bank('irq', Mode.Irq, [SP, LR, 'spsr']),
  ...bank('svc', Mode.Supervisor, [SP, LR, 'spsr']),
  ...bank('abt', Mode.Abort, [SP, LR, 'spsr']),
  ...bank('und', Mode.Undefined, [SP, LR, 'spsr']),
];
const ALL = [...CORE, ...BANKED];

function feature(name: string, registers: Declared[], more = ''): string {
  const elements = registers.map(
    (each) => `<reg name="${each.name}" bitsize="32" type="${TYPES[each.name] ?? 'uint32'}"${more}/>`,
  );
  return `<feature name="${name}">${elements.join('')}</feature>`;
}

/** Without the `osabi`, a GDB that was built for Linux expects a Linux process. */
export const TARGET_DESCRIPTION =
  '<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd"><target version="1.0">' +
  '<architecture>armv4t</architecture><osabi>none</osabi>' +
  feature('org.gnu.gdb.arm.core', CORE) +
  feature('lpc24xx.banked', BANKED, ' group="banked" save-restore="no"') +
  '</target>';

/** The CPU's registers by their place in the target description, as hexadecimal bytes. */
export class RegisterAccess {
  /** GDB writes PC before the T bit, and in ARM state PC has no room for bit 1. */
  private written: { readonly pc: number; readonly cycle: number } | undefined;

  constructor(private readonly machine: Machine) {}

  readCore(): string {
    return CORE.map((_, index) => this.read(index)).join('');
  }

  writeCore(text: string): void {
    if (fromHex(text).length !== 4 * CORE.length) throw new BadPacket();
    CORE.forEach((_, index) => this.write(index, text.slice(8 * index, 8 * index + 8)));
  }

  read(index: number): string {
    const { register, mode } = declared(index);
    const { registers } = this.machine.cpu;
    const value =
      register === 'cpsr'
        ? registers.cpsr
        : register === 'spsr'
          ? registers.getSpsr(mode)
          : registers.get(register, mode);
    return toHex(new Uint8Array(Uint32Array.of(value).buffer));
  }

  write(index: number, text: string): void {
    const { register, mode } = declared(index);
    const { probe, cycles, cpu } = this.machine;
    if (text.length !== 8) throw new BadPacket();
    const [value] = new Uint32Array(fromHex(text).buffer);
    probe.setRegister(register, value, mode);
    if (register === PC) this.written = { pc: value, cycle: cycles };
    const { written } = this;
    if (register === 'cpsr' && written?.cycle === cycles && (written.pc ^ cpu.registers.pc) >>> 2 === 0) {
      probe.setRegister(PC, written.pc);
    }
  }
}

function declared(index: number): Declared {
  if (index >= ALL.length) throw new BadPacket();
  return ALL[index];
}
