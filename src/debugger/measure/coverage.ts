/** From what each instruction has done to the lines, functions and decisions of the source. */
import { Outcome } from '../../cpu/cached-instruction';
import { decode } from '../../cpu/isa/decode';
import { Condition, Instruction, Op } from '../../cpu/isa/instruction';
import type { DebugInfo } from '../../dwarf/debug-info';
import type { SourcePosition } from '../../dwarf/line-program';
import type { Decision, FileCoverage, FunctionCoverage } from '../../formats/lcov';
import { littleEndian } from '../disassembly/disassemble';
import { CONDITIONS } from '../disassembly/operands';
import type { Program } from '../program';

export interface Coverage {
  /** With their paths on this machine. */
  readonly files: readonly FileCoverage[];
  /** How many files have code in the program and were not found. */
  readonly missing: number;
}

class FileTally {
  readonly lines = new Map<number, boolean>();
  readonly functions = new Map<string, FunctionCoverage>();
  readonly decisions: Decision[] = [];

  addLine(line: number, ran: boolean): void {
    this.lines.set(line, ran || this.lines.get(line) === true);
  }

  addFunction(name: string, line: number, ran: boolean): void {
    const key = `${line} ${name}`;
    if (!this.functions.get(key)?.ran) this.functions.set(key, { name, line, ran });
  }

  at(path: string): FileCoverage {
    const byLine = (a: { line: number }, b: { line: number }): number => a.line - b.line;
    return {
      path,
      lines: [...this.lines].map(([line, ran]) => ({ line, ran })).sort(byLine),
      functions: [...this.functions.values()].sort(byLine),
      decisions: this.decisions.toSorted(byLine),
    };
  }
}

/** @param outcomes As `Cpu.coverage` gives them. */
export function sourceCoverage(program: Program, outcomes: ReadonlyMap<number, number>): Coverage {
  const tallies = new Map<string, FileTally>();
  const missing = new Set<string>();
  const byRecordedPath = new Map<string, FileTally>();
  const tallyOf = (recorded: string): FileTally => {
    let tally = byRecordedPath.get(recorded);
    if (tally) return tally;
    const path = program.sources.toLocal(recorded);
    tally = tallies.get(path ?? '') ?? new FileTally();
    byRecordedPath.set(recorded, tally);
    if (path === undefined) missing.add(recorded);
    else tallies.set(path, tally);
    return tally;
  };
  for (const image of program.images) tallyImage(image, outcomes, tallyOf);
  const files = [...tallies].map(([path, tally]) => tally.at(path)).filter(({ lines }) => lines.length > 0);
  return { files: files.sort((a, b) => (a.path < b.path ? -1 : 1)), missing: missing.size };
}

function tallyImage(
  image: DebugInfo,
  outcomes: ReadonlyMap<number, number>,
  tallyOf: (file: string) => FileTally,
): void {
  /** Where the flags were set, and the tests of them that have been counted. A condition and its opposite are one. */
  let comparison: SourcePosition | undefined;
  const tests = new Set<number>();
  for (const instruction of instructionsOf(image)) {
    const { op, condition, thumb } = instruction;
    const address = instruction.address >>> 0;
    const position = image.lineAt(address);
    if (!position?.line) continue;
    const outcome = outcomes.get(instruction.address | Number(thumb)) ?? 0;
    const held = (outcome & Outcome.Ran) !== 0;
    const failed = (outcome & Outcome.Skipped) !== 0;
    // A branch belongs to the `if` itself, and other conditional instructions to its body.
    tallyOf(position.file).addLine(position.line, held || (failed && op === Op.Branch));

    const scope = image.functionAt(address);
    if (scope?.entry === address) {
      const { file, line } = scope.declaration?.line ? scope.declaration : position;
      tallyOf(file).addFunction(scope.name, line, held || failed);
    }

    if (condition < Condition.Always && !tests.has(condition >> 1)) {
      tests.add(condition >> 1);
      const { file, line } = op === Op.Branch ? position : (comparison ?? position);
      tallyOf(file).decisions.push({ line, condition: CONDITIONS[condition], held, failed });
    }
    const leaves = instruction.writesPc && condition === Condition.Always;
    if (instruction.setsFlags || op === Op.WriteStatus || op === Op.Coprocessor || leaves) {
      comparison = leaves ? undefined : position;
      tests.clear();
    }
  }
}

/** From the file, since code that is copied to RAM may not be there yet, or any more. */
function* instructionsOf({ elf, symbols }: DebugInfo): Generator<Instruction> {
  for (const { address: start, executable, size } of elf.sections) {
    const bytes = (executable && size > 0 ? elf.bytesAt(start) : undefined) ?? new Uint8Array();
    for (let offset = 0; offset + 2 <= bytes.length; offset += 2) {
      const address = start + offset;
      const content = symbols.contentAt(address) ?? 'arm';
      const thumb = content === 'thumb';
      if (content === 'data' || (!thumb && address % 4 !== 0)) continue;
      const opcode = littleEndian(bytes.subarray(offset, offset + (thumb ? 2 : 4)));
      yield decode(new Instruction(address | 0, thumb, opcode | 0));
    }
  }
}
