import type { Stop } from '../../machine/machine';
import type { Sighting } from './output';

/** Why a run ended: the report's `stop`. */
export type Ending =
  | Extract<Stop, { kind: 'exit' | 'fault' }>
  | { readonly kind: 'timeout' | Sighting | 'scenario' | 'diagnostic' | 'killed' | 'output-closed' }
  | { readonly kind: 'interrupted'; readonly signal: keyof typeof SIGNAL_STATUSES };

/** A shell's way to say that a signal ended a program: 128 and the signal's number. */
export const SIGNAL_STATUSES = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143 };

/** @param satisfied Whether all that was expected of the run has happened. */
export function statusOf(ending: Ending, satisfied: boolean): number {
  switch (ending.kind) {
    case 'fail-text':
    case 'diagnostic':
    case 'fault':
      return 1;
    case 'interrupted':
      return SIGNAL_STATUSES[ending.signal];
    case 'exit':
      // A status has eight bits, and 256 must not pass for success.
      if (ending.status !== 0) return ending.status & 0xff || 1;
  }
  return satisfied ? 0 : 1;
}

/** What a scenario's step got in place of what it was waiting for. */
export function whyCutShort(ending: Ending): string {
  switch (ending.kind) {
    case 'timeout':
      return 'the time of --timeout was up';
    case 'fail-text':
      return 'the fail text appeared';
    case 'diagnostic':
      return 'a diagnostic stopped the run';
    case 'killed':
      return 'GDB killed the program';
    case 'interrupted':
      return `${ending.signal === 'SIGINT' ? 'Ctrl-C' : ending.signal} ended the run`;
    default:
      return 'the run ended';
  }
}
