import type { Machine } from '../../machine/machine';
import type { LcdChanges, LcdPicture } from '../../protocol/lcd';

/** A stop has its picture only if the panel showed it, so that a hidden panel draws nothing. */
export interface LcdStop {
  readonly cycle: number;
  /** `source` tells pictures of the same size apart. */
  seen?: { readonly source: string; readonly pixels: Uint32Array };
}

const latestStops = new WeakMap<Machine, LcdStop>();

export function noteStop(machine: Machine): LcdStop {
  const stop = { cycle: machine.cycles };
  latestStops.set(machine, stop);
  return stop;
}

function compare(before: Uint32Array, after: Uint32Array, width: number): LcdChanges | undefined {
  let [count, left, right, top, bottom] = [0, width, 0, 0, 0];
  for (let y = 0, at = 0; at < after.length; y++) {
    for (let x = 0; x < width; x++, at++) {
      if (before[at] === after[at]) continue;
      if (count++ === 0) top = y;
      bottom = y;
      left = Math.min(left, x);
      right = Math.max(right, x);
    }
  }
  return count > 0 ? { count, x: left, y: top, width: right - left + 1, height: bottom - top + 1 } : undefined;
}

/** At a stop: the pixels that differ from the stop before. It keeps the picture for the next. */
export function changesOf(
  machine: Machine,
  { width, height, rgba }: LcdPicture,
  buffer: string,
  before: LcdStop | undefined,
): LcdChanges | undefined {
  const stop = latestStops.get(machine);
  if (stop?.cycle !== machine.cycles) return undefined;
  const source = `${width} ${height} ${buffer}`;
  const pixels = new Uint32Array(rgba.slice().buffer);
  stop.seen = { source, pixels };
  return before?.seen?.source === source ? compare(before.seen.pixels, pixels, width) : undefined;
}
