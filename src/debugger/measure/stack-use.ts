import { Mode, MODE_NAMES } from '../../cpu/isa/status';
import type { Machine } from '../../machine/machine';

export interface ModeStack {
  readonly mode: string;
  readonly top: number;
  readonly bytes: number;
}

/** The deepest that each mode's stack has been since power-on. */
export function stackUse({ checks }: Machine): ModeStack[] {
  return checks.stacks.deepest.map(({ mode, top, bytes }) => ({
    mode: mode === Mode.System ? 'User/System' : (MODE_NAMES[mode] as string),
    top,
    bytes,
  }));
}
