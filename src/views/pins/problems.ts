import type { Machine } from '../../machine/machine';
import type { PinDescription } from '../../peripherals/pins/pin-description';
import type { PinProblem } from '../../protocol/pins';
import type { Peripheral } from '../../sim/peripheral';

/** A field of the block's register whose name ends in `suffix`. */
type ReadField = (suffix: string, field: string) => number;

/** What a block needs once it is in use. Of the signals in one inner list, any will do. */
type Needs = (read: ReadField, unit: string) => string[][];

const each = (...signals: string[]): string[][] => signals.map((signal) => [signal]);

const NEEDS: Readonly<Partial<Record<string, Needs>>> = {
  // Five-bit characters are what reset leaves, and nobody chooses them.
  UART: (read, n) => (read('LCR', 'WLS') ? [[`TXD${n}`, `RXD${n}`]] : []),
  SPI: (read) => (read('SPCR', 'MSTR') ? [['SCK'], ['MOSI', 'MISO']] : []),
  SSP: (read, n) => (read('CR1', 'SSE') && !read('CR1', 'LBM') ? [[`SCK${n}`], [`MOSI${n}`, `MISO${n}`]] : []),
  I2C: (read, n) => (read('CONSET', 'I2EN') ? each(`SDA${n}`, `SCL${n}`) : []),
  PWM: (read, n) =>
    [1, 2, 3, 4, 5, 6].flatMap((output) => (read('PCR', `PWMENA${output}`) ? each(`PWM${n}[${output}]`) : [])),
  ADC: (read) =>
    [0, 1, 2, 3, 4, 5, 6, 7].flatMap((input) =>
      read('CR', 'PDN') && (read('CR', 'SEL') >> input) & 1 ? each(`AD0[${input}]`) : [],
    ),
  MCI: (read) => (read('Clock', 'Enable') ? each('MCICLK', 'MCICMD', 'MCIDAT0') : []),
};

function missingSignals(block: Peripheral, routed: ReadonlySet<string | undefined>): string[][] {
  const [, kind, unit] = /^(.*?)(\d?)$/.exec(block.name) as string[];
  const read: ReadField = (suffix, field) => {
    const register = block.registers.find(({ name }) => name.endsWith(suffix));
    return register ? (register.peek() & register.fields[field].mask) >>> register.fields[field].lsb : 0;
  };
  const needs = block.powered ? (NEEDS[kind]?.(read, unit) ?? []) : [];
  return needs.filter((signals) => !signals.some((signal) => routed.has(signal)));
}

/** What is wrong with one pin's function. */
export function pinProblem({
  name,
  reserved,
  functions,
  selected,
  sharedWith,
  pinsel,
}: PinDescription): string | undefined {
  if (reserved)
    return `${name} has a reserved function. Change bits ${pinsel.lsb + 1}:${pinsel.lsb} of ${pinsel.register}.`;
  if (sharedWith.length === 0) return undefined;
  return `${functions[selected]} is routed to ${[name, ...sharedWith].sort().join(' and ')}. Choose one.`;
}

/** Wrong functions, and blocks that are in use with no pin. */
export function pinProblems(machine: Machine, pins: readonly PinDescription[]): PinProblem[] {
  const problems = new Map<string, string>();
  for (const pin of pins) {
    const text = pinProblem(pin);
    if (text && !problems.has(text)) problems.set(text, pin.name);
  }
  const routed = new Set(pins.map(({ functions, selected }) => functions[selected]));
  for (const block of machine.registers.peripherals) {
    for (const signals of missingSignals(block, routed)) {
      const places = pins.filter(({ functions }) => functions.includes(signals[0])).map(({ name }) => name);
      const missing = signals.length > 1 ? `neither ${signals.join(' nor ')} has a pin` : `${signals[0]} has no pin`;
      const fix = places.length > 0 ? ` ${signals[0]} can go on ${places.join(' or ')}.` : '';
      problems.set(`${block.name} is in use, but ${missing}.${fix}`, block.name);
    }
  }
  const lcd = machine.chip.lcd?.control.is('LcdEn') && machine.chip.pins.lcdPinsProblem();
  if (lcd) problems.set(lcd, 'LCD');
  return [...problems].map(([text, target]) => ({ text, target }));
}
