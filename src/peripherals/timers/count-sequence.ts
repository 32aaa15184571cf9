/** The number of values of a 32-bit counter. */
export const WRAP = 2 ** 32;

/**
 * The values that TC takes from some moment on, numbered by step from 0: a lead-in up to the first reset, then a
 * cycle for ever. Any question about them has a closed answer, however many cycles lie between.
 */
export interface CountSequence {
  /** The value in step 0. */
  first: number;
  /** The steps in the lead-in. */
  lead: number;
  /** The value with which each cycle begins. */
  restart: number;
  /** The steps in a cycle. */
  period: number;
}

export function valueAt({ first, lead, restart, period }: CountSequence, step: number): number {
  return (step < lead ? first + step : restart + ((step - lead) % period)) >>> 0;
}

/** How far into each cycle TC has `value`; Infinity if it never gets there. */
export function placeInCycle({ restart, period }: CountSequence, value: number): number {
  const place = (value - restart) >>> 0;
  return place < period ? place : Infinity;
}

function placeInLead({ first, lead }: CountSequence, value: number): number {
  const place = (value - first) >>> 0;
  return place < lead ? place : Infinity;
}

/** The first step from `from` on in which TC has `value`, or Infinity. */
export function nextVisit(sequence: CountSequence, value: number, from: number): number {
  const inLead = placeInLead(sequence, value);
  if (inLead >= from && inLead !== Infinity) return inLead;
  const inCycle = sequence.lead + placeInCycle(sequence, value);
  return inCycle >= from ? inCycle : inCycle + Math.ceil((from - inCycle) / sequence.period) * sequence.period;
}

/** The last step before `end` in which TC had `value`, or -1. */
export function lastVisit(sequence: CountSequence, value: number, end: number): number {
  const inCycle = sequence.lead + placeInCycle(sequence, value);
  if (inCycle < end) return end - 1 - ((end - 1 - inCycle) % sequence.period);
  const inLead = placeInLead(sequence, value);
  return inLead < end ? inLead : -1;
}

/** In how many steps before `end` TC had `value`. */
export function visits(sequence: CountSequence, value: number, end: number): number {
  const inCycle = sequence.lead + placeInCycle(sequence, value);
  const cycles = inCycle < end ? Math.floor((end - 1 - inCycle) / sequence.period) + 1 : 0;
  return cycles + Number(placeInLead(sequence, value) < end);
}
