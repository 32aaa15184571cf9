import { lastAtOrBelow } from '../formats/sorted';
import { Cursor } from './cursor';
import type { Range } from './range-lists';

export interface SourcePosition {
  /** As the compiler recorded it, joined to its build directory, with forward slashes. */
  file: string;
  line: number;
}

export interface Row extends SourcePosition {
  address: number;
  /** 0 when unknown. */
  column: number;
  /** A place where the compiler recommends stopping. */
  isStatement: boolean;
  endsPrologue: boolean;
}

/** Rows for a run of code with no gap, in address order. There is at least one. */
export interface Sequence extends Range {
  rows: Row[];
}

/** The row in force at an address, and how far it reaches. */
export interface LineInfo extends Row, Range {}

export interface LineProgram {
  code: Cursor;
  instructionSize: number;
  statementByDefault: boolean;
  lineBase: number;
  lineRange: number;
  /** For each standard opcode, from 1. */
  operandCounts: Uint8Array;
  files: readonly (string | undefined)[];
  defineFile(definition: Cursor): void;
  /** Throws a `DwarfError` if there is no room for another. */
  countRow(): void;
}

const Standard = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  setColumn: 5,
  negateStmt: 6,
  constAddPc: 8,
  fixedAdvancePc: 9,
  setPrologueEnd: 10,
} as const;
const Extended = { endSequence: 1, setAddress: 2, defineFile: 3, setDiscriminator: 4 } as const;

/** Appends the program's sequences to `sequences`, so that those before any damage are kept. */
export function runLineProgram(program: LineProgram, sequences: Sequence[]): void {
  while (!program.code.done) {
    const sequence = new LineMachine(program).run();
    if (sequence) sequences.push(sequence);
  }
}

/** Decodes one sequence, leaving out the rows that GDB leaves out, so that both name the same lines. */
class LineMachine {
  private readonly rows: Row[] = [];
  private address = 0;
  private file = 1;
  private line = 1;
  private column = 0;
  private isStatement: boolean;
  private endsPrologue = false;
  private discriminator = 0;
  private lineIsDiscriminated = false;
  private lastStatementAddress = -1;

  constructor(private readonly program: LineProgram) {
    this.isStatement = program.statementByDefault;
  }

  run(): Sequence | undefined {
    const { code, operandCounts, lineBase, lineRange, instructionSize } = this.program;
    const firstSpecial = operandCounts.length + 1;
    while (!code.done) {
      const opcode = code.u8();
      if (opcode >= firstSpecial) {
        this.address += Math.floor((opcode - firstSpecial) / lineRange) * instructionSize;
        this.line += lineBase + ((opcode - firstSpecial) % lineRange);
        this.addRow();
        continue;
      }
      switch (opcode) {
        case Standard.extended:
          // armcc and IAR pad a table with zeros.
          if (!code.done && this.runExtended(new Cursor(code.block()))) return this.finish();
          break;
        case Standard.copy:
          this.addRow();
          break;
        case Standard.advancePc:
          this.address += code.uleb() * instructionSize;
          break;
        case Standard.advanceLine:
          this.line += code.sleb();
          break;
        case Standard.setFile:
          this.file = code.uleb();
          break;
        case Standard.setColumn:
          this.column = code.uleb();
          break;
        case Standard.negateStmt:
          this.isStatement = !this.isStatement;
          break;
        case Standard.constAddPc:
          this.address += Math.floor((255 - firstSpecial) / lineRange) * instructionSize;
          break;
        case Standard.fixedAdvancePc:
          this.address += code.unsigned(2);
          break;
        case Standard.setPrologueEnd:
          this.endsPrologue = true;
          break;
        default:
          for (let i = 0; i < operandCounts[opcode - 1]; i++) code.uleb();
      }
    }
    return undefined;
  }

  /** Returns whether the sequence has ended. */
  private runExtended(instruction: Cursor): boolean {
    const opcode = instruction.done ? undefined : instruction.u8();
    if (opcode === Extended.setAddress) this.address = instruction.unsigned(4);
    if (opcode === Extended.defineFile) this.program.defineFile(instruction);
    if (opcode === Extended.setDiscriminator) this.discriminator = instruction.uleb();
    return opcode === Extended.endSequence;
  }

  private addRow(): void {
    const { line, column, isStatement, endsPrologue } = this;
    const address = this.address - (this.address % 2);
    const file = this.program.files[this.file];
    const last = this.rows.at(-1);
    const sameLine = last !== undefined && last.file === file && last.line === line;
    this.lineIsDiscriminated = this.discriminator !== 0 || (sameLine && this.lineIsDiscriminated);
    // Discriminators split one line into its basic blocks, which is of use to profilers only.
    const repeats = sameLine && this.lineIsDiscriminated && !endsPrologue;
    const hidesStatement = !isStatement && this.lastStatementAddress === address && last?.file !== file;
    // Line 0 is code that belongs to no line: it stays with the row before.
    if (file !== undefined && line > 0 && !repeats && !hidesStatement) {
      this.program.countRow();
      this.rows.push({ address, file, line, column, isStatement, endsPrologue });
    }
    if (isStatement) this.lastStatementAddress = address;
    this.endsPrologue = false;
    this.discriminator = 0;
  }

  private finish(): Sequence | undefined {
    const end = this.address;
    const rows = this.rows.filter((row) => row.address < end).sort((a, b) => a.address - b.address);
    return rows.length > 0 ? { address: rows[0].address, end, rows } : undefined;
  }
}

/** The line at an address inside a sequence. Of several rows for one address, the last statement speaks for it. */
export function lineIn({ rows, end }: Sequence, address: number): LineInfo {
  const last = lastAtOrBelow(rows, address);
  const isRival = (i: number): boolean =>
    i >= 0 && rows[i].address === rows[last].address && rows[i].file === rows[last].file;
  let chosen = last;
  while (isRival(chosen) && !rows[chosen].isStatement) chosen--;
  return { ...rows[isRival(chosen) ? chosen : last], end: rows.at(last + 1)?.address ?? end };
}
