/** One alternate function of the pins, such as TXD0 or CAP1[0], as its peripheral sees it. */
export interface PinSignal {
  readonly name: string;
  /** The pins that PINSEL gives it now, such as `P0.2`. */
  readonly pins: readonly string[];
  /** Every pin that could carry it, with the setting that does it, for a diagnostic: "P0.2 (PINSEL0 bits 5:4 = 01)". */
  readonly choices: readonly string[];
  readonly routed: boolean;
  /** The level on its pin; the idle level while it has none. */
  readonly level: boolean;
  /** Drives its pins high or low, or lets go of them. Kept while it has none. */
  drive(level: boolean | undefined): void;
  /** Drives an analogue output. */
  driveVolts(volts: number): void;
  /** `listener` runs when `level` has changed. */
  onChange(listener: (level: boolean) => void): void;
  /** `listener` runs when `pins` has changed. */
  onRouting(listener: () => void): void;
}

/** A peripheral's way to the pins. */
export interface PinSignals {
  /** @param idle The level that the peripheral sees while the signal has no pin; high if left out. */
  signal(name: string, idle?: boolean): PinSignal;
}

/** Where a signal is, and where it could be. */
export type Routing = Pick<PinSignal, 'name' | 'pins' | 'choices' | 'routed'>;

/** For a summary: "TXD0 on P0.2" or "TXD0 not routed". */
export function describeRouting({ name, routed, pins }: Routing): string {
  return routed ? `${name} on ${pins.join(' and ')}` : `${name} not routed`;
}

/** For a diagnostic: each pin that could carry the signal, with its PINSEL bits. */
export function describeChoices({ choices }: Routing): string {
  return choices.join(' or ');
}
