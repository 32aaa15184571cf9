import type { SourcePosition } from '../../dwarf/line-program';

export type DataAccess = 'read' | 'write' | 'readWrite';

export type BreakpointPlace =
  /** `path` is the file on this machine. */
  | { readonly kind: 'line'; readonly path: string; readonly line: number }
  /** A function's or label's name, or an expression for an address. */
  | { readonly kind: 'function'; readonly name: string }
  | { readonly kind: 'instruction'; readonly address: number }
  /** If `local`, and the address is on a stack, accesses count only while the function that has it now still does. */
  | {
      readonly kind: 'data';
      readonly access: DataAccess;
      readonly address: number;
      readonly length: number;
      readonly local?: boolean;
    }
  /** A global or a peripheral register, which is looked up again when the program is rebuilt. */
  | { readonly kind: 'variable'; readonly access: DataAccess; readonly expression: string };

export type BreakpointRequest = BreakpointPlace & {
  readonly condition?: string;
  /** `5` or `>= 5`, `== 5`, `% 5`, and so on. Only hits that meet the condition count. */
  readonly hitCondition?: string;
  /** Makes it a logpoint, which does not stop. */
  readonly logMessage?: string;
};

export interface Breakpoint {
  readonly id: number;
  readonly request: BreakpointRequest;
  /** Why it cannot be hit; undefined if it can. */
  readonly problem?: string;
  /** The instructions that it is on. */
  readonly addresses: readonly number[];
  /** The line that it is really on, with the path as the compiler recorded it. */
  readonly position?: SourcePosition;
}
