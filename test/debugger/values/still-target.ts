/** A target that does not run: an ELF file's initialised memory, some CPU registers and a few peripheral registers. */
import { Expression } from '../../../src/debugger/expression/expression';
import type { Context, Target, TargetFrame } from '../../../src/debugger/values/target';
import type { DebugInfo } from '../../../src/dwarf/debug-info';
import { InputError } from '../../../src/formats/input-error';
import { bit, bits } from '../../../src/sim/field';
import { Register } from '../../../src/sim/register';
import { open } from '../../dwarf/builds';
import { compile, type Build } from '../../support/toolchain';

const RAM = 0x40000000;
const FIXTURES = 'test/debugger/values/fixtures';
export const C_FILES = [`${FIXTURES}/globals.c`, `${FIXTURES}/other.c`];
export const CPP_FILES = [`${FIXTURES}/classes.cpp`];

/** From a line such as `gcc -O2 -mthumb`. */
export function elfOf(files: string[], command = 'gcc -O0'): string {
  const [compiler, ...flags] = command.split(' ');
  return compile({ files, compiler: compiler as Build['compiler'], flags });
}

export class StillTarget implements Target {
  readonly images: DebugInfo[];
  readonly ram = new Uint8Array(0x10000);
  readonly cpu: Record<string, number | undefined> = {
    ...Object.fromEntries(Array.from({ length: 13 }, (_, i) => [`r${i}`, 100 + i])),
    ...{ sp: RAM + 0xf000, lr: 0, pc: 0, cpsr: 0x6000001f, spsr: undefined, sp_irq: RAM + 0xff00 },
  };
  readonly cpuRegisterNames = Object.keys(this.cpu);
  readonly peripheralWrites: unknown[][] = [];
  busReads = 0;
  readonly peripheralRegisters = [
    new Register(0xe0004008, 'T0TC', 'Timer count', {}, { reset: 1000 }),
    new Register(
      0xe0004000,
      'T0IR',
      'Interrupt flags',
      { MR0: bit(0, 'Match 0', { write: 'oneToClear' }), MR1: bit(1, 'Match 1', { write: 'oneToClear' }) },
      { reset: 3 },
    ),
    new Register(
      0xe000c014,
      'U0LSR',
      'Line status',
      { ERRORS: bits(4, 1, 'Errors'), THRE: bit(5, 'Room to send', { values: { 1: 'empty' } }) },
      { reset: 0x26, access: 'read-only', onRead: () => this.busReads++ },
    ),
  ];

  constructor(...elfs: string[]) {
    this.images = elfs.map(open);
    const { elf } = this.images.at(0) ?? {};
    for (const { address, inFile, size } of elf?.sections ?? []) {
      if (address >= RAM && inFile && size > 0) this.ram.set(elf!.bytesAt(address)!, address - RAM);
    }
  }

  peek(address: number, size: number) {
    const bytes = address >= RAM ? this.ram.subarray(address - RAM) : this.images.at(0)?.elf.bytesAt(address);
    return bytes?.slice(0, size) ?? new Uint8Array();
  }
  write(address: number, bytes: Uint8Array) {
    if (address < RAM || address + bytes.length > RAM + this.ram.length) throw new InputError('That is not RAM.');
    this.ram.set(bytes, address - RAM);
  }
  cpuRegister(name: string) {
    return this.cpu[name];
  }
  writeCpuRegister(name: string, value: number) {
    this.cpu[name] = value;
  }
  writePeripheral(register: Register, value: number, field?: unknown) {
    const name = Object.keys(register.fields).find((key) => register.fields[key] === field);
    this.peripheralWrites.push([register.name, name, value]);
  }

  /** A frame on a line or in a function, with registers of its own. Its locals lie in zeroed memory. */
  frame(place?: string): Context & { registers: number[] } {
    const [file, line] = place?.split(':', 2) ?? [];
    const address = this.images.flatMap((image) =>
      Number(line)
        ? image.addressesOfLine(file, Number(line)).map((found) => [image, found.address] as const)
        : image.functionsNamed(place ?? '').map((scope) => [image, image.prologueEnd(scope)] as const),
    )[0];
    const registers = Array.from({ length: 16 }, (_, i) => RAM + 0xe000 + 4 * i);
    const frame: TargetFrame = {
      address: address?.[1] ?? 0,
      scope: address?.[0].scopeAt(address[1]),
      register: (number) => registers[number],
      writeRegister: (number, value) => void (registers[number] = value),
      memory: (at, size) => this.peek(at, size),
      cfa: () => RAM + 0xe000,
    };
    return { target: this, frame, registers };
  }
}

export function contextOf(...elfs: string[]) {
  return { target: new StillTarget(...elfs) };
}

export function itemOf(context: Context, text: string) {
  return new Expression(text, { mayAssign: true }).evaluate(context);
}

export function show(context: Context, text: string): string {
  return itemOf(context, text).text();
}
