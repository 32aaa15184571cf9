import type { RegisterFacts, RegistersAction, RegistersModel } from '../../src/protocol/registers';
import type { Radix } from './radix';

/** What every row of the panel needs. */
export interface Sheet {
  readonly model: RegistersModel;
  readonly radix: Radix;
  /** Whether `referenceOf` gives an export's values, and not those of the last stop. */
  readonly comparing: boolean;
  referenceOf(register: RegisterFacts): number | undefined;
  readonly differs: (register: RegisterFacts) => boolean;
  isOpen(key: string): boolean;
  toggle(key: string): void;
  isPinned(name: string): boolean;
  togglePin(name: string): void;
  act(action: RegistersAction): void;
}

/** Block names and register names can be the same, so the keys of open blocks differ. */
export const blockKey = (name: string): string => `block ${name}`;
