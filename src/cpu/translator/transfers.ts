import type { CachedInstruction } from '../cached-instruction';
import { bitsIn, Op, PC, Width } from '../isa/instruction';
import { VECTOR_BYTES, type Bus } from '../memory/bus';
import { CHUNK_BITS, Guard, PAGE_BITS, Table } from '../memory/layout';
import type { Region } from '../memory/region';
import { waitsIn, type AccessPlan } from './access-plan';
import { Host, Local } from './convention';
import { shifted } from './shifter';
import * as w from './wasm';
import { Opcode, type Wasm } from './wasm';
import type { Writer } from './writer';

const ADDRESS = w.get(Local.Address);
const OFFSET = w.get(Local.Offset);
const INDEXED = w.get(Local.Operand);
const VALUE = w.get(Local.Value);
const LOADS = [w.Load.Byte, w.Load.Half, w.Load.Word];
const SIGNED_LOADS = [w.Load.SignedByte, w.Load.SignedHalf];
const STORES = [w.Store.Byte, w.Store.Half, w.Store.Word];

const block = (...body: Wasm[]): Wasm => [Opcode.Block, Opcode.Void, body, Opcode.End];
const skipIf = (depth: number, condition: Wasm): Wasm => [condition, Opcode.BranchIf, depth];

/**
 * Writes one load or store. An address that the plan does not cover leaves for the interpreter before anything has
 * changed, so translated code knows nothing of aborts, misalignment, watchpoints or code being overwritten.
 */
export class TransferWriter {
  constructor(
    private readonly writer: Writer,
    private readonly bus: Bus,
    private readonly instruction: CachedInstruction,
    private readonly plan: AccessPlan,
  ) {}

  write(): void {
    const { writer, instruction, plan } = this;
    if (plan.kind === 'constant') {
      writer.charge(waitsIn(plan.regions[0], instruction));
      writer.write(instruction.rd, w.int(plan.value));
    } else if (instruction.op === Op.Load || instruction.op === Op.Store) this.single();
    else this.multiple();
  }

  private single(): void {
    const { writer, instruction } = this;
    const { op, rd, rn, width, signed } = instruction;
    const base = writer.read(instruction, rn);
    writer.emit(w.set(Local.Operand, (instruction.up ? w.add : w.subtract)(base, shifted(writer, instruction).value)));
    writer.emit(w.set(Local.Address, instruction.before ? INDEXED : base));
    if (this.plan.kind === 'registers') this.callTarget();
    else {
      const start = this.locate(1 << width);
      if (op === Op.Store) writer.emit(w.store(STORES[width], start, this.stored(rd), OFFSET));
      else writer.emit(w.set(Local.Value, w.load((signed ? SIGNED_LOADS : LOADS)[width], start, OFFSET)));
    }
    if (instruction.writesBack) writer.write(rn, INDEXED);
    if (op === Op.Load) writer.write(rd, VALUE);
  }

  private multiple(): void {
    const { writer, instruction } = this;
    const { rn, span, writesBack } = instruction;
    const base = writer.read(instruction, rn);
    const moveBase = (): void => writer.write(rn, w.add(base, w.int(instruction.up ? span : -span)));
    writer.emit(w.set(Local.Address, w.add(base, w.int(instruction.firstOffset))));
    const start = this.locate(span);
    const loads = instruction.op === Op.LoadMultiple;
    if (loads && writesBack) moveBase();
    bitsIn(instruction.list).forEach((register, n) => {
      if (loads) return writer.write(register, w.load(w.Load.Word, start + 4 * n, OFFSET));
      writer.emit(w.store(w.Store.Word, start + 4 * n, this.stored(register), OFFSET));
      if (n === 0 && writesBack) moveBase();
    });
  }

  private stored(register: number): Wasm {
    const { instruction } = this;
    return register === PC ? w.int(instruction.pcValue + instruction.size) : this.writer.read(instruction, register);
  }

