import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BoardDevice } from '../../src/protocol/board';
import { Icon } from '../shared/icon';
import { PanelLink } from '../shared/links';
import { showPanel, type PanelProps } from '../shared/panel';
import { Button } from '../shared/toolkit';
import { DeviceCard, GroupCard, type Bench } from './cards';
import './style.css';

const GROUPS = { led: 'LEDs', button: 'Buttons' };
/** What hands and eyes go to. It comes first, in this order; slots and cables follow. */
const FRONT = ['hd44780', 'led', 'pca9532', 'button', 'joystick', 'potentiometer'];

function isSilent({ lights, readings, display, controls }: BoardDevice): boolean {
  return lights.length + readings.length + controls.length === 0 && !display;
}

function Advice(): VNode {
  return (
    <div class="advice">
      <Icon name="lightbulb" />
      <span>
        This board has no LEDs, buttons or knobs. In <code>launch.json</code>, set <code>"board"</code> to a preset such
        as <code>"mcb2300"</code> or <code>"ea-lpc2478"</code>, or to your own <code>*.lpc24xx-board.json</code>.{' '}
        <PanelLink panel="pins">Pins</PanelLink> shows and drives every pin on any board.
      </span>
    </div>
  );
}

function Board({ model: { name, part, devices }, run, act }: PanelProps<'board'>): VNode {
  const [resetWaits, setResetWaits] = useState(false);
  useEffect(() => setResetWaits(false), [run]);
  const bench: Bench = {
    stopped: run === 'stopped',
    work: (kind, device, control, value) => act({ kind, device, control, value }),
  };
  const reset = (): void => {
    act({ kind: 'reset' });
    setResetWaits(bench.stopped);
  };
  const card = (device: BoardDevice): VNode => <DeviceCard key={device.name} device={device} bench={bench} />;
  const front = FRONT.flatMap((type) => {
    const alike = devices.filter((device) => device.type === type);
    const title = GROUPS[type as keyof typeof GROUPS] as string | undefined;
    return title && alike.length > 0 ? <GroupCard title={title} devices={alike} bench={bench} /> : alike.map(card);
  });
  const silent = devices.filter(isSilent);

  return (
    <>
      <div class="toolbar">
        <span class="grow title">
          <b>{name}</b> <span class="dim">{part}</span>
        </span>
        <Button onClick={reset}>Reset</Button>
      </div>
      {resetWaits && (
        <div class="banner" role="status">
          <Icon name="info" /> The chip resets when you step or continue.
        </div>
      )}
      <div class="board">
        {front.length === 0 && <Advice />}
        <div class="cards">
          {front}
          {devices.filter((device) => !FRONT.includes(device.type) && !isSilent(device)).map(card)}
        </div>
        {silent.length > 0 && (
          <div class="facts dim">
            Also fitted:
            {silent.map(({ name, description, onLcd }) => (
              <span title={description}>{onLcd ? <PanelLink panel="lcd">{name}</PanelLink> : name}</span>
            ))}
          </div>
        )}
      </div>
    </>
  );
}

showPanel<'board'>({
  icon: 'lightbulb',
  purpose: "The board's LEDs and text display show here while firmware runs, and you can work its buttons and knobs.",
  query: null,
  Body: Board,
});
