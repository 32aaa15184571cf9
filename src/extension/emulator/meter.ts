import type { Debugger } from '../../debugger/debugger';
import { shortcomingOf } from '../../debugger/measure/measurements';
import { stackUse, type ModeStack } from '../../debugger/measure/stack-use';
import type { TraceRow } from '../../debugger/measure/trace-text';
import { InputError } from '../../formats/input-error';
import type { FileCoverage } from '../../formats/lcov';

export type MeterRequest =
  | 'startCoverage'
  | 'startProfile'
  | 'coverage'
  | 'profile'
  | 'trace'
  | 'stacks'
  | { readonly debugChannelText: string };

export type Reading =
  | { readonly kind: 'coverage'; readonly files: readonly FileCoverage[] }
  | { readonly kind: 'profile'; readonly text: string }
  | { readonly kind: 'trace'; readonly rows: readonly TraceRow[] }
  | { readonly kind: 'stacks'; readonly stacks: readonly ModeStack[] }
  | { readonly kind: 'remark'; readonly text: string };

/** Carries out a command of the editor's. */
export function measure({ measurements, machine }: Debugger, request: MeterRequest): Reading | undefined {
  switch (request) {
    case 'startCoverage':
      return void measurements.startCoverage();
    case 'startProfile':
      return void measurements.startProfile();
    case 'coverage': {
      const coverage = measurements.coverage();
      if (!coverage) return notStarted('Coverage', 'coverageFile');
      const text = shortcomingOf(coverage);
      return text === undefined ? { kind: 'coverage', files: coverage.files } : { kind: 'remark', text };
    }
    case 'profile': {
      const text = measurements.profile();
      return text === undefined ? notStarted('Profile', 'profileFile') : { kind: 'profile', text };
    }
    case 'trace':
      try {
        return { kind: 'trace', rows: measurements.trace() };
      } catch (error) {
        if (error instanceof InputError) return { kind: 'remark', text: error.message };
        throw error;
      }
    case 'stacks':
      return { kind: 'stacks', stacks: stackUse(machine) };
    default:
      return void machine.debugChannel.type(new TextEncoder().encode(request.debugChannelText));
  }
}

/** What was being measured when a run ended. */
export function finalReadings(debug: Debugger): Reading[] {
  const readings = [measure(debug, 'coverage'), measure(debug, 'profile')];
  return readings.filter((reading): reading is Reading => reading !== undefined && reading.kind !== 'remark');
}

function notStarted(what: string, setting: string): Reading {
  const text = `Nothing has been measured. Run "LPC24xx: Start ${what}" first, or set "${setting}" in launch.json.`;
  return { kind: 'remark', text };
}
