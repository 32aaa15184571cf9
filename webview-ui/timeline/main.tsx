import type { RefObject, VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { LaneTitle } from '../../src/protocol/timeline';
import { send } from '../shared/host';
import { showPanel, useQuery, type PanelProps } from '../shared/panel';
import { useSetting, withItem } from '../shared/settings';
import { IconButton } from '../shared/toolkit';
import { revealRow, Tree } from '../shared/tree';
import { Adder } from './adder';
import { useGestures } from './gestures';
import { useKeys } from './keys';
import { LaneRow } from './lane-row';
import { Footer, Marks } from './marks';
import { FIRST_SPAN, useNavigation } from './navigation';
import type { Subject } from './subject';
import { lengthText } from './time';
import './style.css';

const FIRST_WIDTH = 600;

/** The width of an element. A change of theme redraws too, since a canvas does not follow it by itself. */
function useWidth(ref: RefObject<HTMLElement | null>): number {
  const [{ width }, setSize] = useState({ width: FIRST_WIDTH });
  useLayoutEffect(() => {
    const element = ref.current as HTMLElement;
    const measure = (): void => setSize({ width: Math.max(element.clientWidth, 1) });
    new ResizeObserver(measure).observe(element);
    new MutationObserver(measure).observe(document.documentElement, { attributeFilter: ['style'] });
  }, []);
  return width;
}

function Timeline({ model, run, revealed, act }: PanelProps<'timeline'>): VNode {
  const ruler = useRef<HTMLDivElement>(null);
  const navigation = useNavigation(model, useWidth(ruler));
  const { scale, position, cursor } = navigation;
  const [added, setAdded] = useSetting<string[]>('added', []);
  const [removed, setRemoved] = useSetting<string[]>('removed', []);
  const [variables, setVariables] = useSetting<string[]>('variables', []);
  const [exporting, setExporting] = useState(false);
  const { span, to } = position;
  useQuery<'timeline'>({ span, to, pixels: scale.width, at: cursor, added, removed, variables, exporting });
  useLayoutEffect(() => {
    if (!exporting || !model.vcd) return;
    setExporting(false);
    send({ kind: 'saveFile', name: 'timeline.vcd', bytes: model.vcd });
  }, [exporting, model.vcd !== undefined]);

  const show = ({ name, kind }: Pick<LaneTitle, 'name' | 'kind'>, shown: boolean): void => {
    if (kind === 'variable') return setVariables(withItem(variables, name, shown));
    setAdded(withItem(added, name, shown));
    setRemoved(withItem(removed, name, !shown));
  };
  const signals = [...model.others, ...model.lanes.filter(({ kind }) => kind !== 'variable')];
  const [sought, setSought] = useState<string>();
  useEffect(() => {
    const signal = signals.find(({ name }) => name === revealed?.target);
    if (!signal) return;
    show(signal, true);
    setSought(signal.name);
    if (revealed?.time !== undefined) navigation.place('A', revealed.time);
  }, [revealed]);
  // A lane that did not show comes with a later model.
  useEffect(() => {
    if (!model.lanes.some(({ name }) => name === sought)) return;
    revealRow(sought as string);
    setSought(undefined);
  }, [sought, model.lanes.length]);
  const goTo = (time: number): void => {
    navigation.follow(false);
    act({ goTo: Math.max(model.start, Math.min(time, model.end)) });
  };
  const subject: Subject = { navigation, model, ended: run === 'none', goTo, remove: (lane) => show(lane, false) };
  const gestures = useGestures(subject);
  const onKeyDown = useKeys(subject);
  const lanes = model.lanes.map((lane) => (
    <LaneRow
      key={`${lane.kind} ${lane.name}`}
      lane={lane}
      scale={scale}
      model={model}
      onRemove={() => show(lane, false)}
    />
  ));

  return (
    <>
      <div class="toolbar">
        <Adder signals={signals} onAdd={(title) => show(title, true)} />
        <IconButton icon="zoom-out" label="Zoom out (−)" onClick={() => navigation.zoom(2)} />
        <IconButton icon="zoom-in" label="Zoom in (+)" onClick={() => navigation.zoom(1 / 2)} />
        <IconButton icon="screen-full" label="Fit the cursors, or all (0)" onClick={() => navigation.fit()} />
        <IconButton
          icon="debug-continue"
          label="Follow the present (F)"
          pressed={navigation.following}
          onClick={() => navigation.follow(!navigation.following)}
        />
        {run !== 'none' && cursor !== undefined && (
          <IconButton
            icon="history"
            label={`Take the run to cursor ${position.active} (Enter)`}
            onClick={() => goTo(cursor)}
          />
        )}
        {run !== 'none' && <IconButton icon="save" label="Export as VCD" onClick={() => setExporting(true)} />}
      </div>
      <div class="analyser" {...gestures} onKeyDown={onKeyDown}>
        <div class="head">
          <span class="label dim">{lengthText(Number(span.toPrecision(3)))} in view</span>
          <div ref={ruler} class="ruler" title="Click to take the run to this moment" />
        </div>
        <Tree label="Signals">
          {lanes}
          {lanes.length === 0 && (
            <div class="nothing">Pins, interrupts and buses show here as the firmware uses them.</div>
          )}
        </Tree>
        <Marks navigation={navigation} model={model} />
      </div>
      <Footer navigation={navigation} model={model} />
    </>
  );
}

showPanel<'timeline'>({
  icon: 'pulse',
  purpose: 'Pins, interrupts, bus traffic and variables show here against time while firmware runs.',
  query: { span: FIRST_SPAN, pixels: FIRST_WIDTH, added: [], removed: [] },
  Body: Timeline,
});
