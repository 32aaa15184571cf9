/** What the LCDM field of PINSEL11 selects. */
export const LCD_MODES = {
  0: '4-bit STN, single panel',
  1: '8-bit or colour STN, single panel',
  2: '4-bit STN, dual panel',
  3: '8-bit or colour STN, dual panel',
  4: 'TFT, 4:4:4',
  5: 'TFT, 5:6:5',
  6: 'TFT, 1:5:5:5',
  7: 'TFT, 24 bits',
};

/** The PINSEL value that the LCD takes over, and the signal in every mode. */
const CONTROL_PINS: Readonly<Record<string, readonly [number, string]>> = {
  'P2.0': [3, 'LCDPWR'],
  'P2.1': [3, 'LCDLE'],
  'P2.2': [3, 'LCDDCLK'],
  'P2.3': [3, 'LCDFP'],
  'P2.4': [3, 'LCDENAB'],
  'P2.5': [3, 'LCDLP'],
  'P2.11': [1, 'LCDCLKIN'],
};

/** The PINSEL value that the LCD takes over, and the LCDVD line in each of the eight modes. */
const DATA_PINS: Readonly<Record<string, readonly [number, string]>> = {
  'P0.4': [1, ' -  -  -  -  -  -  -  0'],
  'P0.5': [1, ' -  -  -  -  -  -  -  1'],
  'P0.6': [1, ' -  -  -  -  -  -  -  8'],
  'P0.7': [1, ' -  -  -  -  -  -  -  9'],
  'P0.8': [1, ' -  -  -  -  -  -  - 16'],
  'P0.9': [1, ' -  -  -  -  -  -  - 17'],
  'P1.20': [1, ' -  -  -  6  - 10 10 10'],
  'P1.21': [1, ' -  -  -  7  - 11 11 11'],
  'P1.22': [1, ' -  -  -  8 12 12 12 12'],
  'P1.23': [1, ' -  -  -  9 13 13 13 13'],
  'P1.24': [1, ' -  -  - 10 14 14 14 14'],
  'P1.25': [1, ' -  -  - 11 15 15 15 15'],
  'P1.26': [1, ' -  -  - 12 20 20 20 20'],
  'P1.27': [1, ' -  -  - 13 21 21 21 21'],
  'P1.28': [1, ' -  -  - 14 22 22 22 22'],
  'P1.29': [1, ' -  -  - 15 23 23 23 23'],
  'P2.6': [3, ' 0  0  0  0  4  4  4  4'],
  'P2.7': [3, ' 1  1  1  1  5  5  5  5'],
  'P2.8': [3, ' 2  2  2  2  6  6  6  6'],
  'P2.9': [3, ' 3  3  3  3  7  7  7  7'],
  'P2.12': [1, ' -  4  8  4  -  3 18 18'],
  'P2.13': [1, ' -  5  9  5  - 19 19 19'],
  'P4.28': [2, ' -  6 10  -  -  -  2  2'],
  'P4.29': [2, ' -  7 11  -  -  -  3  3'],
};

export interface LcdFunction {
  /** The PINSEL value whose usual function gives way. */
  readonly slot: number;
  /** The signal by LCDM; undefined where the mode has no use for the pin. */
  readonly byMode: readonly (string | undefined)[];
}

export function lcdFunctionOf(pin: string): LcdFunction | undefined {
  if (pin in CONTROL_PINS) {
    const [slot, signal] = CONTROL_PINS[pin];
    return { slot, byMode: Object.keys(LCD_MODES).map(() => signal) };
  }
  if (!(pin in DATA_PINS)) return undefined;
  const [slot, lines] = DATA_PINS[pin];
  const cells = lines.trim().split(/ +/);
  return { slot, byMode: cells.map((line) => (line === '-' ? undefined : `LCDVD[${line}]`)) };
}
