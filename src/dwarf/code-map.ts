import type { ElfFile } from '../formats/elf';
import { lastAtOrBelow } from '../formats/sorted';
import { At, CLASS_TAGS, Tag } from './constants';
import type { Die } from './die';
import type { DwarfFile } from './dwarf-file';
import type { Sequence } from './line-program';
import { DEEPEST } from './problems';
import { covers, rangesOf, type Range } from './range-lists';
import type { Unit } from './unit';

interface UnitRange extends Range {
  unit: Unit;
}

interface FunctionRange extends Range {
  die: Die;
}

/** Up to version 4, GCC leaves code outside `.text` out of a unit's range. */
const INCOMPLETE_RANGES = /^GNU C\S* [2-4]\./;

/**
 * Finds the unit, function and line sequence at an address.
 *
 * A linker that discards a function leaves its debug information behind, moved to address 0, where this chip has its
 * vectors. So of all that claims address 0, at most one function and one sequence are believed.
 */
export class CodeMap {
  private readonly linked: Range[];
  private readonly unitRanges: UnitRange[];
  private readonly claimsOnZero: UnitRange[];
  private readonly functions = new Map<Unit, FunctionRange[]>();
  private readonly sequences = new Map<Unit, Sequence[]>();
  private zeroOwner?: UnitRange | null;

  constructor(private readonly file: DwarfFile) {
    this.linked = linkedRanges(file.elf);
    const ranges = file.units
      .flatMap((unit) => codeOf(unit).map(({ address, end }) => ({ address, end, unit })))
      .filter(({ address }) => this.isLinked(address));
    this.claimsOnZero = ranges.filter(({ address }) => address === 0);
    this.unitRanges = ranges.filter(({ address }) => address !== 0).sort(byAddress);
  }

  unitAt(address: number): Unit | undefined {
    const beforeTheRest = address < (this.unitRanges.at(0)?.address ?? Infinity);
    const range = beforeTheRest ? this.ownerOfZero() : rangeAt(this.unitRanges, address);
    return range && covers(range, address) ? range.unit : undefined;
  }

  functionAt(address: number): Die | undefined {
    const unit = this.unitAt(address);
    return unit && rangeAt(this.functionsOf(unit), address)?.die;
  }

  sequenceAt(address: number): Sequence | undefined {
    const unit = this.unitAt(address);
    return unit && rangeAt(this.sequencesOf(unit), address);
  }

  /** The code of a function that is in the program; nothing for a declaration or a discarded one. */
  liveRanges(die: Die): Range[] {
    const ranges = die.unit.attempt(() =>
      rangesOf(die).filter((range) =>
        range.address === 0 ? this.symbolConfirms(die, range) : this.isLinked(range.address),
      ),
    );
    return ranges ?? [];
  }

  functionsOf(unit: Unit): readonly FunctionRange[] {
    let ranges = this.functions.get(unit);
    if (!ranges) {
      ranges = subprogramsUnder(unit.root).flatMap((die) => this.liveRanges(die).map((range) => ({ ...range, die })));
      this.functions.set(unit, ranges.sort(byAddress));
    }
    return ranges;
  }

  sequencesOf(unit: Unit): readonly Sequence[] {
    let live = this.sequences.get(unit);
    if (!live) {
      const all = unit.definedType ? [] : (unit.lines?.sequences ?? []);
      live = all.filter(({ address }) => address !== 0 && this.isLinked(address));
      live.push(
        ...this.believedAtZero(
          unit,
          all.filter(({ address }) => address === 0),
        ),
      );
      this.sequences.set(unit, live.sort(byAddress));
    }
    return live;
  }

  private isLinked(address: number): boolean {
    return rangeAt(this.linked, address) !== undefined;
  }

