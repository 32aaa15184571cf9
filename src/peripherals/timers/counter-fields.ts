import { bit, bits, type Field, type Fields } from '../../sim/field';

/** The bits of one channel in MCR and in CCR; each channel has three. */
export const MATCH_INTERRUPT = 1;
export const MATCH_RESET = 2;
export const MATCH_STOP = 4;
export const CAPTURE_RISING = 1;
export const CAPTURE_FALLING = 2;
export const CAPTURE_INTERRUPT = 4;

export const CAPTURE_CHANNELS = [0, 1];

/** The capture flags lie between those of matches 3 and 4. */
export function matchFlagBit(channel: number): number {
  return channel < 4 ? channel : channel + 4;
}

export function captureFlagBit(channel: number): number {
  return 4 + channel;
}

/** How a timer and a PWM name what they have in common. */
export interface CounterNames {
  /** What every register name begins with. */
  readonly prefix: string;
  readonly matchChannels: readonly number[];
  readonly matchFlag: (channel: number) => string;
  readonly captureFlag: (channel: number) => string;
  /** What the field names of MCR begin with. */
  readonly matchControl: string;
  /** What the interrupt field names of CCR end with. */
  readonly captureInterrupt: string;
  /** The mode field of CTCR. */
  readonly countMode: string;
  /** The fields of TCR beyond enable and reset. */
  readonly moreControls: Fields;
  /** The capture signals that have pins. */
  readonly captureSignals: readonly string[];
}

/** Fields for each of several channels. */
export function perChannel(channels: readonly number[], fieldsOf: (channel: number) => Record<string, Field>): Fields {
  return Object.fromEntries(channels.flatMap((channel) => Object.entries(fieldsOf(channel))));
}

export function flagFields(names: CounterNames): Fields {
  const flag = { write: 'oneToClear' } as const;
  return {
    ...perChannel(names.matchChannels, (n) => ({ [names.matchFlag(n)]: bit(matchFlagBit(n), `Match ${n}`, flag) })),
    ...perChannel(CAPTURE_CHANNELS, (n) => ({ [names.captureFlag(n)]: bit(captureFlagBit(n), `Capture ${n}`, flag) })),
  };
}

export function controlFields(names: CounterNames): Fields {
  return { CE: bit(0, 'The counter runs'), CR: bit(1, 'Holds TC and PC in reset'), ...names.moreControls };
}

export function matchControlFields({ matchChannels, matchControl }: CounterNames): Fields {
  return perChannel(matchChannels, (n) => ({
    [`${matchControl}${n}I`]: bit(3 * n, `Match ${n} interrupts`),
    [`${matchControl}${n}R`]: bit(3 * n + 1, `Match ${n} resets TC`),
    [`${matchControl}${n}S`]: bit(3 * n + 2, `Match ${n} stops the counter`),
  }));
}

export function captureControlFields({ captureInterrupt }: CounterNames): Fields {
  return perChannel(CAPTURE_CHANNELS, (n) => ({
    [`CAP${n}RE`]: bit(3 * n, `A rising edge on input ${n} captures TC`),
    [`CAP${n}FE`]: bit(3 * n + 1, `A falling edge on input ${n} captures TC`),
    [`CAP${n}${captureInterrupt}`]: bit(3 * n + 2, `Capture ${n} interrupts`),
  }));
}

/** The values of the mode field, whose two bits stand for the same edges as those of a capture channel. */
export const COUNT_MODES = ['PCLK', 'Rising edges', 'Falling edges', 'Both edges'];

export function countControlFields({ countMode, captureSignals }: CounterNames): Fields {
  return {
    [countMode]: bits(1, 0, 'What is counted', { values: { ...COUNT_MODES } }),
    CIS: bits(3, 2, 'The input whose edges are counted', { values: { ...captureSignals } }),
  };
}
