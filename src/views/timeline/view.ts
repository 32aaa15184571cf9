import { InputError } from '../../formats/input-error';
import type { Machine } from '../../machine/machine';
import { Recording } from '../../machine/recorder/recording';
import { followingEdge, isInGap, type Lane, type TimelineQuery } from '../../protocol/timeline';
import { logOf } from '../traffic/log';
import type { View, ViewContext } from '../view';
import { vcdOf } from './export';
import { laneOf } from './lane';
import { sourcesOf, type Source } from './sources';
import { timeOfTraffic, trafficLaneOf, trafficSourcesOf, type TrafficSource } from './traffic-lanes';

const recordings = new WeakMap<Machine, Recording>();

function recordingOf({ machine }: ViewContext): Recording {
  const recording = recordings.get(machine) ?? new Recording(machine);
  recordings.set(machine, recording);
  return recording;
}

/** Has the recording follow these expressions and no others. Gives a lane for each that it cannot follow. */
function follow({ program }: ViewContext, { variables }: Recording, expressions: readonly string[]): Lane[] {
  variables.keepOnly(expressions);
  return expressions.flatMap((name): Lane[] => {
    try {
      if (!variables.byName.has(name)) variables.add(name, program.gaugeOf(name));
      return [];
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return [{ name, kind: 'variable', detail: '', problem: error.message, reading: '', changed: false, trace: [] }];
    }
  });
}

function variablesOf({ variables }: Recording): Source[] {
  return [...variables.byName].map(([name, { track, gauge }]) => ({
    name,
    kind: 'variable',
    detail: '',
    signal: { kind: 'variable', name },
    track,
    gauge,
    inUse: true,
  }));
}

function isShown({ name, inUse }: Source | TrafficSource, { added, removed }: TimelineQuery): boolean {
  return added.includes(name) || (inUse && !removed.includes(name));
}

export const timelineView: View<'timeline', number> = {
  rate: 20,

  hide({ machine }) {
    recordings.get(machine)?.rest();
    logOf(machine).hide();
  },

  remember({ machine }) {
    // The firmware's last write must be read before the user can write over it.
    recordings.get(machine)?.catchUp();
    return machine.sim.nanoseconds.ticks;
  },

  render(context, query, lastStop) {
    const recording = recordingOf(context);
    const refused = query.variables ? follow(context, recording, query.variables) : [];
    if (!recording.listening) context.program.relive(recording.endCycle, recording);
    const log = logOf(context.machine).show(context.program).all;
    recording.catchUp();
    const { start, end, now, gaps } = recording;
    const { span, pixels, to = followingEdge(span, start, now), at = now } = query;
    const window = { from: to - span, to, pixel: span / Math.max(pixels, 1) };
    const sources = sourcesOf(context, recording);
    const shown = [...variablesOf(recording), ...sources.filter((source) => isShown(source, query))];
    const traffic = trafficSourcesOf(log);
    const moments = { at, now, lastStop, gaps };
    return {
      earliest: Math.min(start, ...log.slice(0, 1).map(timeOfTraffic)),
      start,
      end,
      now,
      gaps,
      lastStop,
      from: window.from,
      to,
      lanes: [
        ...refused,
        ...traffic.filter((source) => isShown(source, query)).map((source) => trafficLaneOf(source, window, at)),
        ...shown.map((source) => laneOf(context.program, source, window, moments)),
      ],
      others: [...sources, ...traffic]
        .filter((source) => !isShown(source, query))
        .map(({ name, kind, detail }) => ({ name, kind, detail })),
      vcd: query.exporting ? vcdOf(shown, gaps, end) : undefined,
    };
  },

  act(context, { goTo }) {
    const recording = recordingOf(context);
    if (!(goTo >= recording.start && goTo <= recording.end) || isInGap(recording.gaps, goTo))
      throw new InputError('That moment is not in the recording.');
    context.program.goToCycle(recording.cycleAt(goTo));
  },
};
