import { describe, expect, test } from 'vitest';
import { History } from '../../src/debugger/history/history';
import { applyPatch } from '../../src/protocol/patch';
import type { TrafficQuery } from '../../src/protocol/traffic';
import { difference } from '../../src/views/difference';
import { MOST_ENTRIES } from '../../src/views/traffic/log';
import { trafficView } from '../../src/views/traffic/view';
import { needs } from '../support/toolchain';
import { idleChip, runningKit } from './context';

describe.runIf(needs('arm-none-eabi-gcc'))('traffic with firmware', () => {
  function bench() {
    const context = runningKit(trafficView.attach);
    const history = new History(context.machine, () => 0);
    const run = (seconds: number) => history.runUntil(context.machine.seconds + seconds);
    const rows = (query: TrafficQuery) => Object.values(trafficView.render(context, query).rows);
    const send = (frame: string) => (trafficView.act(context, { kind: 'sendCan', frame }), run(0.01));
    const identifiers = () => rows({ bus: 'CAN' }).map(({ summary }) => /[\dA-F]{3}/.exec(summary)?.[0]);
    return { context, history, run, rows, send, identifiers };
  }

  test('what came before the panel was opened is there, and can be filtered', () => {
    const { rows } = bench();
    expect(rows({ search: 'DHCP' }).map(({ direction }) => direction)).toEqual([
      'sent',
      'received',
      'sent',
      'received',
    ]);
    expect(rows({ search: 'dhcp -received' })).toHaveLength(2);
    expect(rows({ bus: 'USB' })).toEqual([]);
  });

  test('a CAN frame is answered, and a bad one is refused', () => {
    const { context, rows, send, identifiers } = bench();
    send('123#DEAD');
    expect(identifiers()).toEqual(['123', '124']);
    const open = rows({}).at(-1)?.number;
    expect(trafficView.render(context, { open }).details?.bytes).toEqual([0xde, 0xad]);
    expect(() => send('800#00')).toThrow('above 7FF');
  });

  test('going back hides what is to come, a replay shows it once, and an input in the past forgets it', () => {
    const { context, history, run, send, identifiers } = bench();
    send('100#');
    const between = context.machine.cycles;
    run(0.01);
    send('200#');
    history.goTo(between);
    expect(identifiers()).toEqual(['100', '101']);
    run(0.05);
    expect(identifiers()).toEqual(['100', '101', '200', '201']);
    history.goTo(between);
    send('300#');
    run(0.05);
    expect(identifiers()).toEqual(['100', '101', '300', '301']);
  });
});

describe('a flood', () => {
  function flooded() {
    const context = idleChip();
    const decoded = { count: 0 };
    const decode = () => (decoded.count++, { summary: 'frame', fields: {} });
    const emit = () =>
      context.machine.sim.traffic.emit({ seconds: 0, bus: 'CAN', direction: 'sent', bytes: new Uint8Array(), decode });
    trafficView.attach?.(context);
    for (let n = 0; n < 12_345; n++) emit();
    return { context, decoded, emit };
  }

  test('is bounded, decoded only where it shows, and can be paged and cleared', () => {
    const { context, decoded } = flooded();
    const { rows, kept, dropped, earlier } = trafficView.render(context, {});
    expect(kept).toBeLessThanOrEqual(MOST_ENTRIES);
    expect([kept + dropped, earlier + decoded.count]).toEqual([12_345, kept]);
    expect(Object.keys(rows)).toHaveLength(decoded.count);
    expect(trafficView.render(context, { until: 12_000 }).later).toBe(345);
    trafficView.act(context, { kind: 'clear' });
    expect(trafficView.render(context, {})).toMatchObject({ kept: 0, dropped: 0 });
  });

  test('sends only the rows that come and go, and the panel keeps none that went', () => {
    const { context, emit } = flooded();
    const before = trafficView.render(context, {}).rows;
    emit();
    const after = trafficView.render(context, {}).rows;
    const patch: any = difference(before, after);
    expect(Object.keys(patch.keys)).toHaveLength(2);
    expect(applyPatch(before, JSON.parse(JSON.stringify(patch)))).toStrictEqual(after);
  });
});
