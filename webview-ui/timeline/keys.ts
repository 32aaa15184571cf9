import { useLayoutEffect, useState } from 'preact/hooks';
import { neighboursAmong, type Lane } from '../../src/protocol/timeline';
import type { CursorName } from './navigation';
import { edgesOf, laneAt, type Subject } from './subject';

interface Stroke {
  readonly key: string;
  readonly shift: boolean;
  readonly target: HTMLElement;
}

const presentOrCursor = ({ navigation, model }: Subject): number => navigation.cursor ?? model.now;

/** Whether a lane's neighbours are those of the cursor. After a move they are not, until the emulator has answered. */
const isCurrent = (subject: Subject, { neighbours }: Lane): boolean =>
  neighbours === undefined || neighbours.at === presentOrCursor(subject);

function moveSideways(subject: Subject, { shift, target }: Stroke, side: 'previous' | 'next'): void {
  const { navigation } = subject;
  const { scale, position } = navigation;
  const lane = laneAt(subject, target);
  if (shift || !lane) return navigation.panTo(scale.to + ((side === 'next' ? 1 : -1) * scale.span) / 5);
  const neighbours = isCurrent(subject, lane)
    ? lane.neighbours
    : neighboursAmong(edgesOf(lane), presentOrCursor(subject));
  const edge = neighbours?.[side];
  if (edge !== undefined) navigation.place(position.active, edge);
}

function choose({ navigation }: Subject, name: CursorName): void {
  const { scale, cursor, position } = navigation;
  navigation.place(name, position.cursors[name] ?? cursor ?? scale.to - scale.span / 2);
}

function removeLane(subject: Subject, { target }: Stroke): void {
  const lane = laneAt(subject, target);
  if (!lane) return;
  ((target.nextElementSibling ?? target.previousElementSibling) as HTMLElement | null)?.focus();
  subject.remove(lane);
}

const KEYS: Readonly<Record<string, (subject: Subject, stroke: Stroke) => unknown>> = {
  ArrowLeft: (subject, stroke) => moveSideways(subject, stroke, 'previous'),
  ArrowRight: (subject, stroke) => moveSideways(subject, stroke, 'next'),
  '+': ({ navigation }) => navigation.zoom(1 / 2),
  '=': ({ navigation }) => navigation.zoom(1 / 2),
  '-': ({ navigation }) => navigation.zoom(2),
  '0': ({ navigation }) => navigation.fit(),
  f: ({ navigation }) => navigation.follow(!navigation.following),
  a: (subject) => choose(subject, 'A'),
  b: (subject) => choose(subject, 'B'),
  s: ({ navigation, model: { lastStop } }) =>
    lastStop !== undefined && navigation.place(navigation.position.active, lastStop),
  Escape: ({ navigation }) => navigation.clearCursors(),
  Enter: ({ navigation: { cursor }, goTo }) => cursor !== undefined && goTo(cursor),
  Delete: removeLane,
};

function mustWait(subject: Subject, { key, shift, target }: Stroke): boolean {
  const lane = laneAt(subject, target);
  return key.startsWith('Arrow') && !shift && !subject.ended && lane !== undefined && !isCurrent(subject, lane);
}

/** Keys act in the order typed, one to a redraw, so that each finds what the one before it has done. */
export function useKeys(subject: Subject): (event: KeyboardEvent) => void {
  const [typed, setTyped] = useState<readonly Stroke[]>([]);
  useLayoutEffect(() => {
    const stroke = typed.at(0);
    if (!stroke || mustWait(subject, stroke)) return;
    setTyped((strokes) => strokes.slice(1));
    KEYS[stroke.key](subject, stroke);
  });
  return (event) => {
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const target = event.target as HTMLElement;
    if (!(key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.closest('button, vscode-button')) return;
    event.preventDefault();
    // A key that is held must not act on after it is let go.
    if (event.repeat && typed.length > 0) return;
    setTyped((strokes) => [...strokes, { key, shift: event.shiftKey, target }]);
  };
}
