import type { Routing } from './pin-signal';

/** An output that is computed from time, such as a PWM channel. Its edges cost events only while someone expects them. */
export interface Waveform {
  readonly level: boolean;
  /** The share of the time that it is high. */
  readonly duty: number;
  /** Periods a second; 0 while it does not repeat in time. */
  readonly hz: number;
  /** Asks for one call of the listeners, no later than the next edge. Asking again before then does nothing. */
  expectEdge(): void;
  /** `listener` runs when `level` may have changed, and calls `expectEdge` if it wants to hear more. */
  onChange(listener: () => void): void;
}

export interface WaveformPins {
  /** Puts `waveform` on whichever pins PINSEL gives to the signal `name`. Some signals, such as MAT0[3], have none. */
  carry(name: string, waveform: Waveform): Routing;
}
