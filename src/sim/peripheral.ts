import { Component } from './component';
import type { Fields } from './field';
import { Fifo } from './fifo';
import type { Line } from './line';
import { Register, type Access, type RegisterOptions } from './register';
import type { Simulation } from './simulation';

/** A block's bit in PCONP. */
export interface PowerSwitch {
  readonly name: string;
  readonly bit: number;
  readonly on: Line;
}

/** All that a block knows of the world. Each kind of block extends this with its clock, interrupt line and pins. */
export interface PeripheralPorts {
  readonly sim: Simulation;
  /** Such as `TIMER0`. */
  readonly name: string;
  readonly base: number;
  /** While it is off, the bus keeps accesses from the block and its clock stands still. */
  readonly power?: PowerSwitch;
}

/** What one of a block's FIFOs holds, for a panel. */
export interface FifoContents {
  readonly name: string;
  readonly capacity: number;
  /** Oldest first. */
  readonly words: readonly number[];
}

/** An on-chip block with registers. */
export abstract class Peripheral<Ports extends PeripheralPorts = PeripheralPorts> extends Component {
  abstract readonly description: string;
  readonly base: number;
  readonly power: PowerSwitch | undefined;
  readonly registers: Register[] = [];
  private readonly queues = new Map<string, Fifo>();

  constructor(protected readonly ports: Ports) {
    super(ports.sim, ports.name);
    this.base = ports.base;
    this.power = ports.power;
  }

  get powered(): boolean {
    return this.power?.on.level ?? true;
  }

  /** For a block with a supply of its own: whether an access gets through while its PCONP bit is off. */
  answersUnpowered?(register: Register, direction: Access): boolean;

  /** What the block is set up to do, in a few words: "115 385 baud, 8N1, TXD0 on P0.2". It changes nothing. */
  abstract summary(): string;

  /** The block's FIFOs: by default those made with `fifo`. It changes nothing. */
  fifos(): FifoContents[] {
    return [...this.queues].map(([name, fifo]) => ({ name, capacity: fifo.capacity, words: fifo.save() }));
  }

  protected fifo(name: string, capacity: number): Fifo {
    const fifo = new Fifo(capacity);
    this.queues.set(name, fifo);
    this.sim.store.add(`fifo.${this.name}.${name}`, fifo);
    this.onReset(() => fifo.clear());
    return fifo;
  }

  protected register<Name extends string>(
    offset: number,
    name: string,
    description: string,
    fields: Fields<Name>,
    options: RegisterOptions = {},
  ): Register<Name> {
    const register = new Register(this.base + offset, name, description, fields, options);
    this.registers.push(register as Register);
    this.sim.store.add(`register.${name}`, {
      save: () => register.value,
      restore: (value) => (register.value = value as number),
    });
    if (!options.keptOverReset) this.onReset(() => (register.value = register.resetValue));
    return register;
  }

  /** A register that is one 32-bit value. */
  protected word(offset: number, name: string, description: string, options?: RegisterOptions): Register<never> {
    return this.register(offset, name, description, {}, options);
  }
}
