import type { Lane, TimelineModel } from '../../src/protocol/timeline';
import type { Navigation } from './navigation';

/** What the keys and the mouse act on. */
export interface Subject {
  readonly navigation: Navigation;
  readonly model: TimelineModel;
  /** Whether the run has ended, so that no other model will come. */
  readonly ended: boolean;
  readonly goTo: (time: number) => void;
  readonly remove: (lane: Lane) => void;
}

export function laneAt({ model }: Subject, target: EventTarget | null): Lane | undefined {
  const name = (target as HTMLElement | null)?.closest<HTMLElement>('.lane')?.dataset.name;
  return model.lanes.find((lane) => lane.name === name);
}

/** The times of the edges that are drawn, in order. */
export function edgesOf({ trace, service = [], frames = [] }: Lane): number[] {
  const stretches = [...trace, ...service].flatMap(([from, to]) => [from, to]);
  return [...stretches, ...frames.flatMap(({ from, to }) => [from, to])].sort((a, b) => a - b);
}
