// All times are emulated nanoseconds.
import type { CodePlace } from './code';

/**
 * One change, where `from` is `to`, or changes that are too close to tell apart. They reach `low` and `high`, and leave
 * `last`, which holds until the next stretch.
 */
export type Stretch = readonly [from: number, to: number, low: number, high: number, last: number];

/** One frame on a bus, or several that are too close to tell apart. */
export interface FrameBox {
  readonly from: number;
  readonly to: number;
  /** The fullest first. The first that fits is shown. */
  readonly texts: readonly string[];
  readonly faulty: boolean;
}

/** A time that was not recorded, without its ends. */
export interface Gap {
  readonly from: number;
  readonly to: number;
}

export type LaneKind = 'pin' | 'interrupt' | 'analogue' | 'bus' | 'traffic' | 'variable';

export interface LaneTitle {
  /** A pin's or a source's name, a bus line such as `UART0 TX`, or a C expression. */
  readonly name: string;
  readonly kind: LaneKind;
  /** A pin's function, for example. */
  readonly detail: string;
}

export interface Lane extends LaneTitle {
  /** What the name leads to. */
  readonly link?: { readonly panel: 'pins' | 'interrupts' | 'registers' | 'traffic'; readonly target: string };
  readonly handler?: CodePlace;
  /** Why a variable cannot be followed. */
  readonly problem?: string;
  /** At the query's `at`. */
  readonly reading: string;
  /** Whether the reading is the present one, and the signal has changed since the last stop. */
  readonly changed: boolean;
  /** What came before this time has made way for newer data. */
  readonly trimmedUntil?: number;
  /** The changes on either side of `at`, which is the query's or the present. */
  readonly neighbours?: { readonly at: number; readonly previous?: number; readonly next?: number };
  /** The level; of an interrupt, the request. */
  readonly trace: readonly Stretch[];
  readonly service?: readonly Stretch[];
  readonly frames?: readonly FrameBox[];
  /** The names of an enumeration's values in `trace`. */
  readonly names?: Readonly<Record<number, string>>;
}

export interface TimelineQuery {
  /** The window's length, and its right edge. Without `to` it follows the present. */
  readonly span: number;
  readonly to?: number;
  readonly pixels: number;
  /** Where values are read; by default the present. */
  readonly at?: number;
  /** Names to show although they are not in use, and to leave out although they are. */
  readonly added: readonly string[];
  readonly removed: readonly string[];
  /** Left out until the panel has its settings, so that none loses its recording meanwhile. */
  readonly variables?: readonly string[];
  /** Asks for `vcd`. */
  readonly exporting?: boolean;
}

export interface TimelineModel {
  /** What has been recorded. The present is before its end when the machine has gone back. */
  readonly start: number;
  readonly end: number;
  readonly now: number;
  readonly gaps: readonly Gap[];
  /** Before `start` if there is older traffic, which has a log of its own. */
  readonly earliest: number;
  readonly lastStop?: number;
  /** The window that the lanes are for. */
  readonly from: number;
  readonly to: number;
  readonly lanes: readonly Lane[];
  /** The signals that have no lane. */
  readonly others: readonly LaneTitle[];
  /** All that has been recorded of the lanes. */
  readonly vcd?: Uint8Array;
}

export interface TimelinePanel {
  query: TimelineQuery;
  model: TimelineModel;
  /** Takes the machine to a moment of the recording. */
  action: { readonly goTo: number };
}

export function isInGap(gaps: readonly Gap[], time: number): boolean {
  return gaps.some(({ from, to }) => from < time && time < to);
}

/** Of some changes in order of time, those on either side of `at`. */
export function neighboursAmong(changes: readonly number[], at: number): Lane['neighbours'] {
  return { at, previous: changes.findLast((time) => time < at), next: changes.find((time) => time > at) };
}

/** The share of the window that stays free to the right of the present, while it is followed. */
const MARGIN = 0.03;

/** The right edge of a window that follows the present. A young recording fills it from the left. */
export function followingEdge(span: number, start: number, now: number): number {
  return Math.max(now + MARGIN * span, start + span);
}
