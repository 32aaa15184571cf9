import type { Recording } from '../../machine/recorder/recording';
import { FIRST, type Signal } from '../../machine/recorder/signals';
import type { Track } from '../../machine/recorder/track';
import type { Gauge } from '../../machine/recorder/variables';
import type { PinDescription } from '../../peripherals/pins/pin-description';
import { INTERRUPT_SOURCES } from '../../peripherals/vic';
import type { Lane, LaneTitle } from '../../protocol/timeline';
import { blockOfFunction } from '../pins/blocks';
import type { ViewContext } from '../view';

/** What a lane is drawn from. */
export interface Source extends LaneTitle, Pick<Lane, 'link'> {
  readonly signal: Signal;
  readonly track: Track;
  /** For an interrupt. */
  readonly service?: { readonly signal: Signal; readonly track: Track; readonly handler: number };
  /** For a variable. */
  readonly gauge?: Gauge;
  /** Whether it shows without being asked for. */
  readonly inUse: boolean;
}

/** The pins of a memory bus or a display are many, and have no waveform here. Those of a bus have its lane instead. */
function isPinInUse({ direction, functions, selected }: PinDescription, { length }: Track): boolean {
  if (direction !== 'peripheral') return direction === 'output' || length > 1;
  return /^(TXD|PWM|MAT|CAP|PCAP|EINT)/.test(functions[selected] ?? '') || length > 3;
}

/** Every signal of the chip, in the order of the lanes. */
export function sourcesOf({ machine }: ViewContext, { signals, tracks }: Recording): Source[] {
  const { pins, vic } = machine.chip;
  const of = (number: number): Pick<Source, 'name' | 'signal' | 'track'> => ({
    name: signals[number].name,
    signal: signals[number],
    track: tracks[number],
  });
  const pinSources = pins.describe().map((pin): Source => {
    const base = of(FIRST.pin + 32 * pin.port + pin.bit);
    const detail = pin.direction === 'peripheral' ? (pin.functions[pin.selected] ?? 'reserved') : pin.direction;
    const isMemoryOrDisplay = ['EMC', 'LCD'].includes(blockOfFunction(detail));
    const inUse = !isMemoryOrDisplay && isPinInUse(pin, base.track);
    return { ...base, kind: 'pin', detail, link: { panel: 'pins', target: pin.name }, inUse };
  });
  const interrupts = INTERRUPT_SOURCES.map(([name], channel): Source => {
    const service = { ...of(FIRST.service + channel), handler: vic.select.is(name) ? 0 : vic.vectors[channel].value };
    return {
      ...of(FIRST.request + channel),
      kind: 'interrupt',
      detail: vic.select.is(name) ? 'FIQ' : 'IRQ',
      link: { panel: 'interrupts', target: name },
      service,
      inUse: vic.enable.is(name) || service.track.length > 1,
    };
  });
  const dac: Source = {
    ...of(FIRST.volts),
    kind: 'analogue',
    detail: 'DAC',
    link: { panel: 'registers', target: 'DAC' },
    inUse: tracks[FIRST.volts].length > 1,
  };
  const buses = signals.slice(FIRST.uart).map(({ kind, name }, n): Source => {
    const base = of(FIRST.uart + n);
    const link: Lane['link'] = {
      panel: kind === 'i2c' ? 'pins' : 'registers',
      target: name.split(' ').at(kind === 'i2c' ? -1 : 0) ?? '',
    };
    return { ...base, kind: 'bus', detail: '', link, inUse: base.track.length > 0 };
  });
  return [...interrupts, ...buses, dac, ...pinSources];
}
