import { fieldValue, withField, type Fields, type WriteRule } from './field';

export type Access = 'read-write' | 'read-only' | 'write-only';

/** All 32 bits of the data bus. */
export const ALL_LANES = 0xffffffff;

export interface RegisterOptions {
  /** 0 if left out. */
  readonly reset?: number;
  readonly keptOverReset?: boolean;
  /** A write-only register reads as 0 on the bus, but `peek` shows what was written. */
  readonly access?: Access;
  /** For a word of a small RAM, such as a palette: the name under which panels and exports fold all its words. */
  readonly elementOf?: string;
  /** For registers that share an address: whether this is the one that answers. */
  readonly when?: () => boolean;
  /** Computes the value in place of the stored one. It must change nothing. */
  readonly peek?: () => number;
  /**
   * Required if `peek` can give another value merely because time has passed, with no event and no access:
   * `up` if it can only rise until the next event, else `freely`. Skipping polling loops relies on this.
   */
  readonly drifts?: 'up' | 'freely';
  /** The effect of a bus read, after its value has been taken. */
  readonly onRead?: () => void;
  /** Says that `onRead` does nothing more when repeated, as with a flag that reading clears, unlike a FIFO. */
  readonly rereadable?: boolean;
  /** Runs before a write is stored, to bring lazily computed state up to now. */
  readonly beforeWrite?: () => void;
  /** Runs once a write is stored. `written` is 0 outside `lanes`, the bytes that the CPU drove. */
  readonly onWrite?: (written: number, previous: number, lanes: number) => void;
}

type Masks = Readonly<Record<'plain' | 'oneToClear' | 'zeroToClear' | 'setOnly', number>>;

/** The one declaration of a register, read by the bus, the panels, expressions and the SVD export alike. */
export class Register<Name extends string = string> {
  /** What is stored, unsigned. The peripheral may change it freely. */
  value: number;
  /** Who wrote it last, in the terms of whoever keeps track. */
  writer = 0;
  readonly resetValue: number;
  readonly access: Access;
  readonly elementOf: RegisterOptions['elementOf'];
  readonly when: RegisterOptions['when'];
  readonly drifts: RegisterOptions['drifts'];
  /** Whether a bus read does more than `peek`. */
  readonly readHasEffect: boolean;
  /** Whether reading it again and again does no more than reading it once. */
  readonly pollable: boolean;
  private readonly compute: RegisterOptions['peek'];
  private readonly onRead: RegisterOptions['onRead'];
  private readonly beforeWrite: RegisterOptions['beforeWrite'];
  private readonly onWrite: RegisterOptions['onWrite'];
  /** The bits of each write rule. They are worked out at the first write, which most registers never get. */
  private masks: Masks | undefined = undefined;

  /** With no fields, the register is one plain 32-bit value. */
  constructor(
    readonly address: number,
    readonly name: string,
    readonly description: string,
    readonly fields: Fields<Name>,
    options: RegisterOptions,
  ) {
    this.value = this.resetValue = options.reset ?? 0;
    this.access = options.access ?? 'read-write';
    this.elementOf = options.elementOf;
    this.when = options.when;
    this.drifts = options.drifts;
    this.readHasEffect = options.onRead !== undefined;
    this.pollable = !this.readHasEffect || options.rereadable === true;
    this.compute = options.peek;
    this.onRead = options.onRead;
    this.beforeWrite = options.beforeWrite;
    this.onWrite = options.onWrite;
  }

  /** A field of the stored value. */
  get(name: Name): number {
    return fieldValue(this.fields[name], this.value);
  }

  is(name: Name): boolean {
    return (this.value & this.fields[name].mask) !== 0;
  }

  /** Changes a field as the hardware does, whatever its write rule. */
  set(name: Name, value: number | boolean): void {
    this.value = withField(this.fields[name], this.value, Number(value));
  }

  /** The value, unsigned, with no effect on anything. */
  peek(): number {
    return this.compute ? this.compute() >>> 0 : this.value;
  }

  /** A bus read: `peek`, then its effect. */
  read(): number {
    const value = this.peek();
    this.onRead?.();
    return value;
  }

  /** A bus write. */
  write(data: number, lanes: number = ALL_LANES): void {
    this.beforeWrite?.();
    const written = (data & lanes) >>> 0;
    const previous = this.value;
    const { plain, oneToClear, zeroToClear, setOnly } = (this.masks ??= this.findMasks());
    const cleared = (plain & lanes) | (oneToClear & written) | (zeroToClear & lanes & ~written);
    this.value = ((previous & ~cleared) | (written & (plain | setOnly))) >>> 0;
    this.onWrite?.(written, previous, lanes);
  }

  /** The bits that follow one write rule. */
  maskOf(rule: WriteRule): number {
    let mask = 0;
    for (const name in this.fields) if (this.fields[name].write === rule) mask |= this.fields[name].mask;
    return mask;
  }

  private findMasks(): Masks {
    return {
      plain: Object.keys(this.fields).length === 0 ? -1 : this.maskOf('plain'),
      oneToClear: this.maskOf('oneToClear'),
      zeroToClear: this.maskOf('zeroToClear'),
      setOnly: this.maskOf('setOnly'),
    };
  }
}
