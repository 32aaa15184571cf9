import { carriesFrames } from '../../machine/recorder/signals';
import type { Track } from '../../machine/recorder/track';
import { isInGap, neighboursAmong, type Gap, type Lane } from '../../protocol/timeline';
import type { Program } from '../view';
import { endOfFrame, framesOf, frameTexts, startOfFrame, stretchesOf, type Window } from './decimate';
import type { Source } from './sources';

export interface Moments {
  /** Where values are read. */
  readonly at: number;
  readonly now: number;
  readonly lastStop: number | undefined;
  readonly gaps: readonly Gap[];
}

/** The indices around a time. A frame is filed under either of its ends, so its neighbours are among them. */
function around(track: Track, time: number): number[] {
  const [before, after] = [track.countUntil(time - 1), track.countUntil(time)];
  return [before - 2, before - 1, after - 1, after, after + 1].filter((index) => index >= 0 && index < track.length);
}

function readingOf({ signal, track, service, gauge }: Source, { at, now, gaps }: Moments): string {
  if (isInGap(gaps, at) && !(gauge && at === now)) return '';
  if (carriesFrames(signal)) {
    const index = around(track, at).findLast(
      (each) => startOfFrame(track, each) <= at && at <= endOfFrame(track, each),
    );
    return index === undefined ? '' : (frameTexts(signal.kind, track.value(index)).at(-1) as string);
  }
  // A write is stamped with the start of its instruction, which a machine that has gone back to it has yet to run.
  const value = gauge && at === now ? gauge.read() : track.valueAt(at);
  if (value === undefined) return '';
  if (service) return service.track.valueAt(at) ? 'served' : value ? 'request' : 'idle';
  if (signal.kind === 'volts') return `${value.toFixed(2)} V`;
  return gauge?.nameOf(value) ?? String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
}

export function laneOf(program: Program, source: Source, window: Window, moments: Moments): Lane {
  const { at, now, lastStop } = moments;
  const { name, kind, detail, link, signal, track, service, gauge } = source;
  const tracks = service ? [track, service.track] : [track];
  const changes = tracks.flatMap((each) => around(each, at).map((index) => startOfFrame(each, index)));
  changes.sort((a, b) => a - b);
  const trimmed = tracks.filter((each) => each.trimmed && each.length > 0).map((each) => each.time(0));
  const trace = kind === 'bus' ? [] : stretchesOf(track, window);
  return {
    name,
    kind,
    detail,
    link,
    handler: service?.handler ? program.placeOf(service.handler) : undefined,
    reading: readingOf(source, moments),
    changed:
      at === now &&
      lastStop !== undefined &&
      tracks.some((each) => Math.max(each.countUntil(lastStop), kind === 'bus' ? 0 : 1) < each.countUntil(now)),
    trimmedUntil: trimmed.length > 0 ? Math.max(...trimmed) : undefined,
    neighbours: neighboursAmong(changes, at),
    trace,
    service: service && stretchesOf(service.track, window),
    frames: kind === 'bus' ? framesOf(track, signal.kind, window) : undefined,
    names:
      gauge && Object.fromEntries(trace.map(([, , , , last]) => [last, gauge.nameOf(last)]).filter(([, text]) => text)),
  };
}
