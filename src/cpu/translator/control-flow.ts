import { Outcome } from '../cached-instruction';
import { MAX_TABLE_TARGETS } from '../interpreter/interpreter';
import { registersRead, registersWritten } from '../isa/dataflow';
import { Condition, LR, Op, Operand } from '../isa/instruction';
import type { Bus } from '../memory/bus';
import { Table } from '../memory/layout';
import { resultOf, writeDataProcessing, writeMultiply } from './arithmetic';
import { Host, Local } from './convention';
import { IN_LOCALS, moveToLocals, test } from './flags';
import { Flow, type Edge, type Node } from './node';
import { writeStackCheck } from './stack-check';
import { TransferWriter } from './transfers';
import * as w from './wasm';
import { Opcode, type Wasm } from './wasm';
import { settled, Writer } from './writer';

const TARGET = w.get(Local.Target);
/** Selects a key's byte in `Table.Cases`. */
const CASE_MASK = 0x3ffff;

/** An open block, loop or `if`. A branch to a node goes to the block that it follows, or the loop that it heads. */
interface Label {
  readonly node: Node | undefined;
  readonly loop: boolean;
}

/**
 * Writes a graph as one function. Each node's code is followed by that of the nodes it dominates, and each join gets a
 * block to branch out of, after Ramsey's "Beyond Relooper".
 */
export class FlowWriter {
  private readonly writer: Writer;
  private readonly labels: Label[] = [];

  /** @param number What the translation reports itself as when it is surprised. */
  constructor(
    private readonly bus: Bus,
    number: number,
  ) {
    this.writer = new Writer(number);
  }

  write(entry: Node): Wasm {
    const { writer } = this;
    writer.loadMeter();
    writer.guard(entry.instruction.key, entry.cyclesAhead);
    this.tree(entry);
    return [writer.code, Opcode.Unreachable];
  }

  private open(opcode: Opcode, node?: Node): void {
    this.writer.emit(opcode, Opcode.Void);
    this.labels.push({ node, loop: opcode === Opcode.Loop });
  }

  private close(): void {
    this.writer.emit(Opcode.End);
    this.labels.pop();
  }

  private tree(node: Node): void {
    const { writer } = this;
    const { joins } = node;
    const loops = node.latches.length > 0;
    if (loops) {
      this.prepareJoin(node);
      writer.known.loaded = node.kept;
      this.open(Opcode.Loop, node);
    }
    for (let n = joins.length - 1; n >= 0; n--) this.open(Opcode.Block, joins[n]);
    this.node(node);
    for (let n = 0; n < joins.length; n++) {
      this.close();
      writer.known = settled(joins[n].loaded);
      this.tree(joins[n]);
    }
    if (loops) this.close();
  }

  private prepareJoin({ live, kept }: Node): void {
    this.writer.settle(live);
    this.writer.load(kept);
  }

  private follow({ to, key, cold, guarded, backward }: Edge): void {
    const { writer, labels } = this;
    if (to === undefined) return writer.emit(cold ? writer.surprise(key) : writer.exit(w.int(key)));
    if (guarded) writer.guard(key, to.cyclesAhead);
    if (!backward && to.sources.length === 1) return this.tree(to);
    this.prepareJoin(to);
    if (!backward) to.loaded &= writer.known.loaded;
    let index = labels.length - 1;
    while (labels[index].node !== to || labels[index].loop !== backward) index--;
    writer.emit(Opcode.Branch, w.unsigned(labels.length - 1 - index));
  }

  /** Code under a condition that does not come back. */
  private branchOff(condition: Wasm, write: () => void): void {
    this.writer.emit(condition);
    this.open(Opcode.If);
    this.writer.aside(write);
    this.close();
  }

  private node(node: Node): void {
    const { writer } = this;
    const { instruction, flow, next } = node;
    if (flow === Flow.Interpreted) return this.interpret(node);
    if (node.unseen !== 0 && instruction.condition !== Condition.Always) {
      const holds = test(writer.known.flags, instruction.condition);
      writer.emit(w.when(node.unseen === Outcome.Ran ? holds : w.not(holds), writer.surprise(instruction.key)));
    }
    if (instruction.condition === Condition.Always) {
      if (flow === Flow.Onward) this.operate(node);
      else return this.leave(node);
    } else if (flow === Flow.Onward) this.operateIf(node);
    else {
      this.branchOff(test(writer.known.flags, instruction.condition), () => this.leave(node));
      writer.charge(instruction.skippedCycles, 1);
    }
    this.follow(next as Edge);
  }

