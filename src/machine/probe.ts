import { Width } from '../cpu/isa/instruction';
import type { Mode } from '../cpu/isa/status';
import { VECTOR_BYTES, type Bus } from '../cpu/memory/bus';
import type { Registers } from '../cpu/registers';
import { Component } from '../sim/component';
import type { Simulation } from '../sim/simulation';

/** R0 to R15, or a status register. */
export type CoreRegister = number | 'cpsr' | 'spsr';

/** A debugger's way into the machine. Looking has no effect; each change is an input, so a replay repeats it. */
export class Probe extends Component {
  private readonly pokeInput = this.input('poke', ({ address, bytes }: { address: number; bytes: Uint8Array }) => {
    this.sim.diagnostics.byDebugger = true;
    this.store(address, bytes);
    this.sim.diagnostics.byDebugger = false;
  });
  private readonly registerInput = this.input(
    'register',
    ({ register, value, mode }: { register: CoreRegister; value: number; mode: Mode | undefined }) => {
      if (register === 'cpsr') this.registers.cpsr = value;
      else if (register === 'spsr') this.registers.setSpsr(value, mode);
      else this.registers.set(register, value, mode);
    },
  );

  constructor(
    sim: Simulation,
    private readonly bus: Bus,
    private readonly registers: Registers,
  ) {
    super(sim, 'probe');
  }

  /** A copy of the bytes from `address`, which is shorter than `length` if it meets reserved space. */
  peek(address: number, length: number): Uint8Array {
    const bytes = new Uint8Array(Math.min(length, 2 ** 32 - address));
    for (let done = 0; done < bytes.length;) {
      const at = (address + done) | 0;
      const { bank, mask } = this.bus.regionAt(at);
      const count = bank ? Math.min(bytes.length - done, this.run(at)) : 1;
      const byte = this.bus.peek(at, Width.Byte);
      if (byte === undefined) return bytes.slice(0, done);
      bytes.set(bank ? bank.bytes.subarray(at & mask, (at & mask) + count) : [byte], done);
      done += count;
    }
    return bytes;
  }

  /** The aligned word around `address`, unsigned; undefined in reserved space. */
  peekWord(address: number): number | undefined {
    const word = this.bus.peek(address & ~3, Width.Word);
    return word === undefined ? undefined : word >>> 0;
  }

  /** Writes memory, flash included, or registers as the CPU would. Returns how many bytes came before reserved space. */
  poke(address: number, bytes: Uint8Array): number {
    const { length } = this.peek(address, bytes.length);
    if (length > 0) this.pokeInput({ address, bytes: bytes.slice(0, length) });
    return length;
  }

  /** @param mode Whose banked register; by default the present mode's. */
  setRegister(register: CoreRegister, value: number, mode?: Mode): void {
    this.registerInput({ register, value, mode });
  }

  /** Writes at once, with no record. For what is itself part of the machine, and for loading before it runs. */
  store(address: number, bytes: Uint8Array): void {
    for (let done = 0; done < bytes.length;) {
      const at = (address + done) | 0;
      const { bank, target, mask } = this.bus.regionAt(at);
      const part = bytes.subarray(done, done + (bank ? this.run(at) : 4 - (at & 3)));
      if (bank) bank.write(at & mask, part);
      else {
        const shift = 8 * (at & 3);
        const data = part.reduceRight((word, byte) => (word << 8) | byte, 0);
        target?.write(at & ~3, data << shift, (-1 >>> (32 - 8 * part.length)) << shift);
      }
      done += part.length;
    }
  }

  /** How many bytes from a memory's `address` lie side by side in its bank. */
  private run(address: number): number {
    const region = this.bus.regionAt(address);
    return region === this.bus.vectors ? VECTOR_BYTES - address : region.mask + 1 - (address & region.mask);
  }
}
