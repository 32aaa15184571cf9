/** VDD(3V3), which is also the analogue reference on most boards. */
export const SUPPLY_VOLTS = 3.3;

export type Pull = 'up' | 'down' | 'none';

/** One pin of the chip, as a device on the board sees it. */
export interface Pad {
  /** Such as `P0.10`. */
  readonly name: string;
  /** The logic level. It is low while the pin has an analogue function. */
  readonly level: boolean;
  readonly volts: number;
  /** The share of the time that the pin is high: a fraction under a running PWM or match output, else 0 or 1. */
  readonly duty: number;
  /** The frequency of the PWM or match output that has the pin; 0 while that stands still, undefined without one. */
  readonly waveformHz: number | undefined;
  /** Undefined while the chip leaves the pin alone. */
  readonly chipDrive: 'high' | 'low' | 'analogue' | undefined;
  /** The resistor that PINMODE selects. */
  readonly chipPull: Pull;
  /** The function that PINSEL selects, such as `GPIO` or `SSEL0`; undefined for a reserved one. */
  readonly selected: string | undefined;
  /** Drives the pin or lets go of it. The chip and the user prevail; among devices, the lowest voltage does. */
  drive(level: boolean | undefined): void;
  driveVolts(volts: number | undefined): void;
  /** A resistor on the board, which is stronger than the chip's. */
  pull(pull: Pull): void;
  /** `listener` runs when `level` has changed. A PWM that is listened to costs an event an edge; `duty` is free. */
  onChange(listener: (level: boolean) => void): void;
  /**
   * `listener` runs when `chipDrive`, `chipPull`, `selected` or the DAC's voltage may have changed. Without
   * `waveformEdges` a PWM or match output costs no events, and its edges are heard only if someone else expects them.
   */
  onChipChange(listener: () => void, options?: { waveformEdges: boolean }): void;
}

export interface Pads {
  hasPin(name: string): boolean;
  /** A connection of its own for `owner`, who asks once for each pin. An unknown pin is an `InputError`. */
  pad(name: string, owner: string): Pad;
}

/** `changed` holds the watched pins whose level is new. Both are signed 32-bit masks. */
export type PortListener = (levels: number, changed: number) => void;

export interface PortWatch {
  /** Chooses the pins that are listened to, without telling the listener anything. */
  setMask(mask: number): void;
  stop(): void;
}

/** The 32 pads of one port, a bit each. */
export interface PortPads {
  /** The pins that the part has. */
  readonly present: number;
  readonly levels: number;
  /** The pins that PINSEL leaves to GPIO. */
  readonly gpio: number;
  /** The pins that GPIO has as outputs. */
  readonly gpioOutputs: number;
  /** What GPIO puts on the pins that PINSEL leaves to it. */
  driveGpio(direction: number, output: number): void;
  /** Makes sure that the next change of `levels` comes with an event, so that a loop which polls it sees the change. */
  expectEdge(): void;
  watch(mask: number, listener: PortListener): PortWatch;
}
