import { bit, bits, type Field, type Fields } from '../../sim/field';

export const CHANNELS = [0, 1, 2, 3, 4, 5, 6, 7];

/** A conversion of ten bits takes this many A/D clocks, and each bit less saves one. */
export const FULL_CLOCKS = 11;

export const START_NOW = 1;
/** The signals that the START values from 2 on wait for. */
export const TRIGGERS = ['P2.10', 'P1.27', 'MAT0[1]', 'MAT0[3]', 'MAT1[0]', 'MAT1[1]'] as const;
export const FIRST_TRIGGER = 2;

const STARTS = ['No start', 'Now', ...TRIGGERS.map((name) => `On an edge of ${name}`)];
const ACCURACIES = Array.from({ length: 8 }, (_, n) => `${FULL_CLOCKS - n} clocks, ${FULL_CLOCKS - 1 - n} bits`);
const NEVER = { write: 'never' } as const;

function perChannel(name: string, fieldOf: (channel: number) => Field): Fields {
  return Object.fromEntries(CHANNELS.map((n) => [`${name}${n}`, fieldOf(n)]));
}

export const CONTROL = {
  SEL: bits(7, 0, 'The channels to convert, a bit each'),
  CLKDIV: bits(15, 8, 'The A/D clock is PCLK divided by this plus one, and at most 4.5 MHz'),
  BURST: bit(16, 'Converts the selected channels over and over'),
  CLKS: bits(19, 17, 'Speed and accuracy in burst mode', { values: { ...ACCURACIES } }),
  PDN: bit(21, 'Power', { values: { 0: 'Powered down', 1: 'Working' } }),
  START: bits(26, 24, 'When a single conversion starts', { values: { ...STARTS } }),
  EDGE: bit(27, 'The edge that starts a conversion', { values: { 0: 'Rising', 1: 'Falling' } }),
};

export const RESULT = {
  V_VREF: bits(15, 6, 'The input in 1024ths of VREF', NEVER),
  OVERRUN: bit(30, 'A burst result was replaced unread; reading clears this', NEVER),
  DONE: bit(31, 'A new result is here; reading clears this', NEVER),
};

export const GLOBAL_RESULT = { ...RESULT, CHN: bits(26, 24, 'The channel of the result', NEVER) };

export const INTERRUPT_ENABLE: Fields = {
  ...perChannel('ADINTEN', (n) => bit(n, `DONE of channel ${n} interrupts`)),
  ADGINTEN: bit(8, 'DONE in AD0GDR interrupts'),
};

export const STATUS: Fields = {
  ...perChannel('DONE', (n) => bit(n, `DONE of channel ${n}`, NEVER)),
  ...perChannel('OVERRUN', (n) => bit(8 + n, `OVERRUN of channel ${n}`, NEVER)),
  ADINT: bit(16, 'The interrupt request', NEVER),
};
