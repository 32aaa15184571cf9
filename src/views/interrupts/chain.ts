import { Status } from '../../cpu/isa/status';
import type { Machine } from '../../machine/machine';
import { INTERRUPT_SOURCES } from '../../peripherals/vic';
import type { ChainLink } from '../../protocol/interrupts';
import { fieldValue } from '../../sim/field';
import { hex } from '../../sim/notation';
import type { Peripheral } from '../../sim/peripheral';
import type { ViewContext } from '../view';
import { FEEDERS, type Feeder, type FieldSet } from './flags';

function link(title: string, register: string | undefined, passes: boolean, good: string, bad: string): ChainLink {
  return { title, register, state: passes ? 'passes' : 'blocks', detail: passes ? good : bad };
}

/** The fields that are not 0, in words, and the first register that has one. */
function setFields(block: Peripheral, sets: readonly FieldSet[]): { register: string; text: string } {
  const found = sets.map(([name, wanted]) => {
    const register = block.registers.find((each) => each.name === name);
    const fields = Object.entries(register?.fields ?? {}).flatMap(([fieldName, field]) => {
      const value = fieldValue(field, register?.peek() ?? 0);
      if (value === 0 || wanted?.test(fieldName) === false) return [];
      return field.width === 1 ? fieldName : `${fieldName} = ${field.values?.[value] ?? value}`;
    });
    return { register: name, text: fields.join(', ') };
  });
  return found.find(({ text }) => text) ?? found[0];
}

function blockLinks({ enables, flags }: Feeder, block: Peripheral, requested: boolean): ChainLink[] {
  const links: ChainLink[] = [];
  const { name, power } = block;
  if (power) {
    const off = `${name} is powered off. Set ${power.name} (bit ${power.bit}).`;
    links.push(link(`${name} power`, 'PCONP', block.powered, `${power.name} is set`, off));
  }
  if (enables.length > 0) {
    const { register, text } = setFields(block, enables);
    links.push(link(`${name} enable`, register, text !== '', text, `No interrupt is enabled in ${name}.`));
  }
  const { register, text } = setFields(block, flags);
  const raised = requested && text !== '';
  const detail = raised ? text : `Not set. ${name}: ${block.summary()}`;
  return [...links, { title: `${name} flag`, register, state: raised ? 'passes' : 'waiting', detail }];
}

/** Of the blocks that share a channel, the one that gets furthest is the one that the firmware means. */
function requestLinks(machine: Machine, channel: number): ChainLink[] {
  const { vic } = machine.chip;
  const [source] = INTERRUPT_SOURCES[channel];
  const raw = ((vic.raw.peek() >>> channel) & 1) === 1;
  if (vic.soft.is(source)) return [link('Request', 'VICSoftInt', true, 'Made by software', '')];
  const chains = FEEDERS.filter((feeder) => feeder.source === source).flatMap((feeder) => {
    const block = machine.registers.peripherals.find(({ name }) => name === feeder.block);
    return block ? [blockLinks(feeder, block, raw)] : [];
  });
  const score = (links: ChainLink[]): number =>
    links.reduce((sum, { state }) => sum + { passes: 1, waiting: 0, blocks: -3 }[state], 0) +
    (links.every(({ state }) => state === 'passes') ? 10 : 0);
  const best = chains.sort((a, b) => score(b) - score(a)).at(0);
  const detail = raw ? 'Made' : 'None';
  return best ?? [{ title: 'Request', register: 'VICRawIntr', state: raw ? 'passes' : 'waiting', detail }];
}

function priorityLink(machine: Machine, channel: number): ChainLink {
  const { vic } = machine.chip;
  const priority = vic.priorities[channel].value;
  if (((vic.priorityMask.value >> priority) & 1) === 0) {
    return link('Priority', 'VICSWPriorityMask', false, '', `Level ${priority} is masked. Set bit ${priority}.`);
  }
  const register = vic.priorities[channel].name;
  const serving = vic.inService.at(-1);
  if (!serving || priority < serving.priority) return link('Priority', register, true, `Level ${priority}`, '');
  const [name] = INTERRUPT_SOURCES[serving.channel];
  if (machine.cpu.exceptions.active.some(({ kind }) => kind === 'irq')) {
    const detail = `${name} is in service at level ${serving.priority}, until VICAddress is written.`;
    return { title: 'Priority', register, state: 'waiting', detail };
  }
  return link('Priority', 'VICAddress', false, '', `The handler of ${name} returned without writing VICAddress.`);
}

function maskLink({ cpu }: Machine, fiq: boolean): ChainLink {
  const [bit, mask] = fiq ? ['F', Status.FiqMasked] : ['I', Status.IrqMasked];
  const masked = (cpu.registers.cpsr & mask) !== 0;
  // A handler runs masked, but its return brings back the mask of the code that it interrupted.
  const outermost = cpu.exceptions.active.at(0);
  if (masked && outermost && (outermost.cpsr & mask) === 0) {
    return { title: 'CPSR', state: 'waiting', detail: `The ${bit} bit is set until the running handler returns.` };
  }
  const bad = `The ${bit} bit is set, which masks every ${fiq ? 'FIQ' : 'IRQ'}.`;
  return link('CPSR', undefined, !masked, `The ${bit} bit is clear`, bad);
}

/** Each condition between a source's peripheral and its handler. */
export function chainOf({ machine, program }: ViewContext, channel: number): ChainLink[] {
  const { vic } = machine.chip;
  const [source] = INTERRUPT_SOURCES[channel];
  const fiq = vic.select.is(source);
  const enabled = `Enabled as ${fiq ? 'FIQ' : 'IRQ'}`;
  const links = [
    ...requestLinks(machine, channel),
    link('VIC enable', 'VICIntEnable', vic.enable.is(source), enabled, `Not enabled. Write 1 to bit ${channel}.`),
  ];
  if (fiq) return [...links, maskLink(machine, true)];
  const { name, value } = vic.vectors[channel];
  const handler = link('Handler', name, value !== 0, program.placeOf(value).name ?? hex(value), 'The vector is 0.');
  return [...links, priorityLink(machine, channel), maskLink(machine, false), handler];
}
