import { useRef } from 'preact/hooks';
import type { CursorName } from './navigation';
import { edgesOf, laneAt, type Subject } from './subject';

const SNAP_PIXELS = 6;
const DRAG_PIXELS = 3;

/** Where the button went down, and the window's right edge at that time. */
interface Press {
  readonly x: number;
  readonly to: number;
  readonly cursor: CursorName | undefined;
  readonly onRuler: boolean;
  moved: boolean;
}

interface Gestures {
  onWheel(event: WheelEvent): void;
  onPointerDown(event: PointerEvent): void;
  onPointerMove(event: PointerEvent): void;
  onPointerUp(event: PointerEvent): void;
}

function timeAt({ navigation }: Subject, { currentTarget, clientX }: MouseEvent): number {
  const ruler = (currentTarget as HTMLElement).querySelector('.ruler') as HTMLElement;
  return navigation.scale.time(clientX - ruler.getBoundingClientRect().left);
}

/** The time under the pointer, or that of an edge close to it. */
function snappedTime(subject: Subject, event: MouseEvent): number {
  const time = timeAt(subject, event);
  const lane = laneAt(subject, document.elementFromPoint(event.x, event.y));
  const edges = lane ? edgesOf(lane) : [];
  const nearest = edges.reduce((best, edge) => (Math.abs(edge - time) < Math.abs(best - time) ? edge : best), Infinity);
  return Math.abs(nearest - time) <= SNAP_PIXELS * subject.navigation.scale.pixel ? nearest : time;
}

/** What the mouse does to the lanes and the ruler. */
export function useGestures(subject: Subject): Gestures {
  const { navigation, goTo } = subject;
  const { scale } = navigation;
  const press = useRef<Press | undefined>(undefined);
  const isOnPlot = ({ target }: Event): boolean => (target as HTMLElement).closest('.plot, .ruler') !== null;
  return {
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
      if (!held.cursor) return navigation.panTo(held.to - (event.x - held.x) * scale.pixel);
      navigation.place(held.cursor, Math.max(scale.from, Math.min(snappedTime(subject, event), scale.to)));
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
