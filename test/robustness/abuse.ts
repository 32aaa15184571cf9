/** Random use of a machine's registers and inputs, as a list of steps that can be run again. */
import { Width } from '../../src/cpu/isa/instruction';
import { parseImage } from '../../src/formats/image';
import { buildBoard, chooseBoard, type Board } from '../../src/machine/board';
import { PRESET_NAMES } from '../../src/machine/boards/presets';
import { Machine } from '../../src/machine/machine';
import type { Field } from '../../src/sim/field';
import type { Register } from '../../src/sim/register';
import { Dice } from './dice';
import { differences, inspect } from './inspection';
import { TEAMS, type Phrase } from './phrases';

export interface Step {
  readonly text: string;
  run(machine: Machine): unknown;
}

const RAMS = [0x40000000, 0x7fd00000, 0x7fe00000, 0xa0000000];
/** A match on every tick of each of the six counters is the most that firmware can ask for. */
const MOST_EVENTS_A_CYCLE = 8;

const hex = (value: number) => `0x${(value >>> 0).toString(16)}`;
const bytesOf = (words: number[]) => new Uint8Array(Uint32Array.from(words).buffer);

const SPI = { sck: 'P0.15', miso: 'P0.17', mosi: 'P0.18' };

/** The presets, and a board with the devices that none of them has. */
export const BOARDS = [
  ...PRESET_NAMES.map((board) => chooseBoard({ board })),
  buildBoard('spare parts', {
    extends: 'ea-lpc2468',
    devices: {
      card: { type: 'spi-sd-card', ...SPI, select: 'P0.21' },
      flash: { type: 'spi-flash', ...SPI, select: 'P0.22', size: '1MB' },
      thermometer: { type: 'lm75' },
      transceiver: { type: 'isp1301' },
      drive: { type: 'usb-keyboard' },
    },
  }),
];

/** It loops at whichever vector it comes to. */
export function loopingMachine(board: Board) {
  const medium = { size: 1 << 22, readBlock: (block: number) => Uint8Array.of(block) };
  const images = [parseImage('loop.bin', bytesOf(Array(8).fill(0xeafffffe)))];
  const machine = new Machine({ board, images, card: medium, drive: medium });
  forbidStorms(machine);
  return machine;
}

class Author {
  readonly steps: Step[] = [];
  private readonly all: Register[];
  private readonly favourites: Register[];
  private readonly pins: string[];
  private readonly phrases: (() => Phrase)[];

  constructor(
    private readonly model: Machine,
    private readonly dice: Dice,
  ) {
    const blocks = model.chip.peripherals;
    const [[team, phrases], one] = [dice.pick(TEAMS), dice.pick(blocks)];
    const choices = { dice, pointer: () => this.pointer(), value: () => this.value() };
    this.phrases = phrases.map((phrase) => () => phrase(choices));
    const chosen = blocks.filter(({ name }) => team.test(name));
    const few = ({ elementOf }: Register, n: number) => elementOf === undefined || n % 64 === 0;
    this.all = blocks.flatMap(({ registers }) => registers);
    this.favourites = [one, ...chosen].flatMap(({ registers }) => registers.filter(few));
    this.pins = model.chip.pins.describe().map(({ name }) => name);
  }

  /** Powers, clocks and routes everything, and fills the RAMs with what could be descriptors. */
  prepare() {
    const { dice } = this;
    this.set('SCS', 0x20 | dice.below(2));
    this.set('PCONP', -1);
    this.run(1e-3);
    if (!dice.oneIn(4)) this.startPll(dice.oneIn(6) ? this.value() : 11, dice.pick([3, 5, 5, this.value()]));
    for (const name of ['USBClkCtrl', 'OTGClkCtrl']) this.set(name, 0x1f);
    for (const name of ['PCLKSEL0', 'PCLKSEL1']) this.set(name, dice.pick([0, 0x55555555, dice.word()]));
    const usual = dice.pick([0x55555555, 0xaaaaaaaa, 0xffffffff]);
    for (let n = 0; n < 10; n++) this.set(`PINSEL${n}`, dice.pick([usual, usual, dice.word()]));
    for (const ram of RAMS) this.scribble(ram, 128);
  }

  add() {
    const { dice } = this;
    const roll = dice.below(200);
    const register = dice.pick(dice.oneIn(12) ? this.all : this.favourites);
    if (roll < 10 && this.phrases.length > 0) this.say(dice.pick(this.phrases)());
    else if (roll < 130) this.write(register);
    else if (roll < 155) this.read(register);
    else if (roll < 180) this.run(dice.pick([1e-6, 1e-5, 1e-4, 1e-4, 1e-3]));
    else if (roll < 184) this.scribble(this.pointer(), 4);
    else if (roll < 199) this.input();
    else if (dice.oneIn(3)) {
      this.step('reset', (machine) => machine.pressReset(undefined));
      this.run(1e-5);
      this.prepare();
    }
  }

  private step(text: string, run: Step['run']) {
    this.steps.push({ text, run });
  }

  private say(phrase: Phrase) {
    for (const part of phrase) {
      if (typeof part === 'number') this.run(part);
      for (const [name, value] of Object.entries(part)) {
        const address = Number(name);
        if (Number.isNaN(address)) this.set(name, value);
        else this.poke(hex(address), address, bytesOf([value]).slice(0, address >>> 28 === 8 ? 2 : 4));
      }
    }
  }

