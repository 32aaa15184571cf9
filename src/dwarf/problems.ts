import { InputError } from '../formats/input-error';

/** Debug information that is damaged or uses something unsupported. */
export class DwarfError extends Error {
  override readonly name = 'DwarfError';
}

/** How deeply entries may nest or refer to one another. Only damaged files reach it, with a cycle. */
export const DEEPEST = 64;

const MOST_PROBLEMS = 100;
/** One byte can describe an entry or a row, and each takes about a hundred once it is read. */
const MOST_ITEMS = 4_000_000;

/** Confines a failure to the one thing that was being read, and remembers its cause. */
export class Problems {
  readonly messages = new Set<string>();
  private items = 0;

  /** Counts an entry, a row of a line table or a source file that is about to be kept. */
  countItem(weight = 1): void {
    if ((this.items += weight) > MOST_ITEMS)
      throw new DwarfError(`the limit of ${MOST_ITEMS} entries and lines has been reached`);
  }

  attempt<T>(what: string, read: () => T): T | undefined {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof DwarfError || error instanceof InputError)) throw error;
      if (this.messages.size < MOST_PROBLEMS) this.messages.add(`Cannot read ${what}: ${error.message}`);
      return undefined;
    }
  }
}
