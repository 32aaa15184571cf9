import { stackName } from '../../machine/checks/stacks';
import type { Machine } from '../../machine/machine';

export interface ModeStack {
  readonly mode: string;
  readonly top: number;
  readonly bytes: number;
}

/** The deepest that each mode's stack has been since power-on. */
export function stackUse({ checks }: Machine): ModeStack[] {
  return checks.stacks.deepest.map(({ mode, top, bytes }) => ({ mode: stackName(mode), top, bytes }));
}
