import { IRC_HZ } from '../../sim/simulation';
import type { ClockGenerator, ClockSource } from './clock-generator';
import type { MainOscillator } from './main-oscillator';
import type { PeripheralClocks } from './peripheral-clocks';
import type { Pll } from './pll';

/** One clock, and those made from it. */
export interface ClockNode {
  readonly name: string;
  /** 0 while stopped. */
  readonly hz: number;
  /** How it is made from its parent, or why it is stopped. */
  readonly detail: string;
  /** The register that sets it. */
  readonly register?: string;
  readonly children: readonly ClockNode[];
}

export interface ClockTreeParts {
  readonly oscillator: MainOscillator;
  readonly pll: Pll;
  readonly generator: ClockGenerator;
  readonly peripherals: PeripheralClocks;
  readonly rtcHz: number;
  readonly asleep: boolean;
}

function peripheralNodes(peripherals: PeripheralClocks): ClockNode[] {
  const { powerBits, select0, select1 } = peripherals;
  return peripherals.branches.flatMap(({ name, power, clock }) => {
    const label = name === 'CCLK' ? power && powerBits.fields[power].description : name;
    if (label === undefined) return [];
    const off = power !== undefined && !powerBits.is(power);
    const selector = [select0, select1].find(({ fields }) => name in fields);
    const detail = off ? `${power} is off` : `÷ ${peripherals.divisor(name)}`;
    return { name: label, hz: clock.hz, detail, register: ((!off && selector) || powerBits).name, children: [] };
  });
}

function selectedSourceNodes({ pll, generator, peripherals }: ClockTreeParts): ClockNode[] {
  const divided = (name: string, hz: number, divider: ClockGenerator['usbDivider' | 'cpuDivider']): ClockNode => ({
    name,
    hz,
    detail: `÷ ${divider.value + 1}`,
    register: divider.name,
    children: [],
  });
  const outputs = [
    { ...divided('CCLK', generator.cpuHz, generator.cpuDivider), children: peripheralNodes(peripherals) },
    divided('USB clock', generator.usbHz, generator.usbDivider),
  ];
  const node = { name: 'PLL', hz: pll.hz, detail: pll.summary(), register: pll.status.name };
  return pll.connected ? [{ ...node, children: outputs }] : [{ ...node, children: [] }, ...outputs];
}

function mainOscillatorState({ oscillator, asleep }: ClockTreeParts): string {
  if (oscillator.crystalHz === 0) return 'no crystal';
  if (!oscillator.enabled) return 'off';
  if (asleep) return 'asleep';
  return oscillator.ready.level ? 'running' : 'starting';
}

/** The three oscillators, with everything else under the one that is selected. */
export function describeClockTree(parts: ClockTreeParts): ClockNode[] {
  const { generator, oscillator, rtcHz, asleep } = parts;
  const root = (name: ClockSource, hz: number, detail: string, register?: string): ClockNode => ({
    name,
    hz,
    detail,
    register,
    children: name === generator.source ? selectedSourceNodes(parts) : [],
  });
  return [
    root('Internal RC oscillator', asleep ? 0 : IRC_HZ, asleep ? 'asleep' : 'running', 'IRCTRIM'),
    root('Main oscillator', oscillator.hz, mainOscillatorState(parts), 'SCS'),
    root('RTC oscillator', rtcHz, rtcHz > 0 ? 'running' : 'no crystal'),
  ];
}
