/** The CPU's registers, as rows of the Variables view. */
import { MODE_NAMES, Status } from '../cpu/isa/status';
import type { Type } from '../dwarf/types';
import { Expression } from './expression/expression';
import { BANKS, CORE_REGISTERS } from './machine-target';
import { UNSIGNED } from './values/c-types';
import { Item } from './values/item';
import type { Format } from './values/scalar-text';
import type { Context } from './values/target';

const FLAGS = { N: 31, Z: 30, C: 29, V: 28, I: 7, F: 6, T: 5 };

const MODE: Type = {
  kind: 'enum',
  name: 'mode',
  size: 4,
  isCpp: false,
  signed: false,
  enumerators: Object.entries(MODE_NAMES).map(([value, name = '']) => ({ name, value: BigInt(value) })),
};

/** A status register: its meaning in words, and its fields as children that can be edited. */
class StatusItem extends Item {
  override text(format?: Format): string {
    const status = this.context.target.cpuRegister(this.name) ?? 0;
    const flags = [...'NZCV'].map((flag, n) => (status & (1 << (31 - n)) ? flag : flag.toLowerCase())).join('');
    const parts = [
      flags,
      MODE_NAMES[status & Status.Mode] ?? 'no mode',
      status & Status.Thumb ? 'Thumb' : 'ARM',
      `IRQ ${status & Status.IrqMasked ? 'off' : 'on'}`,
      `FIQ ${status & Status.FiqMasked ? 'off' : 'on'}`,
    ];
    return `${super.text(format)} (${parts.join(', ')})`;
  }

  override get hasChildren(): boolean {
    return true;
  }

  override children(): Item[] {
    const { context, value } = this;
    const field = (name: string, type: Type, bitOffset: number, bitSize: number): Item =>
      new Item(context, name, { type, place: value.place, bitOffset, bitSize });
    return [...Object.entries(FLAGS).map(([name, bit]) => field(name, UNSIGNED, bit, 1)), field('M', MODE, 0, 5)];
  }
}

function registerItem(context: Context, name: string): Item {
  const { value } = new Expression(`$${name}`).evaluate(context);
  if (name.includes('psr')) return new StatusItem(context, name, value, `$${name}`);
  return new Item(context, name, { ...value, meaning: value.meaning ?? 'bits' }, `$${name}`);
}

/** R0 to R15 as the frame sees them, then the CPU's status registers. */
export function registerItems(context: Context): Item[] {
  const status = context.target.cpuRegister('spsr') === undefined ? ['cpsr'] : ['cpsr', 'spsr'];
  return [...CORE_REGISTERS, ...status].map((name) => registerItem(context, name));
}

/** Each mode's own registers. */
export function registerBanks(context: Context): { name: string; items(): Item[] }[] {
  return BANKS.map(({ mode, suffix, names }) => ({
    name: suffix === 'usr' ? 'User and System' : (MODE_NAMES[mode] ?? suffix),
    items: () => names.map((name) => registerItem(context, name)),
  }));
}
