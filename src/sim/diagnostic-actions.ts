import { DIAGNOSTIC_IDS } from './diagnostic-ids';

export const DIAGNOSTIC_ACTIONS = ['off', 'warn', 'stop'] as const;
export type DiagnosticAction = (typeof DIAGNOSTIC_ACTIONS)[number];

/** What a user may give an action: an id, or `*` for all others. */
export const DIAGNOSTIC_KEYS: readonly string[] = ['*', ...DIAGNOSTIC_IDS];

export type DiagnosticActions = Readonly<Record<string, DiagnosticAction | undefined>>;

export function actionFor(actions: DiagnosticActions | undefined, id: string): DiagnosticAction {
  return actions?.[id] ?? actions?.['*'] ?? 'warn';
}
