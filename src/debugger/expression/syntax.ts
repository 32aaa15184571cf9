import type { Type } from '../../dwarf/types';
import type { Value } from '../values/value';
import type { BuiltIn } from './functions';

/** A parsed expression. */
export type Node =
  | { kind: 'literal'; value: Value }
  | { kind: 'name'; name: string; file?: string }
  | { kind: 'member'; object: Node; name: string }
  | { kind: 'index'; array: Node; index: Node }
  | { kind: 'call'; callee: BuiltIn; args: Node[] }
  | { kind: 'unary'; operator: string; operand: Node }
  | { kind: 'sizeof'; of: Node | { kind: 'type'; type: Type } }
  | { kind: 'cast'; type: Type; operand: Node }
  | { kind: 'binary'; operator: string; left: Node; right: Node }
  | { kind: 'conditional'; condition: Node; whenTrue: Node; whenFalse: Node }
  /** `operator` is the `+` of `+=` and of `++`. `x++` gives the old value. */
  | { kind: 'assignment'; operator?: string; left: Node; right: Node; givesOld?: boolean };
