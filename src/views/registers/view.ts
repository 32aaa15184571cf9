import type { ClockNode } from '../../peripherals/system/clock-tree';
import type { BlockState, ClockRow, RegistersModel } from '../../protocol/registers';
import { frequency } from '../../sim/notation';
import type { Peripheral } from '../../sim/peripheral';
import type { View, ViewContext } from '../view';
import { catalogueOf } from './catalogue';
import { editRegister, registerNamed, writeRegister } from './edit';

function clockRows(nodes: readonly ClockNode[], depth = 0): ClockRow[] {
  return nodes.flatMap(({ name, hz, detail, register, children }) => [
    { name, depth, frequency: hz > 0 ? frequency(hz) : undefined, detail, register },
    ...clockRows(children, depth + 1),
  ]);
}

function stateOf(block: Peripheral): BlockState {
  // The real-time clock goes on with a supply of its own.
  const works = block.powered || block.answersUnpowered !== undefined;
  return { summary: works ? block.summary() : 'powered off', powered: block.powered, fifos: block.fifos() };
}

function valuesOf({ machine }: ViewContext): number[] {
  return catalogueOf(machine).registers.map((register) => register.peek());
}

function writersOf({ machine, program }: ViewContext, names: readonly string[]): RegistersModel['writers'] {
  const open = catalogueOf(machine).registers.filter(({ name }) => names.includes(name));
  return Object.fromEntries(
    open.map((register) => {
      const writer = machine.lastWrites.of(register);
      return [register.name, typeof writer === 'number' ? program.placeOf(writer) : writer];
    }),
  );
}

export const registersView: View<'registers', readonly number[]> = {
  rate: 10,
  remember: valuesOf,

  render(context, { open }, before) {
    const { machine, program } = context;
    return {
      device: machine.board.part.name,
      blocks: catalogueOf(machine).blocks,
      states: machine.registers.peripherals.map(stateOf),
      values: valuesOf(context),
      before,
      clocks: clockRows(machine.chip.system.clockTree()),
      writers: writersOf(context, open),
      breaks: program.breaks(),
    };
  },

  act({ machine, program }, action) {
    const register = registerNamed(machine, action.register);
    if (action.kind === 'write') writeRegister(machine, register, action.value);
    else if (action.kind === 'edit') editRegister(machine, register, action.mask, action.value);
    else if (action.kind === 'whoWrote') program.goToWriter(register.name, register.address, 4);
    else {
      const { name: label, address } = register;
      const { access, on } = action;
      const others = program.breaks().filter((each) => each.label !== label || each.access !== access);
      program.setBreaks(on ? [...others, { label, address, length: 4, access }] : others);
    }
  },
};
