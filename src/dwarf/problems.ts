import { InputError } from '../formats/input-error';

/** Debug information that is damaged or uses something unsupported. */
export class DwarfError extends Error {
  override readonly name = 'DwarfError';
}

/** How deeply entries may nest or refer to one another. Only damaged files reach it, with a cycle. */
export const DEEPEST = 64;

const MOST_PROBLEMS = 100;

/** Confines a failure to the one thing that was being read, and remembers its cause. */
export class Problems {
  readonly messages = new Set<string>();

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
