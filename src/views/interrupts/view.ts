import { EXCEPTIONS } from '../../cpu/exceptions';
import { MODE_NAMES, Status } from '../../cpu/isa/status';
import type { Machine } from '../../machine/machine';
import { INTERRUPT_SOURCES } from '../../peripherals/vic';
import type { SourceAspect, SourceRow } from '../../protocol/interrupts';
import { duration } from '../../sim/notation';
import { writeRegister } from '../registers/edit';
import type { View, ViewContext } from '../view';
import { chainOf } from './chain';

type Settings = Pick<SourceRow, Exclude<SourceAspect, 'handler'>> & { readonly handler: number };

function settingsOf({ machine }: ViewContext): Settings[] {
  const { vic } = machine.chip;
  const raw = vic.raw.peek();
  return INTERRUPT_SOURCES.map(([name], channel) => ({
    raw: ((raw >>> channel) & 1) === 1,
    enabled: vic.enable.is(name),
    fiq: vic.select.is(name),
    priority: vic.priorities[channel].value,
    handler: vic.select.is(name) ? EXCEPTIONS.fiq.vector : vic.vectors[channel].value,
    count: vic.timing.of(channel).count,
  }));
}

function rowOf({ machine, program }: ViewContext, channel: number, now: Settings, before = now): SourceRow {
  const { vic } = machine.chip;
  const [name, description] = INTERRUPT_SOURCES[channel];
  const { worstLatency, spent } = vic.timing.of(channel);
  const pending = now.raw && now.enabled;
  const inService =
    ((vic.timing.inFiq >>> channel) & 1) === 1 || vic.inService.some((each) => each.channel === channel);
  return {
    ...now,
    channel,
    name,
    description,
    soft: vic.soft.is(name),
    handler: now.handler === 0 ? undefined : program.placeOf(now.handler),
    state: inService ? 'in service' : pending ? 'pending' : 'idle',
    worstLatency,
    load: spent / Math.max(vic.timing.elapsed, 1),
    changed: (Object.keys(now) as SourceAspect[]).filter((aspect) => now[aspect] !== before[aspect]),
  };
}

function timingOf(machine: Machine, channel: number): string[] {
  const { count, lastLatency, worstLatency, spent, longest } = machine.chip.vic.timing.of(channel);
  if (count === 0) return [];
  const both = (cycles: number): string =>
    `${Math.round(cycles)} cycles (${duration(Number((cycles / machine.sim.scheduler.cpuHz).toPrecision(3)))})`;
  const latency = `Latency: ${both(lastLatency)} last time, ${both(worstLatency)} at worst`;
  if (spent === 0) return [latency];
  return [latency, `In service: ${both(spent / count)} on average, ${both(longest)} at most`];
}

export const interruptsView: View<'interrupts', readonly Settings[]> = {
  rate: 10,
  remember: settingsOf,

  render(context, { open }, before) {
    const { machine } = context;
    const { cpsr, mode } = machine.cpu.registers;
    const sources = settingsOf(context).map((now, channel) => rowOf(context, channel, now, before?.[channel]));
    return {
      sources,
      mode: MODE_NAMES[mode] ?? 'Invalid',
      irqMasked: (cpsr & Status.IrqMasked) !== 0,
      fiqMasked: (cpsr & Status.FiqMasked) !== 0,
      nesting: [
        ...machine.chip.vic.inService.map(({ channel }) => channel),
        ...sources.filter(({ fiq, state }) => fiq && state === 'in service').map(({ channel }) => channel),
      ],
      detail:
        open === undefined
          ? undefined
          : { channel: open, chain: chainOf(context, open), timing: timingOf(machine, open) },
    };
  },

  act({ machine }, { channel, raise }) {
    const { vic } = machine.chip;
    if (raise) vic.raiseOnce(channel);
    else writeRegister(machine, vic.softClear, 1 << channel);
  },
};
