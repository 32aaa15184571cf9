/** What a bus write does to a field. */
export type WriteRule = 'plain' | 'never' | 'oneToClear' | 'zeroToClear' | 'setOnly' | 'trigger';

export interface FieldOptions {
  /** `trigger` is a command bit: `onWrite` sees it, but it is not stored and reads as 0. */
  readonly write?: WriteRule;
  /** What each value means. */
  readonly values?: Readonly<Record<number, string>>;
}

export interface Field {
  readonly lsb: number;
  readonly width: number;
  /** The field's bits in place, unsigned. */
  readonly mask: number;
  readonly description: string;
  readonly write: WriteRule;
  readonly values: Readonly<Record<number, string>> | undefined;
}

export type Fields<Name extends string = string> = Readonly<Record<Name, Field>>;

/** Bits `msb` down to `lsb`, as the manual writes them. */
export function bits(msb: number, lsb: number, description: string, options: FieldOptions = {}): Field {
  const width = msb - lsb + 1;
  const mask = ((-1 >>> (32 - width)) << lsb) >>> 0;
  return { lsb, width, mask, description, write: options.write ?? 'plain', values: options.values };
}

export function bit(position: number, description: string, options?: FieldOptions): Field {
  return bits(position, position, description, options);
}

export function fieldValue(field: Field, registerValue: number): number {
  return (registerValue & field.mask) >>> field.lsb;
}

export function withField(field: Field, registerValue: number, value: number): number {
  return ((registerValue & ~field.mask) | ((value << field.lsb) & field.mask)) >>> 0;
}
