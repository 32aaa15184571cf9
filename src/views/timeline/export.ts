import { VcdEncoder } from '../../formats/vcd';
import { carriesFrames, dataOfFrame, vcdVariableOf } from '../../machine/recorder/signals';
import type { Gap } from '../../protocol/timeline';
import type { Source } from './sources';

const BATCH = 1 << 16;

/** All that has been recorded of some lanes, up to `end`, as a VCD file. */
export function vcdOf(sources: readonly Source[], gaps: readonly Gap[], end: number): Uint8Array {
  const readers = sources
    .flatMap((source) => (source.service ? [source, source.service] : [source]))
    .map(({ signal, track }, number) => ({
      signal,
      track,
      number,
      index: 0,
      due: track.length > 0 ? track.time(0) : Infinity,
    }));
  const encoder = new VcdEncoder(readers.map(({ signal }) => vcdVariableOf(signal)));
  const batches: Buffer[] = [];
  const levelsAt = (time: number): string[] =>
    readers.map(({ signal, track, number }) => {
      const level = carriesFrames(signal) ? undefined : track.valueAt(time);
      return level === undefined ? '' : encoder.value(number, level);
    });
  const gapsAhead = [...gaps];
  /** Nothing changes within a gap, so each can be written whole. */
  const gapsUntil = (time: number): string => {
    let passed = '';
    while (gapsAhead.length > 0 && gapsAhead[0].from < time) {
      const { from, to } = gapsAhead.shift() as Gap;
      const unknown = readers.map(({ number }) => encoder.unknown(number));
      passed += [encoder.at(from), ...unknown, encoder.at(to), ...levelsAt(to)].join('');
    }
    return passed;
  };
  let text = encoder.header();
  for (;;) {
    let first = readers.at(0);
    for (const reader of readers) if (first && reader.due < first.due) first = reader;
    if (!first || first.due === Infinity) break;
    const { signal, track, number, due } = first;
    const stored = track.value(first.index++);
    const value = carriesFrames(signal) ? dataOfFrame(stored) : stored;
    if (value !== undefined) text += gapsUntil(due) + encoder.at(due) + encoder.value(number, value);
    first.due = first.index < track.length ? track.time(first.index) : Infinity;
    if (text.length < BATCH) continue;
    batches.push(Buffer.from(text));
    text = '';
  }
  return new Uint8Array(Buffer.concat([...batches, Buffer.from(text + gapsUntil(end) + encoder.at(end))]));
}
