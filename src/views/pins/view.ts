import type { PinDescription } from '../../peripherals/pins/pin-description';
import type { PinPackage } from '../../peripherals/pins/pin-table';
import type { PinAspect, PinFunction, PinRow, PinsModel } from '../../protocol/pins';
import type { View } from '../view';
import { blockOfFunction, registersOfPin } from './blocks';
import { pinProblem, pinProblems } from './problems';

const PACKAGES: Readonly<Record<PinPackage, PinsModel['package']>> = {
  lqfp208: { name: 'LQFP208', kind: 'quad', perSide: 52 },
  tfbga208: { name: 'TFBGA208', kind: 'grid', perSide: 17 },
  tfbga180: { name: 'TFBGA180', kind: 'grid', perSide: 14 },
  lqfp144: { name: 'LQFP144', kind: 'quad', perSide: 36 },
  lqfp100: { name: 'LQFP100', kind: 'quad', perSide: 25 },
};

const ASPECTS: readonly PinAspect[] = ['selected', 'pull', 'direction', 'level'];
const RESERVED: PinFunction = { name: 'Reserved', block: '' };

function readingOf({ volts, duty, forcedVolts }: PinDescription, { block }: PinFunction): string | undefined {
  if (duty > 0 && duty < 1) return `${Number((100 * duty).toFixed(1))} %`;
  const between = volts === forcedVolts && volts > 0 && volts !== 3.3;
  return block === 'ADC' || block === 'DAC' || between ? `${volts.toFixed(2)} V` : undefined;
}

function rowOf(pin: PinDescription, pinPackage: PinPackage, before: PinDescription | undefined): PinRow {
  const { name, port, selected, pull, direction, level, forcedVolts, pinsel, pinmode } = pin;
  const functions = pin.functions.map((name) => (name ? { name, block: blockOfFunction(name) } : RESERVED));
  return {
    name,
    port,
    position: pin.positions[pinPackage] ?? '',
    functions,
    selected,
    registers: registersOfPin(functions[selected].block, port),
    pull,
    direction,
    level,
    reading: readingOf(pin, functions[selected]),
    forcedVolts,
    pinsel,
    pinmode,
    problem: pinProblem(pin),
    changed: before ? ASPECTS.filter((aspect) => before[aspect] !== pin[aspect]) : [],
  };
}

export const pinsView: View<'pins', readonly PinDescription[]> = {
  rate: 10,
  remember: ({ machine }) => machine.chip.pins.describe(),

  render({ machine }, _, before) {
    const { name, pinPackage } = machine.board.part;
    const pins = machine.chip.pins.describe();
    return {
      device: name,
      package: PACKAGES[pinPackage],
      pins: pins.map((pin, n) => rowOf(pin, pinPackage, before?.[n])),
      problems: pinProblems(machine, pins),
    };
  },

  act: ({ machine }, { pin, drive }) => machine.chip.pins.drive(pin, drive),
};
