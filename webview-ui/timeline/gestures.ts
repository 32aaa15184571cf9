import { useRef } from 'preact/hooks';
import type { Lane, TimelineModel } from '../../src/protocol/timeline';
import type { CursorName, Navigation } from './navigation';

const SNAP_PIXELS = 6;
const DRAG_PIXELS = 3;

export interface Subject {
  readonly navigation: Navigation;
  readonly model: TimelineModel;
  readonly goTo: (time: number) => void;
  readonly remove: (lane: Lane) => void;
}

/** Where the button went down, and the window's right edge at that time. */
interface Press {
  readonly x: number;
  readonly to: number;
  readonly cursor: CursorName | undefined;
  readonly onRuler: boolean;
  moved: boolean;
}

interface Gestures {
  onKeyDown(event: KeyboardEvent): void;
  onWheel(event: WheelEvent): void;
  onPointerDown(event: PointerEvent): void;
  onPointerMove(event: PointerEvent): void;
  onPointerUp(event: PointerEvent): void;
}

function laneAt({ model }: Subject, target: EventTarget | null): Lane | undefined {
  const name = (target as HTMLElement | null)?.closest<HTMLElement>('.lane')?.dataset.name;
  return model.lanes.find((lane) => lane.name === name);
}

function timeAt({ navigation }: Subject, { currentTarget, clientX }: MouseEvent): number {
  const ruler = (currentTarget as HTMLElement).querySelector('.ruler') as HTMLElement;
  return navigation.scale.time(clientX - ruler.getBoundingClientRect().left);
}

/** The time under the pointer, or that of an edge close to it. */
function snappedTime(subject: Subject, event: MouseEvent): number {
  const time = timeAt(subject, event);
  const { trace = [], service = [], frames = [] } = laneAt(subject, document.elementFromPoint(event.x, event.y)) ?? {};
  const edges = [
    ...[...trace, ...service].flatMap(([from, to]) => [from, to]),
    ...frames.flatMap(({ from, to }) => [from, to]),
  ];
  const nearest = edges.reduce((best, edge) => (Math.abs(edge - time) < Math.abs(best - time) ? edge : best), Infinity);
  return Math.abs(nearest - time) <= SNAP_PIXELS * subject.navigation.scale.pixel ? nearest : time;
}

function pressKey(subject: Subject, event: KeyboardEvent): void {
  const { navigation, model, goTo, remove } = subject;
  const { scale, cursor, position } = navigation;
  const target = event.target as HTMLElement;
  if (event.ctrlKey || event.metaKey || event.altKey || target.closest('button, vscode-button')) return;
  const lane = laneAt(subject, target);
  const sideways = (direction: number, edge: number | undefined): void => {
    if (event.shiftKey || !lane) navigation.panTo(scale.to + (direction * scale.span) / 5);
    else if (edge !== undefined) navigation.place(position.active, edge);
  };
  const choose = (name: CursorName): void =>
    navigation.place(name, position.cursors[name] ?? cursor ?? scale.to - scale.span / 2);
  const keys: Record<string, (() => unknown) | undefined> = {
    ArrowLeft: () => sideways(-1, lane?.previous),
    ArrowRight: () => sideways(1, lane?.next),
    '+': () => navigation.zoom(1 / 2),
    '=': () => navigation.zoom(1 / 2),
    '-': () => navigation.zoom(2),
    '0': () => navigation.fit(),
    f: () => navigation.follow(!navigation.following),
    a: () => choose('A'),
    b: () => choose('B'),
    s: () => model.lastStop !== undefined && navigation.place(position.active, model.lastStop),
    Escape: () => navigation.clearCursors(),
    Enter: () => cursor !== undefined && goTo(cursor),
    Delete: () => {
      if (!lane) return;
      ((target.nextElementSibling ?? target.previousElementSibling) as HTMLElement | null)?.focus();
      remove(lane);
    },
  };
  const action = keys[event.key.length === 1 ? event.key.toLowerCase() : event.key];
  if (action) event.preventDefault();
  action?.();
}

/** What the mouse and the keys do to the lanes and the ruler. */
export function useGestures(subject: Subject): Gestures {
  const { navigation, goTo } = subject;
  const { scale } = navigation;
  const press = useRef<Press | undefined>(undefined);
  const isOnPlot = ({ target }: Event): boolean => (target as HTMLElement).closest('.plot, .ruler') !== null;
  return {
    onKeyDown: (event) => pressKey(subject, event),
    onWheel(event) {
      if (!isOnPlot(event)) return;
      event.preventDefault();
      const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
      if (sideways) navigation.panTo(scale.to + (event.deltaX || event.deltaY) * scale.pixel);
      else navigation.zoom(2 ** (event.deltaY / 240), timeAt(subject, event));
    },
    onPointerDown(event) {
      if (!isOnPlot(event) || event.button !== 0) return;
      const isNear = (name: CursorName): boolean =>
        Math.abs((navigation.position.cursors[name] ?? Infinity) - timeAt(subject, event)) <= SNAP_PIXELS * scale.pixel;
      const onRuler = (event.target as HTMLElement).closest('.ruler') !== null;
      press.current = { x: event.x, to: scale.to, cursor: (['A', 'B'] as const).find(isNear), onRuler, moved: false };
      (event.currentTarget as HTMLElement).setPointerCapture(event.pointerId);
    },
    onPointerMove(event) {
      const held = event.buttons === 1 ? press.current : undefined;
      if (!held || !(held.moved ||= Math.abs(event.x - held.x) > DRAG_PIXELS)) return;
      if (held.cursor)
        navigation.place(held.cursor, Math.max(scale.from, Math.min(snappedTime(subject, event), scale.to)));
      else navigation.panTo(held.to - (event.x - held.x) * scale.pixel);
    },
    onPointerUp(event) {
      const held = press.current;
      press.current = undefined;
      if (!held || held.moved) return;
      if (held.onRuler) goTo(timeAt(subject, event));
      else navigation.place(event.shiftKey ? 'B' : 'A', snappedTime(subject, event));
    },
  };
}
