/** Two bits of PINSEL or PINMODE. */
export interface PinBits {
  readonly register: string;
  readonly lsb: number;
  readonly value: number;
}

export interface PinFunction {
  readonly name: string;
  /** Empty for a reserved value. */
  readonly block: string;
}

export type PinAspect = 'selected' | 'pull' | 'direction' | 'level';

export interface PinRow {
  readonly name: string;
  readonly port: number;
  /** The pin's number, or its ball. */
  readonly position: string;
  /** By PINSEL value. */
  readonly functions: readonly PinFunction[];
  readonly selected: number;
  /** The block or the register behind the selected function. Empty for a reserved one. */
  readonly registers: string;
  readonly pull: 'up' | 'down' | 'none';
  readonly direction: 'input' | 'output' | 'peripheral';
  readonly level: boolean;
  /** Given where a level does not say it all: an analogue pin, or a waveform's duty cycle. */
  readonly reading?: string;
  /** The voltage that the user applies. */
  readonly forcedVolts?: number;
  readonly pinsel: PinBits;
  readonly pinmode?: PinBits;
  readonly problem?: string;
  /** What differs from the last stop. */
  readonly changed: readonly PinAspect[];
}

export interface PinProblem {
  readonly text: string;
  /** A pin or a block to look at. */
  readonly target: string;
}

export interface PinsModel {
  readonly device: string;
  readonly package: { readonly name: string; readonly kind: 'quad' | 'grid'; readonly perSide: number };
  readonly pins: readonly PinRow[];
  readonly problems: readonly PinProblem[];
}

export interface PinsPanel {
  query: null;
  model: PinsModel;
  /** A number is a voltage. */
  action: { readonly pin: string; readonly drive: 'high' | 'low' | 'release' | number };
}
