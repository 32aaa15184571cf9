import '@vscode/codicons/dist/codicon.css';
import './style.css';
import { render, type ComponentType, type VNode } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Anchor, RunState } from '../../src/protocol/messages';
import type { ActionOf, ModelOf, PanelId, QueryOf } from '../../src/protocol/panels';
import { applyPatch, isWhole } from '../../src/protocol/patch';
import { listen, send } from './host';
import { Icon } from './icon';
import { Link } from './links';
import { Button, IconButton } from './toolkit';

export interface PanelProps<Id extends PanelId> {
  readonly model: ModelOf<Id>;
  /** With `none`, the model is the last of a run that has ended. */
  readonly run: RunState;
  /** What another panel has linked to. Each link gives a new object. */
  readonly revealed: Anchor | undefined;
  readonly act: (action: ActionOf<Id>) => void;
}

export interface PanelDefinition<Id extends PanelId> {
  /** A codicon and a sentence, for when nothing runs. */
  readonly icon: string;
  readonly purpose: string;
  /** Asked first; `useQuery` changes it. */
  readonly query: QueryOf<Id>;
  readonly Body: ComponentType<PanelProps<Id>>;
}

/** Tells the emulator what the user is looking at. */
export function useQuery<Id extends PanelId>(query: QueryOf<Id>): void {
  useLayoutEffect(() => send({ kind: 'watch', query, fresh: false }), [JSON.stringify(query)]);
}

function useModel(): unknown {
  const latest = useRef<unknown>(undefined);
  const [, redraw] = useState({});
  useLayoutEffect(
    () =>
      listen('update', ({ patch }) => {
        // What was on its way when the page loaded builds on a model that is gone.
        if (latest.current === undefined && !isWhole(patch)) return;
        latest.current = applyPatch(latest.current, patch);
        redraw({});
        requestAnimationFrame(() => send({ kind: 'shown' }));
      }),
    [],
  );
  return latest.current;
}

/** A sentence in the middle of the panel, for when there is nothing to show. */
export function Empty({ icon, text, children }: { icon: string; text: string; children?: VNode | false }): VNode {
  return (
    <div class="empty">
      <Icon name={icon} />
      <p>{text}</p>
      {children}
    </div>
  );
}

function Frame<Id extends PanelId>({ icon, purpose, query, Body }: PanelDefinition<Id>): VNode {
  const model = useModel() as ModelOf<Id> | undefined;
  const [run, setRun] = useState<RunState>();
  const [notice, setNotice] = useState<string>();
  const [revealed, setRevealed] = useState<Anchor>();
  useEffect(() => {
    // What comes before the settings was meant for an earlier page.
    const stopWaiting = listen('settings', () => {
      stopWaiting();
      listen('run', ({ state }) => setRun(state));
    });
    listen('notice', ({ text }) => setNotice(text));
    listen('reveal', ({ anchor }) => setRevealed(anchor));
    listen('ping', () => send({ kind: 'pong' }));
    send({ kind: 'watch', query, fresh: true });
  }, []);
  const start = (): void => send({ kind: 'start' });
  const act = (action: ActionOf<Id>): void => {
    setNotice(undefined);
    send({ kind: 'act', action });
  };

  if (run === undefined) return <></>;
  if (model === undefined && run !== 'none') return notice ? <Empty icon="warning" text={notice} /> : <></>;
  if (model === undefined) {
    return (
      <Empty icon={icon} text={purpose}>
        <div class="buttons">
          <Button primary onClick={start}>
            Start Debugging
          </Button>
          <Button onClick={() => send({ kind: 'openExample' })}>Open Example</Button>
        </div>
      </Empty>
    );
  }
  return (
    <>
      {run === 'none' && (
        <div class="banner">
          <Icon name="info" />
          <span>
            The run has ended, and this is how it was left. <Link onClick={start}>Start again</Link>
          </span>
        </div>
      )}
      <Body model={model} run={run} revealed={revealed} act={act} />
      {notice && (
        <div class="banner warning" role="alert">
          <Icon name="warning" />
          <span class="grow">{notice}</span>
          <IconButton icon="close" label="Dismiss" onClick={() => setNotice(undefined)} />
        </div>
      )}
    </>
  );
}

/** The whole of a panel's `main.tsx`. */
export function showPanel<Id extends PanelId>(definition: PanelDefinition<Id>): void {
  render(<Frame {...definition} />, document.body);
}