  private symbolConfirms(die: Die, { end }: Range): boolean {
    const name = die.linkageName ?? die.name;
    const symbol = name === undefined ? undefined : this.file.elf.symbols.named(name);
    return symbol?.address === 0 && symbol.section !== undefined && (symbol.size === 0 || symbol.size >= end);
  }

  /** The claim with a function that the symbol table puts at 0, or else the longest piece of assembly that fits. */
  private ownerOfZero(): UnitRange | undefined {
    if (this.zeroOwner === undefined) {
      const room = this.unitRanges.at(0)?.address ?? Infinity;
      const fitting = this.claimsOnZero.filter(({ end }) => end <= room).sort((a, b) => b.end - a.end);
      const confirmed = fitting.filter(({ unit }) => this.functionsOf(unit).at(0)?.address === 0);
      const endsWithFunction = ({ unit, end }: UnitRange): boolean => this.functionsOf(unit).some((f) => f.end === end);
      this.zeroOwner = confirmed.find(endsWithFunction) ?? confirmed.at(0) ?? fitting.find(mayBeVectors) ?? null;
    }
    return this.zeroOwner ?? undefined;
  }

  private believedAtZero(unit: Unit, candidates: Sequence[]): Sequence[] {
    const owner = candidates.length > 0 ? this.ownerOfZero() : undefined;
    if (owner?.unit !== unit) return [];
    const die = rangeAt(this.functionsOf(unit), 0)?.die;
    const line = unit.attempt(() => die?.holderOf(At.declLine)?.number(At.declLine)) ?? 0;
    const lengthError = (sequence: Sequence): number => Math.abs(sequence.end - owner.end);
    const lineError = (sequence: Sequence): number => Math.abs(sequence.rows[0].line - line);
    return candidates.sort((a, b) => lengthError(a) - lengthError(b) || lineError(a) - lineError(b)).slice(0, 1);
  }
}

/** The addresses that the program's sections take, in order and with no overlap. There may be a section a function. */
function linkedRanges({ sections }: ElfFile): Range[] {
  const ranges: Range[] = [];
  for (const { address, size } of sections.filter(({ allocated }) => allocated).sort((a, b) => a.address - b.address)) {
    const last = ranges.at(-1);
    if (last && address <= last.end) last.end = Math.max(last.end, address + size);
    else ranges.push({ address, end: address + size });
  }
  return ranges;
}

/** Assembly that is not simply one function, which the symbol table would have confirmed. */
function mayBeVectors({ unit, end }: UnitRange): boolean {
  const isThatFunction = (die: Die): boolean => rangesOf(die).some((range) => range.address === 0 && range.end === end);
  return unit.language === 'assembly' && !unit.attempt(() => subprogramsUnder(unit.root).some(isThatFunction));
}

function codeOf(unit: Unit): readonly Range[] {
  if (unit.definedType) return [];
  const stated = INCOMPLETE_RANGES.test(unit.producer) ? [] : (unit.attempt(() => rangesOf(unit.root)) ?? []);
  return stated.length > 0 ? stated : (unit.lines?.sequences ?? []);
}

/** Functions nest in namespaces and, as lambdas and methods of local classes do, in other functions. */
function subprogramsUnder(die: Die, depth = 0): Die[] {
  if (depth > DEEPEST) return [];
  return die.children.flatMap((child) => {
    if (child.tag === Tag.subprogram) return [child, ...subprogramsUnder(child, depth + 1)];
    const isCppClass = CLASS_TAGS.has(child.tag) && die.unit.language === 'c++';
    return isCppClass || child.tag === Tag.namespace || child.tag === Tag.lexicalBlock
      ? subprogramsUnder(child, depth + 1)
      : [];
  });
}

function byAddress(a: Range, b: Range): number {
  return a.address - b.address || a.end - b.end;
}

function rangeAt<T extends Range>(ranges: readonly T[], address: number): T | undefined {
  const range: T | undefined = ranges[lastAtOrBelow(ranges, address)];
  return range && covers(range, address) ? range : undefined;
}
