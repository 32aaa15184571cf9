import { At, Form, Tag } from './constants';
import type { Die } from './die';
import { isAddressIndex } from './forms';
import type { SourcePosition } from './line-program';
import { positionOf, qualifiedName } from './names';
import { DEEPEST } from './problems';
import { covers, rangesOf, type Range } from './range-lists';
import type { FunctionType } from './types';
import { Variable, type Readers } from './variable';

/** armcc describes the result as a local, in r0 for the whole function. */
const ARMCC_RESULT = '__result';

/** A function, an inlined call or a block. There is one object for each, so scopes can be compared with `===`. */
export class Scope {
  readonly kind: 'function' | 'inlined' | 'block';
  /** The function or inlined call that this is, or is a block of. */
  readonly function: Scope;
  private readonly depth: number;
  private childList?: Scope[];
  private variableList?: Variable[];

  constructor(
    /** For use inside this library. */
    readonly die: Die,
    /** Not empty. */
    readonly ranges: readonly Range[],
    private readonly readers: Readers,
    /** The enclosing scope; for an inlined call, the scope it was made from. */
    readonly parent?: Scope,
  ) {
    this.kind = !parent ? 'function' : die.tag === Tag.inlinedSubroutine ? 'inlined' : 'block';
    this.function = parent && this.kind === 'block' ? parent.function : this;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  /** The function's name, with its namespaces and classes in C++. */
  get name(): string {
    return this.read(() => qualifiedName(this.function.die) ?? this.function.die.linkageName) ?? '??';
  }

  /** The address where execution enters. */
  get entry(): number {
    const first = this.ranges[0].address;
    const entry = this.read(() => {
      const form = this.die.attribute(At.entryPc)?.form ?? Form.addr;
      const value = this.die.number(At.entryPc);
      return value === undefined || form === Form.addr || isAddressIndex(form) ? value : first + value;
    });
    return entry !== undefined && this.contains(entry) ? entry : first;
  }

  get language(): 'c' | 'c++' | 'assembly' {
    return this.die.unit.language;
  }

  /** The function's signature. */
  get type(): FunctionType | undefined {
    const type = this.readers.types.typeAt(this.function.die);
    return type.kind === 'function' ? type : undefined;
  }

  get declaration(): SourcePosition | undefined {
    return this.read(() => positionOf(this.function.die, At.declFile, At.declLine));
  }

  /** For an inlined call, where it was made. */
  get callSite(): SourcePosition | undefined {
    return this.read(() => positionOf(this.die, At.callFile, At.callLine));
  }

  /** The blocks and inlined calls directly inside. */
  get children(): readonly Scope[] {
    return (this.childList ??= (this.depth < DEEPEST ? contentsOf(this.die) : []).flatMap((die) => {
      const ranges =
        die.tag === Tag.lexicalBlock || die.tag === Tag.inlinedSubroutine ? this.read(() => rangesOf(die)) : [];
      return ranges?.length ? [new Scope(die, ranges, this.readers, this)] : [];
    }));
  }

  /** The parameters and variables that this scope itself declares, in the source's order. */
  get variables(): readonly Variable[] {
    if (!this.variableList) {
      const variables = this.variableEntries().flatMap(
        (die) => this.read(() => new Variable(die, this.readers, this.ranges[0].address)) ?? [],
      );
      // armcc lists a parameter twice: where it arrives, then as a variable where it is kept.
      const kept = new Map(variables.map((variable) => [variable.name, variable]));
      kept.delete('');
      if (kept.get(ARMCC_RESULT)?.artificial) kept.delete(ARMCC_RESULT);
      this.variableList = [...kept.values()];
    }
    return this.variableList;
  }

  /** The variables from this scope out to its function, innermost first. One may hide a later one of its name. */
  get visibleVariables(): Variable[] {
    return [...this.variables, ...(this.kind === 'block' && this.parent ? this.parent.visibleVariables : [])];
  }

  contains(address: number): boolean {
    return this.ranges.some((range) => covers(range, address));
  }

  /** The innermost scope at an address that this one contains. */
  innermostAt(address: number): Scope {
    for (const child of this.children) {
      // GCC sometimes gives a block less code than the scopes inside it have.
      const inner = child.innermostAt(address);
      if (inner.contains(address)) return inner;
    }
    return this;
  }

  /** An instance of an inline function lists only what survived; the rest is in the abstract description. */
  private variableEntries(): Die[] {
    const isVariable = (die: Die): boolean =>
      die.tag === Tag.formalParameter || (die.tag === Tag.variable && !die.has(At.declaration));
    const originOf = (die: Die): Die | undefined => this.read(() => die.reference(At.abstractOrigin));
    const concrete = contentsOf(this.die).filter(isVariable);
    const instances = new Map(concrete.map((die) => [originOf(die), die]));
    const declared = originOf(this.die)?.children.filter(isVariable) ?? [];
    return [...new Set([...declared.map((die) => instances.get(die) ?? die), ...concrete])];
  }

  private read<T>(read: () => T): T | undefined {
    return this.die.unit.attempt(read);
  }
}

/** An entry's children. A block that states no code, and a pack of parameters, give theirs to the scope around them. */
function contentsOf(die: Die, depth = 0): Die[] {
  return die.children.flatMap((child) => {
    const isBareBlock = child.tag === Tag.lexicalBlock && !child.has(At.lowPc) && !child.has(At.ranges);
    return (isBareBlock || child.tag === Tag.gnuFormalParameterPack) && depth < DEEPEST
      ? contentsOf(child, depth + 1)
      : [child];
  });
}
