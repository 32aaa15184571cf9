import { At, CLASS_TAGS, Tag } from './constants';
import type { Die } from './die';
import type { DwarfFile } from './dwarf-file';
import { withoutTemplateArguments } from './names';
import { DEEPEST } from './problems';

const TAGS = {
  functions: new Set<number>([Tag.subprogram]),
  variables: new Set<number>([Tag.variable, Tag.member]),
  types: new Set<number>([...CLASS_TAGS, Tag.enumerationType, Tag.typedef, Tag.baseType]),
  enumerators: new Set<number>([Tag.enumerator]),
};

export type Category = keyof typeof TAGS;

/** The entries that are declared outside any function, by name. Each category is indexed when it is first searched. */
export class NameIndex {
  private readonly categories = new Map<Category, Map<string, Die[]>>();

  constructor(private readonly file: DwarfFile) {}

  /** The entries whose own name is the last part of `name`, in any namespace and with any template arguments. */
  candidates(category: Category, name: string): readonly Die[] {
    return this.index(category).get(keyOf(name)) ?? [];
  }

  all(category: Category): Die[] {
    return [...this.index(category).values()].flat();
  }

  private index(category: Category): Map<string, Die[]> {
    const known = this.categories.get(category);
    if (known) return known;
    const index = new Map<string, Die[]>();
    for (const unit of this.file.units) {
      for (const die of declarationsUnder(unit.root, category)) {
        const key = keyOf(unit.attempt(() => die.name) ?? '');
        if (key !== '' && !index.get(key)?.push(die)) index.set(key, [die]);
      }
    }
    this.categories.set(category, index);
    return index;
  }
}

/** The entries of a category in a unit or a function, with those in its namespaces, classes and enumerations. */
export function declarationsUnder(parent: Die, category: Category, found: Die[] = [], depth = 0): Die[] {
  if (depth > DEEPEST) return found;
  // A method's definition stands outside its class, and C nests nothing in a struct that has a name of its own.
  const entersClasses = category !== 'functions' && parent.unit.language === 'c++';
  for (const die of parent.children) {
    const { tag } = die;
    if (TAGS[category].has(tag) && (tag !== Tag.member || die.has(At.constValue))) found.push(die);
    if (
      tag === Tag.namespace ||
      (entersClasses && CLASS_TAGS.has(tag)) ||
      (category === 'enumerators' && tag === Tag.enumerationType)
    ) {
      declarationsUnder(die, category, found, depth + 1);
    }
  }
  return found;
}

function keyOf(name: string): string {
  const plain = withoutTemplateArguments(name);
  const separator = plain.lastIndexOf('::');
  return separator < 0 ? plain : plain.slice(separator + 2);
}
