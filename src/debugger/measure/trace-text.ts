/** A trace as a document: its calls, then its instructions under their source lines. */
import { readFileSync } from 'node:fs';
import type { SourcePosition } from '../../dwarf/line-program';
import { hex } from '../../sim/notation';
import { CORE_REGISTERS } from '../machine-target';
import type { Program } from '../program';
import type { TracedInstruction, TraceEntry } from './trace';

export interface TraceRow {
  readonly text: string;
  /** The part of the text that names a line whose file is on this machine. */
  readonly link?: SourcePosition & { readonly start: number; readonly end: number };
}

const CYCLE_COLUMN = 12;
const TEXT_COLUMN = 44;
const DEEPEST_INDENT = 40;
/** A loop of up to so many instructions is folded, once it has gone round the same way so many times. */
const LONGEST_LOOP = 64;
const LEAST_TURNS = 4;

export function traceRows(program: Program, entries: readonly TraceEntry[]): TraceRow[] {
  const writer = new TraceWriter(program);
  const count = entries.filter(({ kind }) => kind === 'instruction').length;
  writer.add(`The last ${count} instructions, oldest first. Each row begins with its CPU cycle.`);
  const pieces = folded(entries);
  writer.addCalls(pieces);
  writer.addInstructions(pieces);
  return writer.rows;
}

/** Stands for the turns of a loop between its first and its last. */
interface Fold {
  readonly kind: 'fold';
  readonly cycle: number;
  readonly text: string;
  readonly makesCalls: boolean;
}

type Piece = TraceEntry | Fold;

function folded(entries: readonly TraceEntry[]): Piece[] {
  const alike = (a: TraceEntry, b: TraceEntry | undefined): boolean =>
    a.kind === 'instruction' && b?.kind === 'instruction' && a.address === b.address && a.skipped === b.skipped;
  const loopAt = (start: number): { length: number; turns: number } | undefined => {
    for (let length = 1; length <= LONGEST_LOOP; length++) {
      let matched = 0;
      while (alike(entries[start + matched], entries.at(start + matched + length))) matched++;
      const turns = 1 + Math.floor(matched / length);
      if (turns >= LEAST_TURNS) return { length, turns };
    }
    return undefined;
  };
  const pieces: Piece[] = [];
  for (let at = 0; at < entries.length;) {
    const loop = loopAt(at);
    if (!loop) {
      pieces.push(entries[at++]);
      continue;
    }
    const { length, turns } = loop;
    const turn = entries.slice(at, at + length);
    const text = `... ${turns - 2} more turns of a loop of ${length} instruction${length === 1 ? '' : 's'}`;
    const makesCalls = turn.some((entry) => entry.kind === 'instruction' && entry.transfer === 'call');
    pieces.push(...turn, { kind: 'fold', cycle: entries[at + length].cycle, text, makesCalls });
    at += (turns - 1) * length;
  }
  return pieces;
}

class TraceWriter {
  readonly rows: TraceRow[] = [];
  private readonly files = new Map<string, string[]>();

  constructor(private readonly program: Program) {}

  /** @param address Its place follows `text`. */
  add(text: string, address?: number, after = ''): void {
    const place = address === undefined ? '' : this.program.describe(address);
    const position = address === undefined ? undefined : this.program.localPosition(address);
    const link = position && { ...position, start: text.length, end: text.length + place.length };
    // Names and source lines come from files, and must neither break a row nor steer a terminal.
    this.rows.push({ text: (text + place + after).replace(/\p{Cc}/gu, ' ').trimEnd(), link });
  }

  addCalls(pieces: readonly Piece[]): void {
    const calls: { cycle: number; depth: number; text: string; from?: number }[] = [];
    const interruptedDepths: number[] = [];
    let depth = 0;
    for (const piece of pieces) {
      const { cycle } = piece;
      if (piece.kind === 'exception') {
        interruptedDepths.push(depth);
        calls.push({ cycle, depth: depth++, text: `[${piece.text}] at `, from: piece.address });
      } else if (piece.kind === 'fold') {
        if (piece.makesCalls) calls.push({ cycle, depth, text: piece.text });
      } else if (piece.kind !== 'instruction') calls.push({ cycle, depth, text: `[${piece.kind}]` });
      else if (piece.transfer === 'call' || piece.transfer === 'jump') {
        const text = `${piece.transfer} ${this.program.nameAt(piece.next)} from `;
        calls.push({ cycle, depth: piece.transfer === 'call' ? depth++ : depth, text, from: piece.address });
      } else if (piece.transfer) {
        depth = (piece.transfer === 'return' ? undefined : interruptedDepths.pop()) ?? depth - 1;
        const text = `${piece.transfer} to ${this.program.nameAt(piece.next)} from `;
        calls.push({ cycle, depth, text, from: piece.address });
      }
    }
    this.addHeading('Calls');
    if (calls.length === 0) this.add('None.');
    const outermost = calls.reduce((least, call) => Math.min(least, call.depth), 0);
    for (const call of calls) {
      const indent = '  '.repeat(Math.min(call.depth - outermost, DEEPEST_INDENT));
      this.add(stamped(call.cycle, indent + call.text), call.from);
    }
  }

  addInstructions(pieces: readonly Piece[]): void {
    const { program } = this;
    this.addHeading('Instructions');
    let shown: string | undefined;
    for (const piece of pieces) {
      if (piece.kind !== 'instruction') {
        this.add(
          stamped(piece.cycle, piece.kind === 'fold' ? piece.text : `[${'text' in piece ? piece.text : piece.kind}]`),
        );
        shown = undefined;
        continue;
      }
      const { address } = piece;
      const position = program.lineAt(address);
      const name = program.functionAt(address) || program.symbolAt(address) ? program.nameAt(address) : undefined;
      const place = `${name} ${position?.file} ${position?.line}`;
      if (place !== shown && position) this.add(name ? `${name}, ` : '', address, `   ${this.sourceAt(address)}`);
      else if (place !== shown && name) this.add(name);
      shown = place;
      this.add(stamped(piece.cycle, `${hex(address)}  ${piece.text.padEnd(TEXT_COLUMN)}  ${effectOf(piece)}`));
    }
  }

  private addHeading(title: string): void {
    for (const text of ['', title, '='.repeat(title.length)]) this.add(text);
  }

  private sourceAt(address: number): string {
    const position = this.program.localPosition(address);
    if (!position) return '';
    const lines = this.files.get(position.file) ?? linesOf(position.file);
    this.files.set(position.file, lines);
    return lines.at(position.line - 1)?.trim() ?? '';
  }
}

function stamped(cycle: number, text: string): string {
  return `${String(cycle).padStart(CYCLE_COLUMN)}  ${text}`;
}

function effectOf({ skipped, changes }: TracedInstruction): string {
  return skipped
    ? 'skipped'
    : changes.map(([register, value]) => `${CORE_REGISTERS[register]}=${hex(value)}`).join(' ');
}

/** A trace is of use without the text of a file that cannot be read. */
function linesOf(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').split(/\r\n?|\n/);
  } catch {
    return [];
  }
}
