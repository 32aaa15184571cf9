import type { AccessBreak, CodePlace } from './code';

export interface FieldFacts {
  readonly name: string;
  readonly lsb: number;
  readonly width: number;
  readonly description: string;
  readonly write: 'plain' | 'never' | 'oneToClear' | 'zeroToClear' | 'setOnly' | 'trigger';
  readonly values?: Readonly<Record<number, string>>;
}

export interface RegisterFacts {
  /** Its place in the model's `values`. */
  readonly index: number;
  readonly name: string;
  readonly address: number;
  readonly description: string;
  readonly access: 'read-write' | 'read-only' | 'write-only';
  readonly reset: number;
  /** Whether the firmware's reads change something. The panel's never do. */
  readonly readHasEffect: boolean;
  /** The small RAM that it is a word of. */
  readonly elementOf?: string;
  /** Lowest bit first. */
  readonly fields: readonly FieldFacts[];
}

export interface BlockFacts {
  readonly name: string;
  readonly description: string;
  readonly base: number;
  /** Its filter in the Pins panel. */
  readonly pins?: string;
  /** The VIC source that it requests. */
  readonly interrupt?: string;
  readonly registers: readonly RegisterFacts[];
}

export interface BlockState {
  readonly summary: string;
  readonly powered: boolean;
  readonly fifos: readonly { readonly name: string; readonly capacity: number; readonly words: readonly number[] }[];
}

export interface ClockRow {
  readonly name: string;
  readonly depth: number;
  /** Missing while the clock is stopped. */
  readonly frequency?: string;
  readonly detail: string;
  readonly register?: string;
}

export interface RegistersModel {
  readonly device: string;
  readonly blocks: readonly BlockFacts[];
  /** One for each of `blocks`. */
  readonly states: readonly BlockState[];
  readonly values: readonly number[];
  /** The values at the last stop. */
  readonly before?: readonly number[];
  readonly clocks: readonly ClockRow[];
  /** What last wrote each open register. `outside` is the debugger or DMA. */
  readonly writers: Readonly<Record<string, CodePlace | 'outside' | undefined>>;
  readonly breaks: readonly AccessBreak[];
}

export type RegistersAction =
  | { readonly kind: 'write'; readonly register: string; readonly value: number }
  /** Gives the bits under `mask` those of `value`, and leaves all others as they are. */
  | { readonly kind: 'edit'; readonly register: string; readonly mask: number; readonly value: number }
  | { readonly kind: 'whoWrote'; readonly register: string }
  | { readonly kind: 'break'; readonly register: string; readonly access: AccessBreak['access']; readonly on: boolean };

export interface RegistersPanel {
  /** The registers whose details are showing. */
  query: { readonly open: readonly string[] };
  model: RegistersModel;
  action: RegistersAction;
}

/** A register with its value now, for a hover. */
export interface RegisterReading {
  readonly block: string;
  readonly facts: RegisterFacts;
  readonly value: number;
}

export function valueOfField({ lsb, width }: FieldFacts, registerValue: number): number {
  return ((registerValue >>> lsb) & (-1 >>> (32 - width))) >>> 0;
}

/** `7:4`, or `3`. */
export function bitRange({ lsb, width }: FieldFacts): string {
  return width === 1 ? `${lsb}` : `${lsb + width - 1}:${lsb}`;
}
