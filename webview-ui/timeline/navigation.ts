import { useEffect, useState } from 'preact/hooks';
import { followingEdge, type TimelineModel } from '../../src/protocol/timeline';
import { keep, kept } from '../shared/settings';
import { Scale } from './time';

export type CursorName = 'A' | 'B';

interface Position {
  readonly span: number;
  /** Without it the window follows the present. */
  readonly to?: number;
  readonly cursors: Partial<Record<CursorName, number>>;
  readonly active: CursorName;
}

export const FIRST_SPAN = 50e6;
const SHORTEST_SPAN = 100;
const LONGEST_SPAN = 1e14;
const KEEP_AFTER_MS = 300;

const within = (value: number, least: number, most: number): number => Math.max(least, Math.min(value, most));

/** The window and the cursors, and the ways to move them. */
export class Navigation {
  readonly position: Position;
  readonly scale: Scale;

  constructor(
    position: Position,
    private readonly set: (position: Position) => void,
    private readonly model: TimelineModel,
    width: number,
  ) {
    const { earliest, start, end, now } = model;
    const { span, to } = position;
    // What was kept may be of an earlier run.
    const cursors = Object.entries(position.cursors).filter(([, time]) => time >= earliest && time <= end);
    const valid = to !== undefined && to >= earliest && to - span <= end;
    this.position = { ...position, to: valid ? to : undefined, cursors: Object.fromEntries(cursors) };
    this.scale = new Scale(span, this.position.to ?? followingEdge(span, start, now), width);
  }

  get following(): boolean {
    return this.position.to === undefined;
  }

  /** The time of the cursor that the keys move. */
  get cursor(): number | undefined {
    return this.position.cursors[this.position.active];
  }

  /** Keeps `anchor` where it is. Without one, that is the present, the cursor or the middle. */
  zoom(factor: number, anchor?: number): void {
    const { scale, cursor, following } = this;
    const span = within(scale.span * factor, SHORTEST_SPAN, LONGEST_SPAN);
    if (following && anchor === undefined) return this.change({ span });
    const fixed = anchor ?? (cursor !== undefined && scale.holds(cursor) ? cursor : scale.to - scale.span / 2);
    this.show(span, fixed + ((scale.to - fixed) * span) / scale.span);
  }

  /** Shows what is between the cursors or, without two, the whole recording. */
  fit(): void {
    const { A, B } = this.position.cursors;
    const between = A !== undefined && B !== undefined && A !== B;
    const [from, to] = between ? [Math.min(A, B), Math.max(A, B)] : [this.model.earliest, this.model.end];
    const margin = Math.max(to - from, SHORTEST_SPAN) * (between ? 0.15 : 0.02);
    this.show(Math.max(to - from, SHORTEST_SPAN) + 2 * margin, to + margin);
  }

  panTo(to: number): void {
    this.show(this.scale.span, to);
  }

  follow(on: boolean): void {
    this.change({ to: on ? undefined : this.scale.to });
  }

  /** Holds the window still, and moves it only if the cursor would be outside. */
  place(name: CursorName, wanted: number): void {
    const { scale, model, position } = this;
    const time = within(Math.round(wanted), model.earliest, model.end);
    const to = scale.holds(time) ? scale.to : time + scale.span / 2;
    this.change({ to, active: name, cursors: { ...position.cursors, [name]: time } });
  }

  clearCursors(): void {
    this.change({ cursors: {}, active: 'A' });
  }

  private show(span: number, to: number): void {
    this.change({ span, to: within(to, this.model.earliest + 0.1 * span, this.model.end + 0.9 * span) });
  }

  private change(change: Partial<Position>): void {
    this.set({ ...this.position, ...change });
  }
}

export function useNavigation(model: TimelineModel, width: number): Navigation {
  const [position, setPosition] = useState(kept<Position>('position', { span: FIRST_SPAN, cursors: {}, active: 'A' }));
  const navigation = new Navigation(position, setPosition, model, width);
  useEffect(() => {
    const timer = setTimeout(() => keep('position', position), KEEP_AFTER_MS);
    return () => clearTimeout(timer);
  }, [position]);
  // Otherwise a new run would stop following once it reached the place where the last was left.
  const outdated = JSON.stringify(position) !== JSON.stringify(navigation.position);
  useEffect(() => void (outdated && setPosition(navigation.position)), [outdated]);
  return navigation;
}
