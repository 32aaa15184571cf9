import { lastAtOrBelow } from '../formats/sorted';
import type { Abbreviation } from './abbreviations';
import { At, Form } from './constants';
import type { Cursor } from './cursor';
import { isAddressIndex, isReference, readForm, skipForm, type Attribute } from './forms';
import { DEEPEST } from './problems';
import type { Unit } from './unit';

const NO_CHILDREN: readonly Die[] = [];

/** A debugging information entry. Attributes and children are decoded when asked for. */
export class Die {
  private childList?: readonly Die[];
  private knownParent?: Die;

  constructor(
    readonly unit: Unit,
    /** The entry's offset in its section. */
    readonly address: number,
    private readonly abbreviation: Abbreviation,
    private readonly attributesAt: number,
  ) {}

  get tag(): number {
    return this.abbreviation.tag;
  }

  /** The children that could be read. */
  get children(): readonly Die[] {
    if (!this.abbreviation.hasChildren) return NO_CHILDREN;
    if (this.childList) return this.childList;
    const children: Die[] = [];
    this.unit.attempt(() => {
      const cursor = this.unit.cursorAt(this.attributesAt);
      skipAttributes(cursor, this.abbreviation, this.unit);
      for (let child = this.unit.readDie(cursor); child; child = this.unit.readDie(cursor)) {
        child.skipOver(cursor);
        child.knownParent = this;
        children.push(child);
      }
    });
    return (this.childList = children);
  }

  get parent(): Die | undefined {
    // An entry that was reached by reference learns its parent when the tree above it is read.
    let above: Die | undefined = this.unit.root;
    while (!this.knownParent && above && above !== this) {
      above = above.children[lastAtOrBelow(above.children, this.address)];
    }
    return this.knownParent;
  }

  has(name: number): boolean {
    return this.abbreviation.names.includes(name);
  }

  attribute(name: number): Attribute | undefined {
    const { names, forms, implicitValues } = this.abbreviation;
    const index = names.indexOf(name);
    if (index < 0) return undefined;
    const cursor = this.unit.cursorAt(this.attributesAt);
    for (let i = 0; i < index; i++) skipForm(cursor, forms[i], this.unit);
    return readForm(cursor, forms[index], this.unit, implicitValues[index]);
  }

  /** A constant, offset or address; undefined for an expression or a reference. */
  number(name: number): number | undefined {
    const attribute = this.attribute(name);
    if (!attribute || attribute.value instanceof Uint8Array || isReference(attribute.form)) return undefined;
    const value = Number(attribute.value);
    return isAddressIndex(attribute.form) ? this.unit.indexedAddress(value) : value;
  }

  flag(name: number): boolean {
    return Boolean(this.number(name));
  }

  block(name: number): Uint8Array | undefined {
    const value = this.attribute(name)?.value;
    return value instanceof Uint8Array ? value : undefined;
  }

  string(name: number): string | undefined {
    const attribute = this.attribute(name);
    return attribute && this.unit.stringOf(attribute);
  }

  reference(name: number): Die | undefined {
    const attribute = this.attribute(name);
    if (!attribute || !isReference(attribute.form)) return undefined;
    if (attribute.form === Form.refSig8) return this.unit.file.typeWithSignature(attribute.value as bigint);
    const offset = Number(attribute.value);
    return attribute.form === Form.refAddr ? this.unit.file.dieAt(offset) : this.unit.dieAt(this.unit.address + offset);
  }

  /** The entry that this one is an instance or the definition of. */
  get origin(): Die | undefined {
    return this.reference(At.abstractOrigin) ?? this.reference(At.specification);
  }

  /** This entry, or the first of its origins, that has the attribute. */
  holderOf(name: number, depth = 0): Die | undefined {
    if (this.has(name)) return this;
    return depth < DEEPEST ? this.origin?.holderOf(name, depth + 1) : undefined;
  }

  get name(): string | undefined {
    return this.holderOf(At.name)?.string(At.name);
  }

  get linkageName(): string | undefined {
    return (
      this.holderOf(At.linkageName)?.string(At.linkageName) ??
      this.holderOf(At.mipsLinkageName)?.string(At.mipsLinkageName)
    );
  }

  /** Moves a cursor that stands at this entry's attributes past them and all its descendants. */
  private skipOver(cursor: Cursor): void {
    skipAttributes(cursor, this.abbreviation, this.unit);
    if (!this.abbreviation.hasChildren) return;
    const sibling = this.attribute(At.sibling);
    if (typeof sibling?.value === 'number') {
      const next = sibling.value + (sibling.form === Form.refAddr ? 0 : this.unit.address);
      if (next > cursor.position && next <= cursor.end) {
        cursor.position = next;
        return;
      }
    }
    for (let depth = 1; depth > 0 && !cursor.done;) {
      const abbreviation = this.unit.readAbbreviation(cursor);
      if (abbreviation) skipAttributes(cursor, abbreviation, this.unit);
      depth += abbreviation ? Number(abbreviation.hasChildren) : -1;
    }
  }
}

function skipAttributes(cursor: Cursor, { forms }: Abbreviation, unit: Unit): void {
  for (let i = 0; i < forms.length; i++) skipForm(cursor, forms[i], unit);
}