  private callTarget(): void {
    const { writer, instruction } = this;
    const { op, key, width, signed, rd } = instruction;
    const [region] = this.plan.regions;
    const page = w.load(w.Load.Byte, Table.Regions, w.shiftRight(ADDRESS, w.int(PAGE_BITS)));
    const wrong = w.or(w.xor(page, w.int(region.number)), w.and(ADDRESS, w.int((1 << width) - 1)));
    writer.emit(w.when(wrong, writer.surprise(key)));
    const call =
      op === Op.Load
        ? w.call(Host.Read, ADDRESS, w.int(width))
        : w.call(Host.Write, ADDRESS, w.int(width), this.stored(rd));
    writer.onTheClock(key, w.set(Local.Value, call));
    const spare = w.int(width === Width.Byte ? 24 : 16);
    if (signed) writer.emit(w.set(Local.Value, w.shiftRightSigned(w.shiftLeft(VALUE, spare), spare)));
    writer.charge(waitsIn(region, instruction));
  }

  /** Checks `Address` and charges its wait states. The bytes then lie in the arena at `Offset` plus the result. */
  private locate(length: number): number {
    const { writer, instruction } = this;
    const { regions } = this.plan;
    const waits = regions.map((region) => waitsIn(region, instruction));
    const sameWaits = waits.every((each) => each === waits[0]);
    const start = regions.length === 1 ? regions[0].offset : 0;

    const last = regions.length - 1;
    const attempts = regions.map((region, n): Wasm => {
      const found = [
        region.offset === start ? [] : w.set(Local.Offset, w.add(OFFSET, w.int(region.offset))),
        sameWaits ? [] : w.set(Local.Waits, w.int(waits[n])),
      ];
      if (n === last) return [this.enter(region, length, last === 0 ? 0 : 1), found];
      return block(this.enter(region, length, 0), found, Opcode.Branch, 1);
    });
    const checks = [last === 0 ? attempts : block(attempts), this.guards(start, length), Opcode.Branch, 1];
    writer.emit(block(block(checks), writer.surprise(instruction.key)));
    if (sameWaits) writer.charge(waits[0]);
    else writer.refundNow(w.subtract(w.ZERO, w.get(Local.Waits)));
    return start;
  }

  /** Sets `Offset` to the place in the region's bank, or branches out `depth` blocks. */
  private enter(region: Region, length: number, depth: number): Wasm {
    const alignment = Math.min(length, 4);
    const bankSize = region.mask + 1;
    const outside = w.and(OFFSET, w.int(-region.size | (alignment - 1)));
    const hidden = region.base === 0 && region !== this.bus.vectors && this.bus.vectors !== undefined;
    const last = w.int(Math.min(bankSize, region.size) - length);
    const mirrored = bankSize < region.size;
    return [
      w.set(Local.Offset, w.subtract(ADDRESS, w.int(region.base))),
      skipIf(depth, outside),
      hidden ? skipIf(depth, w.below(OFFSET, w.int(VECTOR_BYTES))) : [],
      mirrored ? w.set(Local.Offset, w.and(OFFSET, w.int(region.mask))) : [],
      length > alignment ? skipIf(depth, w.above(OFFSET, last)) : [],
    ];
  }

  private guards(start: number, length: number): Wasm {
    const stores = this.instruction.writesMemory;
    if (!stores && !this.bus.watchpoints.anyRead) return [];
    const ends = length > 4 ? [OFFSET, w.add(OFFSET, w.int(length - 4))] : [OFFSET];
    const guards = ends.map((end) =>
      w.load(w.Load.Byte, Table.Guards + (start >> CHUNK_BITS), w.shiftRight(end, w.int(CHUNK_BITS))),
    );
    const combined = guards.reduce((a, b) => (stores ? w.and(a, b) : w.or(a, b)));
    return skipIf(
      0,
      stores ? w.not(w.and(combined, w.int(Guard.FreeToStore))) : w.and(combined, w.int(Guard.ReadWatched)),
    );
  }
}
