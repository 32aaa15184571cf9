import { neighboursAmong, type FrameBox, type Lane, type LaneTitle } from '../../protocol/timeline';
import { BUSES, laneOfTraffic, type Bus } from '../../protocol/traffic';
import type { LoggedEntry } from '../traffic/log';
import type { Window } from './decimate';

/** In pixels: frames that are closer than this are counted together, and one with less room has no text. */
const CLOSEST = 4;
const ROOM_FOR_TEXT = 24;

/** One direction of a bus whose frames the Traffic panel lists. */
export interface TrafficSource extends LaneTitle {
  readonly bus: Bus;
  readonly entries: readonly LoggedEntry[];
  readonly inUse: boolean;
}

export const timeOfTraffic = ({ entry }: LoggedEntry): number => Math.round(entry.seconds * 1e9);

export function trafficSourcesOf(log: readonly LoggedEntry[]): TrafficSource[] {
  return BUSES.flatMap((bus) =>
    (['sent', 'received'] as const).map((direction): TrafficSource => {
      const entries = log.filter(({ entry }) => entry.bus === bus && entry.direction === direction);
      const name = laneOfTraffic({ bus, direction });
      return { name, kind: 'traffic', detail: '', bus, entries, inUse: entries.length > 0 };
    }),
  );
}

function framesOf(entries: readonly LoggedEntry[], times: readonly number[], { from, to, pixel }: Window): FrameBox[] {
  const frames: FrameBox[] = [];
  const start = times.findLastIndex((time) => time < from) + 1;
  for (let first = start, next; first < times.length && times[first] <= to; first = next) {
    next = first + 1;
    while (times[next] <= to && times[next] - times[next - 1] < CLOSEST * pixel) next++;
    const cramped = times[next] - times[next - 1] < ROOM_FOR_TEXT * pixel;
    const texts = cramped ? [] : [next - first > 1 ? `×${next - first}` : entries[first].decoded.summary];
    frames.push({ from: times[first], to: times[next - 1], texts, faulty: false });
  }
  return frames;
}

export function trafficLaneOf(source: TrafficSource, window: Window, at: number): Lane {
  const { name, kind, detail, bus, entries } = source;
  const times = entries.map(timeOfTraffic);
  const index = times.indexOf(at);
  return {
    name,
    kind,
    detail,
    link: { panel: 'traffic', target: bus },
    reading: index < 0 ? '' : `${entries[index].entry.bytes.length} B`,
    changed: false,
    neighbours: neighboursAmong(times, at),
    trace: [],
    frames: framesOf(entries, times, window),
  };
}