  private run(seconds: number) {
    this.step(`run ${seconds}`, (machine) => machine.runFor(seconds));
  }

  private set(name: string, value: number) {
    const register = this.all.find((each) => each.name === name);
    if (register) this.poke(name, register.address, bytesOf([value]));
  }

  private poke(name: string, address: number, bytes: Uint8Array) {
    const text = `${name} = 0x${Buffer.from(bytes).reverse().toString('hex')}`;
    this.step(text, ({ probe }) => probe.poke(address, bytes));
  }

  private startPll(configuration: number, divider: number) {
    this.set('CLKSRCSEL', 1);
    this.set('PLLCFG', configuration);
    this.set('CCLKCFG', divider);
    this.set('USBCLKCFG', 5);
    for (const control of [1, 3]) {
      this.set('PLLCON', control);
      for (const half of [0xaa, 0x55]) this.set('PLLFEED', half);
      this.run(1e-3);
    }
  }

  private scribble(address: number, length: number) {
    const bytes = bytesOf(Array.from({ length }, () => (this.dice.oneIn(2) ? this.pointer() : this.value())));
    this.step(`fill ${hex(address)}`, ({ probe }) => probe.poke(address, bytes));
  }

  private pointer() {
    const { dice } = this;
    return dice.oneIn(8) ? dice.pick(this.favourites).address : dice.pick(RAMS) + dice.pick([0, 16 * dice.below(32)]);
  }

  private value() {
    const { dice } = this;
    return dice.pick([0, 1, -1, dice.below(4), dice.below(32), dice.below(256), 1 << dice.below(32), dice.word()]);
  }

  private read({ name, address }: Register) {
    this.step(`read ${name}`, ({ bus }) => bus.asDma(() => bus.read(address | 0, Width.Word, false)));
  }

  private write({ name, address, fields, description }: Register) {
    const { dice } = this;
    const list: Field[] = Object.values(fields);
    const fieldValue = ({ width }: Field) => (width === 1 ? dice.below(2) : this.value());
    const byField = list.reduce((word, field) => word | ((fieldValue(field) << field.lsb) & field.mask), 0);
    const points = /addr|pointer|descriptor|base|LLI|head|UDCA|HCCA/i.test(name + description) && !dice.oneIn(4);
    const bytes = bytesOf([points ? this.pointer() : list.length > 0 && dice.oneIn(2) ? byField : this.value()]);
    const lane = dice.below(4);
    if (dice.oneIn(16)) this.poke(`${name}+${lane}`, address + lane, bytes.slice(lane, lane + 1));
    else this.poke(name, address, bytes);
  }

  private input() {
    const { dice, model } = this;
    const roll = dice.below(6);
    const bytes = dice.bytes(dice.below(40));
    if (roll === 0) {
      const port = dice.below(model.devices.serialPorts.length);
      this.step(`type ${bytes.length} on ${port}`, ({ devices }) => devices.serialPorts[port].type(bytes));
    } else if (roll === 1) {
      const { name, controls } = dice.pick(model.devices.list().filter(({ controls }) => controls.length > 0));
      const control = dice.pick(controls);
      const value = dice.pick([control.least, control.most]);
      this.step(`${name}.${control.name} = ${value}`, ({ devices }) => devices.setControl(name, control.name, value));
    } else if (roll === 2) {
      const data = [...bytes.slice(0, 8)];
      const frame = { id: dice.below(0x800), extended: dice.oneIn(2), remote: false, dlc: data.length, data };
      this.step('CAN frame', ({ devices }) => devices.canNode?.send(frame));
    } else if (roll === 3) {
      const point = dice.oneIn(3) ? null : { x: dice.below(240), y: dice.below(240) };
      this.step('touch', ({ devices }) => devices.touchScreen?.touch(point));
    } else {
      const [pin, drive] = [dice.pick(this.pins), dice.pick(['high', 'low', 'release', 1.6] as const)];
      this.step(`${pin} ${drive}`, ({ chip }) => chip.pins.drive(pin, drive));
    }
  }
}

export function randomSteps(model: Machine, seed: number, count: number): Step[] {
  const author = new Author(model, new Dice(seed));
  author.prepare();
  for (let n = 0; n < count; n++) author.add();
  return author.steps;
}

/** Makes a storm of events throw, where it would hang. */
export function forbidStorms({ sim: { scheduler } }: Machine) {
  const move = scheduler.move.bind(scheduler);
  let since = 0;
  let count = 0;
  scheduler.move = (event, cycle) => {
    if (Math.abs(scheduler.now - since) > 1000) [since, count] = [scheduler.now, 0];
    const fires = cycle === Infinity && event.cycle === scheduler.now;
    if (fires && ++count > 1000 * MOST_EVENTS_A_CYCLE) throw new Error('A storm of events');
    if (!Number.isInteger(cycle) && cycle !== Infinity) throw new Error(`An event is due on cycle ${cycle}`);
    move(event, cycle);
  };
}

/** Runs the steps while looking on, then those from `fork` on in a restored machine, which must end the same. */
export function endure(first: Machine, second: Machine, steps: readonly Step[], fork: number) {
  steps.forEach((step, n) => {
    if (n === fork) second.restore(first.save());
    step.run(first);
    if ((steps.length - 1 - n) % 300 === 0) inspect(first);
  });
  for (const step of steps.slice(fork)) step.run(second);
  const changed = differences(first.save(), second.save());
  if (changed.length > 0) throw new Error(`A restored machine has another future: ${changed.join(', ')}`);
}
