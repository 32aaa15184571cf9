import type { Engine } from '../../src/cpu/cpu';
import { parseImage } from '../../src/formats/image';
import type { Board } from '../../src/machine/board';
import { Machine } from '../../src/machine/machine';
import { forbidStorms } from './abuse';
import { Dice } from './dice';
import { inspect } from './inspection';

const SIZE = 0x4000;
const SRAM = 0x40000000;
const IAP = 0x7ffffff1;
const BRANCH_PAST_VECTORS = 0xea00000e;
const RETURN_TO_NEXT = 0xe1b0f00e;
const SEMIHOSTING = 0xef123456;

/** Random words, behind vectors that return from every exception. */
export function wildProgram(dice: Dice): Uint8Array {
  const word = () => {
    const roll = dice.below(64);
    if (roll === 0) return SEMIHOSTING;
    // Short loops get the code translated.
    if (roll < 4) return (dice.below(15) << 28) | 0x0a000000 | (-dice.below(24) & 0xffffff);
    return roll < 32 ? dice.word() : 0xe0000000 | dice.below(0x0a000000);
  };
  const words = Uint32Array.from({ length: SIZE / 4 }, word);
  words.fill(RETURN_TO_NEXT, 0, 8)[0] = BRANCH_PAST_VECTORS;
  return new Uint8Array(words.buffer);
}

/** Puts the CPU somewhere in the random code, with registers that lead to memory and peripherals. */
function scatter({ probe, chip }: Machine, dice: Dice) {
  const registerAddress = () => dice.pick(dice.pick(chip.peripherals).registers).address;
  const value = () => dice.pick([SRAM + dice.below(SIZE), registerAddress(), dice.below(64), dice.word()]);
  probe.setRegister('cpsr', (dice.word() & 0xf00000e0) | dice.pick([0x10, 0x11, 0x12, 0x13, 0x17, 0x1b, 0x1f]));
  for (let register = 0; register < 15; register++) probe.setRegister(register, value());
  probe.setRegister(15, dice.pick([0, SRAM]) + 4 * dice.below(SIZE / 4));
  if (!dice.oneIn(8)) return;
  const call = Uint32Array.from({ length: 5 }, (_, n) => (n === 0 ? 50 + dice.below(9) : value()));
  probe.poke(SRAM + SIZE, new Uint8Array(call.buffer));
  probe.setRegister(0, SRAM + SIZE);
  probe.setRegister('cpsr', 0xf3);
  probe.setRegister(15, IAP - 1);
}

/** Gives the state that it ends in. */
export function runWild(board: Board, seed: number, engine: Engine) {
  const dice = new Dice(seed);
  const machine = new Machine({ board, engine, warmUp: 8, images: [parseImage('wild.bin', wildProgram(dice))] });
  forbidStorms(machine);
  for (let burst = 0; burst < 100; burst++) {
    if (burst % 32 === 0) machine.probe.poke(SRAM, wildProgram(dice));
    scatter(machine, dice);
    const end = machine.cycles + 1500;
    while (machine.runToCycle(end).kind === 'fault');
    if (machine.dozing || dice.oneIn(64)) machine.pressReset(undefined);
  }
  inspect(machine);
  return machine.save();
}
