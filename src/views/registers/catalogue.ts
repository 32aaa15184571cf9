import type { Machine } from '../../machine/machine';
import type { BlockFacts, RegisterFacts, RegisterReading } from '../../protocol/registers';
import type { Register } from '../../sim/register';
import { sourceOfBlock } from '../interrupts/flags';
import { pinsOfBlock } from '../pins/blocks';

export interface Catalogue {
  readonly blocks: readonly BlockFacts[];
  /** By `RegisterFacts.index`. */
  readonly registers: readonly Register[];
}

const catalogues = new WeakMap<Machine, Catalogue>();

function factsOf(register: Register, index: number): RegisterFacts {
  const { name, address, description, access, resetValue, readHasEffect, elementOf } = register;
  const fields = Object.entries(register.fields)
    .map(([name, { lsb, width, description, write, values }]) => ({ name, lsb, width, description, write, values }))
    .sort((a, b) => a.lsb - b.lsb);
  return { index, name, address, description, access, reset: resetValue, readHasEffect, elementOf, fields };
}

function compile(machine: Machine): Catalogue {
  const registers: Register[] = [];
  const blocks = machine.registers.peripherals.map(({ name, description, base, registers: own }) => ({
    name,
    description,
    base,
    pins: pinsOfBlock(name),
    interrupt: sourceOfBlock(name),
    registers: own.toSorted((a, b) => a.address - b.address).map((each) => factsOf(each, registers.push(each) - 1)),
  }));
  return { blocks, registers };
}

/** What never changes about a machine's registers. It is the same object each time, so it is sent only once. */
export function catalogueOf(machine: Machine): Catalogue {
  const catalogue = catalogues.get(machine) ?? compile(machine);
  catalogues.set(machine, catalogue);
  return catalogue;
}

/** The register of exactly this name, if there is one. */
export function readRegister(machine: Machine, name: string): RegisterReading | undefined {
  const { blocks, registers } = catalogueOf(machine);
  for (const block of blocks) {
    const facts = block.registers.find((each) => each.name === name);
    if (facts) return { block: block.name, facts, value: registers[facts.index].peek() };
  }
  return undefined;
}
