import { Form } from './constants';
import type { Cursor } from './cursor';

/** The shape that a number of entries share. The three arrays run in parallel. */
export interface Abbreviation {
  tag: number;
  hasChildren: boolean;
  names: number[];
  forms: number[];
  implicitValues: (number | bigint)[];
}

/** One table of `.debug_abbrev`, read only as far as it is needed: most units are opened for their first entry alone. */
export class AbbreviationTable {
  private readonly byCode = new Map<number, Abbreviation>();
  private complete = false;

  constructor(private readonly cursor: Cursor) {}

  get(code: number): Abbreviation | undefined {
    while (!this.byCode.has(code) && !this.complete) this.readNext();
    return this.byCode.get(code);
  }

  all(): Abbreviation[] {
    while (!this.complete) this.readNext();
    return [...this.byCode.values()];
  }

  private readNext(): void {
    const { cursor } = this;
    // Stays set if the entry turns out to be damaged.
    this.complete = true;
    const code = cursor.done ? 0 : cursor.uleb();
    if (code === 0) return;
    const entry: Abbreviation = {
      tag: cursor.uleb(),
      hasChildren: cursor.u8() !== 0,
      names: [],
      forms: [],
      implicitValues: [],
    };
    for (let name = cursor.uleb(), form = cursor.uleb(); name || form; name = cursor.uleb(), form = cursor.uleb()) {
      entry.names.push(name);
      entry.forms.push(form);
      entry.implicitValues.push(form === Form.implicitConst ? cursor.wideLeb(true) : 0);
    }
    this.byCode.set(code, entry);
    this.complete = false;
  }
}