  /** All that an instruction does but jump. An indirect jump's key is left in `Target`. */
  private operate({ instruction, access, low, callee, nextKey }: Node): void {
    const { writer } = this;
    const { op } = instruction;
    writer.load(registersRead(instruction));
    if (instruction.growsStack) writeStackCheck(writer, instruction);
    if (op <= Op.Mvn) writeDataProcessing(writer, instruction);
    else if (op <= Op.MultiplyLong) writeMultiply(writer, instruction);
    else if (access) new TransferWriter(writer, this.bus, instruction, access).write();
    else if (callee !== undefined) writer.write(LR, w.int(nextKey));
    else if (op === Op.LinkHigh) writer.write(LR, w.int(instruction.immediate));
    writer.charge(instruction.cycles + (low?.cycles ?? 0), low ? 2 : 1);

    if (op === Op.BranchExchange) {
      const target = writer.read(instruction, instruction.rm);
      // Bit 1 stays only if bit 0 is set.
      writer.emit(w.set(Local.Target, w.and(target, w.or(w.shiftLeft(target, w.int(1)), w.int(~2)))));
    } else if (instruction.jumps && op < Op.Branch) {
      writer.emit(w.set(Local.Target, instruction.thumb ? w.or(TARGET, w.int(1)) : w.and(TARGET, w.int(~3))));
    }
  }

  private operateIf(node: Node): void {
    const { writer } = this;
    const { instruction } = node;
    const { op, rd, setsFlags, condition, skippedCycles } = instruction;
    writer.load(registersRead(instruction) | registersWritten(instruction));
    const holds = test(writer.known.flags, condition);
    if (op <= Op.Mvn && !setsFlags && !instruction.growsStack && instruction.operand !== Operand.ShiftedByRegister) {
      writer.write(rd, w.select(holds, resultOf(writer, instruction), writer.read(instruction, rd)));
      return writer.charge(skippedCycles, 1);
    }

    writer.emit(holds);
    if (setsFlags) {
      writer.emit(moveToLocals(writer.known.flags));
      writer.known.flags = IN_LOCALS;
    }
    const cyclesIfSkipped = writer.known.cycles + skippedCycles;
    this.open(Opcode.If);
    this.operate(node);
    if (writer.known.cycles !== cyclesIfSkipped) writer.refundNow(w.int(cyclesIfSkipped - writer.known.cycles));
    writer.known.cycles = cyclesIfSkipped;
    if (setsFlags) {
      writer.emit(moveToLocals(writer.known.flags));
      writer.known.flags = IN_LOCALS;
    }
    this.close();
  }

  private leave(node: Node): void {
    const { writer } = this;
    const { flow, edges, instruction } = node;
    if (flow === Flow.Untried) return writer.emit(writer.surprise(instruction.key));
    if (flow === Flow.Table) return this.pickCase(node);
    this.operate(node);
    if (flow === Flow.Away) return writer.emit(writer.exit(TARGET));
    if (flow === Flow.Return) writer.emit(w.when(w.differ(TARGET, w.int(edges[0].key)), writer.exit(TARGET)));
    if (flow === Flow.Call) this.call(node);
    this.follow(edges[0]);
  }

  private call({ callee, nextKey }: Node): void {
    const { writer } = this;
    const depth = w.add(w.get(Local.Depth), w.int(1));
    const result = w.call(Host.Dispatch, callee === undefined ? TARGET : w.int(callee), w.int(nextKey), depth);
    writer.settle();
    writer.saveMeter();
    writer.emit(w.when(w.differ(w.tee(Local.Target, result), w.int(nextKey)), w.leave(TARGET)));
    writer.loadMeter();
    writer.known = settled();
  }

  private interpret({ instruction, next }: Node): void {
    const { writer } = this;
    writer.settle();
    writer.onTheClock(instruction.key, w.set(Local.Target, w.call(Host.Interpret)));
    writer.known = settled();
    if (next === undefined) return writer.emit(writer.exit(TARGET));
    writer.emit(w.when(w.differ(TARGET, w.int(next.key)), writer.exit(TARGET)));
    this.follow(next);
  }

  /** A byte for each target, in a table that all translations share, suggests the case. The case checks it. */
  private pickCase(node: Node): void {
    const { writer } = this;
    const { instruction } = node;
    const targets = node.edges.filter((edge) => edge !== node.next);
    const learn = writer.surprise(instruction.key);
    // A wrong case goes back to before the jump, which wait states charged as the code runs would spoil.
    const canGoBack = targets.length < MAX_TABLE_TARGETS && (node.access?.regions.length ?? 1) === 1;
    this.operate(node);
    targets.forEach(({ key }, n) => (this.bus.arena.bytes[Table.Cases + ((key >> 1) & CASE_MASK)] = n));

    for (let n = 0; n <= targets.length; n++) this.open(Opcode.Block);
    const suggested = w.load(w.Load.Byte, Table.Cases, w.and(w.shiftRight(TARGET, w.int(1)), w.int(CASE_MASK)));
    const count = w.unsigned(targets.length);
    writer.emit(
      suggested,
      Opcode.BranchTable,
      count,
      targets.map((_, n) => w.unsigned(n)),
      count,
    );
    targets.forEach((edge, n) => {
      this.close();
      writer.emit(w.differ(TARGET, w.int(edge.key)), Opcode.BranchIf, w.unsigned(targets.length - 1 - n));
      writer.aside(() => this.follow(edge));
    });
    this.close();
    writer.emit(canGoBack ? learn : writer.exit(TARGET));
  }
}
