import { lastAtOrBelow } from '../formats/sorted';
import { At, Tag } from './constants';
import type { Die } from './die';
import { lineIn, type Sequence } from './line-program';
import { DEEPEST } from './problems';
import { covers } from './range-lists';
import type { Scope } from './scope';
import type { Unit } from './unit';

/** From 4.5 on, GCC's location lists are right at every instruction of a prologue. */
const TRACKS_PROLOGUES = /^GNU (C\S*|GIMPLE) (4\.[5-9]|[5-9]\.|\d\d)/;
const VARIABLE_TAGS: number[] = [Tag.variable, Tag.formalParameter];
const SCOPE_TAGS: number[] = [Tag.subprogram, Tag.lexicalBlock, Tag.inlinedSubroutine, Tag.namespace];

const optimisedUnits = new WeakMap<Unit, boolean>();

/** The address of the first branch, call or return from `from` up to, but not including, `to`. */
export type FirstJump = (from: number, to: number) => number | undefined;

/**
 * The first address in a function where its parameters can be read. Every call must come there, and optimised code may
 * have branched or called by the second statement of its line table.
 */
export function prologueEnd(scope: Scope, sequence: Sequence | undefined, firstJump: FirstJump): number {
  const body = bodyByLines(scope, sequence);
  const jump = firstJump(scope.entry, body);
  if (jump === undefined || !sequence) return body;
  return Math.max(scope.entry, sequence.rows[lastAtOrBelow(sequence.rows, jump)].address);
}

/** It follows GDB, so that both stop in one place. */
function bodyByLines(scope: Scope, sequence: Sequence | undefined): number {
  const { entry } = scope;
  const range = scope.ranges.find((candidate) => covers(candidate, entry));
  if (scope.kind !== 'function' || !sequence || !range) return entry;
  if (scope.language === 'assembly' || isOptimisedByGcc(scope.die.unit)) return entry;

  const firstFrom = (address: number): number => lastAtOrBelow(sequence.rows, address - 1) + 1;
  const rows = sequence.rows.slice(firstFrom(entry), firstFrom(range.end));
  const marked = rows.find((row) => row.endsPrologue);
  if (marked) return marked.address;
  // The first statement is the function's opening. The body begins with the next that does not go back in the source,
  // unless into an inlined call.
  const [opening, ...statements] = rows.filter((row) => row.isStatement);
  const body = statements.find(
    (row) =>
      row.address === entry ||
      scope.innermostAt(row.address).function !== scope ||
      row.file !== opening.file ||
      lineIn(sequence, row.address).line >= opening.line,
  );
  return body?.address ?? entry;
}

function isOptimisedByGcc(unit: Unit): boolean {
  let optimised = optimisedUnits.get(unit);
  if (optimised === undefined) {
    optimised = TRACKS_PROLOGUES.test(unit.producer) && (unit.attempt(() => hasLocationList(unit.root, 0)) ?? false);
    optimisedUnits.set(unit, optimised);
  }
  return optimised;
}

function hasLocationList(die: Die, depth: number): boolean {
  return die.children.some((child) =>
    VARIABLE_TAGS.includes(child.tag)
      ? child.has(At.location) && !child.block(At.location)
      : SCOPE_TAGS.includes(child.tag) && depth < DEEPEST && hasLocationList(child, depth + 1),
  );
}
