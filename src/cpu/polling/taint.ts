import { registersRead, registersWritten } from '../isa/dataflow';
import { bitsIn, Op, Operand, type Instruction } from '../isa/instruction';

/** How a value follows a rising register: not at all, one for one, one for minus one, or as of an earlier turn. */
export const enum Slope {
  Down = -1,
  Flat,
  Up,
  Stale,
}

/**
 * Follows the values that a loop derives from a rising register, such as a timer's count, to learn how far that can
 * rise before the loop behaves differently. Moves, additions, subtractions and comparisons are understood; after any
 * other use it must not rise at all.
 */
export class Taint {
  /** How far the rising registers may rise with every flag in the loop staying the same. */
  slack = Infinity;
  /** Whether a derived value was used in a way that is not understood. */
  opaque = false;
  readonly registers = new Int8Array(16);
  /** By the address of a word. */
  readonly memory = new Map<number, Slope>();
  private any = false;

  constructor(private readonly cells: Int32Array) {}

  clear(): void {
    this.registers.fill(Slope.Flat);
    if (this.memory.size > 0) this.memory.clear();
    this.any = false;
  }

  /** What was derived so far belongs to the turn before. */
  beginTurn(): void {
    this.slack = Infinity;
    this.opaque = false;
    if (!this.any) return;
    this.registers.forEach((slope, register) => (this.registers[register] = slope && Slope.Stale));
    for (const address of this.memory.keys()) this.memory.set(address, Slope.Stale);
  }

  /** Notes a use that is not understood of any of a set of registers. */
  use(registers: number): void {
    if (this.any && bitsIn(registers).some((register) => this.registers[register] !== Slope.Flat)) this.giveUp();
  }

  giveUp(): void {
    this.opaque = true;
    this.slack = 0;
  }

  set(register: number, slope: Slope): void {
    if (slope === Slope.Stale) this.giveUp();
    this.registers[register] = slope;
    this.any ||= slope !== Slope.Flat;
  }

  store(address: number, register: number): void {
    const slope = this.registers[register];
    if (slope === Slope.Stale) this.giveUp();
    if (slope === Slope.Flat) this.memory.delete(address);
    else this.memory.set(address, slope);
  }

  /** Follows an instruction that makes no access, and is about to run. */
  compute(instruction: Instruction): void {
    if (!this.any) return;
    const slope = this.linear(instruction);
    if (slope === undefined) this.use(registersRead(instruction));
    for (const register of bitsIn(registersWritten(instruction))) this.set(register, slope ?? Slope.Flat);
  }

  private linear(instruction: Instruction): Slope | undefined {
    const { op, operand, rn, rm } = instruction;
    const signs = SIGNS[op];
    if (!signs || operand > Operand.Register || instruction.writesPc) return undefined;
    const immediate = operand === Operand.Immediate;
    const aSlope = op === Op.Mov ? Slope.Flat : this.registers[rn];
    const bSlope = immediate ? Slope.Flat : this.registers[rm];
    if (aSlope === Slope.Stale || bSlope === Slope.Stale || (aSlope !== 0 && bSlope !== 0)) return undefined;
    const slope = signs[0] * aSlope + signs[1] * bSlope;
    if (slope !== 0 && instruction.setsFlags) {
      const valueOf = (register: number): number => (register === 15 ? instruction.pcValue : this.cells[register]);
      const a = valueOf(rn);
      const b = immediate ? instruction.immediate : valueOf(rm);
      const result = (signs[0] * a + signs[1] * b) | 0;
      this.slack = Math.min(this.slack, roomFor(a, aSlope), roomFor(b, bSlope), roomFor(result, slope));
    }
    return slope;
  }
}

/** What the first and the second operand are multiplied by. */
const SIGNS: Readonly<Partial<Record<Op, readonly [number, number]>>> = {
  [Op.Mov]: [0, 1],
  [Op.Add]: [1, 1],
  [Op.Cmn]: [1, 1],
  [Op.Sub]: [1, -1],
  [Op.Cmp]: [1, -1],
  [Op.Rsb]: [-1, 1],
};

/** Flags change only where an operand or the result reaches or leaves zero, or changes sign. */
function roomFor(value: number, slope: Slope): number {
  if (slope === Slope.Flat) return Infinity;
  const magnitude = value & 0x7fffffff;
  if (magnitude === 0) return 0;
  return slope === Slope.Up ? 0x7fffffff - magnitude : magnitude - 1;
}
