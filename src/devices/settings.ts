import type { z as zod, ZodType } from 'zod';

export type Zod = typeof zod;

/** One entry of a board file. It gets zod only when a file is read, so that a preset starts without it. */
export interface Setting<Value = unknown> {
  readonly description: string;
  /** Undefined if the entry is required. */
  readonly absent?: { readonly value: Value };
  /** What it may be, as the end of "must be …". */
  readonly expects: string;
  readonly choices?: readonly (string | number)[];
  /** Set for one pin or a list of them: one of each pin's functions must match. */
  readonly pinFunction?: RegExp;
  schema(z: Zod): ZodType;
}

export type Settings = Readonly<Record<string, Setting>>;
export type Values<S extends Settings> = { readonly [K in keyof S]: S[K] extends Setting<infer V> ? V : never };

const PIN_NAME = /^P[0-4]\.([12]?[0-9]|3[01])$/;
const SIZE_UNITS = ['B', 'KB', 'MB'];

export function pin(description: string, pinFunction = /GPIO/): Setting<string> {
  return {
    description,
    expects: 'a pin from "P0.0" to "P4.31"',
    pinFunction,
    schema: (z) => z.string().regex(PIN_NAME),
  };
}

export function flag(description: string, value = false): Setting<boolean> {
  return { description, absent: { value }, expects: 'true or false', schema: (z) => z.boolean() };
}

export function choice<const Value extends string | number>(
  description: string,
  choices: readonly Value[],
): Setting<Value> {
  const expects = `one of ${choices.map((each) => JSON.stringify(each)).join(', ')}`;
  return {
    description,
    choices,
    expects: choices.length > 1 ? expects : `${choices[0]}`,
    schema: (z) => z.literal(choices),
  };
}

export function number(description: string, least: number, most: number): Setting<number> {
  return { description, expects: `a number from ${least} to ${most}`, schema: (z) => z.number().min(least).max(most) };
}

export function integer(description: string, least: number, most: number): Setting<number> {
  return {
    description,
    expects: `a whole number from ${least} to ${most}`,
    schema: (z) => z.int().min(least).max(most),
  };
}

/** @param lengths How many items it may have; any number if left out. */
export function list<Value>(item: Setting<Value>, lengths?: readonly number[]): Setting<readonly Value[]> {
  return {
    description: item.description,
    expects: `a list${lengths ? ` of ${lengths.join(' or ')}` : ''}, each ${item.expects}`,
    pinFunction: item.pinFunction,
    schema: (z) => (lengths ? z.union(lengths.map((n) => z.array(item.schema(z)).length(n))) : z.array(item.schema(z))),
  };
}

export function withDefault<Value>(setting: Setting<Value>, value: NoInfer<Value>): Setting<Value> {
  return { ...setting, absent: { value } };
}

export function optional<Value>(setting: Setting<Value>): Setting<Value | undefined> {
  return { ...setting, absent: { value: undefined } };
}

/** A power of two between two sizes, written as `32MB`. */
export function size(description: string, least: string, most: string): Setting<string> {
  const sizes = [];
  for (let bytes = bytesOf(least); bytes <= bytesOf(most); bytes *= 2) sizes.push(sizeName(bytes));
  return choice(description, sizes);
}

export function sizeName(bytes: number): string {
  const unit = SIZE_UNITS.findLastIndex((_, power) => bytes >= 1024 ** power);
  return `${bytes / 1024 ** unit}${SIZE_UNITS[unit]}`;
}

export function bytesOf(name: string): number {
  return parseInt(name) * 1024 ** SIZE_UNITS.indexOf(name.replace(/^\d+/, ''));
}

export const I2C_PINS = {
  sda: withDefault(pin('The data line'), 'P0.27'),
  scl: withDefault(pin('The clock line'), 'P0.28'),
};

/** For a chip whose three address pins choose among the eight addresses from `first`. */
export function i2cSettings(first: number): Record<'address' | 'sda' | 'scl', Setting<string>> {
  const addresses = Array.from({ length: 8 }, (_, n) => `0x${(first + n).toString(16)}`);
  return { address: withDefault(choice('The 7-bit I2C address', addresses), addresses[0]), ...I2C_PINS };
}

export const SPI_SETTINGS = {
  sck: pin('The clock line'),
  mosi: pin('Data to the device'),
  miso: pin('Data from the device'),
  select: pin('Selects the device while low'),
};

export const CHIP_SELECT = choice('The static chip select, CS0 to CS3', [0, 1, 2, 3]);
