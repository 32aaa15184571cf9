import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { BoardControl } from '../../src/protocol/board';
import { Editable } from '../shared/editable';

/** How long a slider trusts the hand over the emulator, whose answers lag. */
const SETTLE_MS = 400;
const DIAL_DEGREES = 270;

export interface ControlProps {
  control: BoardControl;
  /** For screen readers. */
  label: string;
  onSet(value: number): void;
}

export interface PushProps extends ControlProps {
  class: string;
  /** At a stop a tap does not end by itself, so a click on a button that is down lets it go. */
  stopped: boolean;
  /** Unlike `onSet`, it is drawn out to what a finger takes. */
  onPress(value: number): void;
  children?: ComponentChildren;
}

export function PushButton({ control, label, onSet, onPress, class: kind, stopped, children }: PushProps): VNode {
  const held = useRef(false);
  const letsGo = stopped && control.value === 1;
  const press = ({ shiftKey }: MouseEvent | KeyboardEvent): void => {
    if (letsGo || shiftKey) return onSet(1 - control.value);
    held.current = true;
    onPress(1);
  };
  const release = (): void => {
    if (held.current) onPress(0);
    held.current = false;
  };
  const isPressKey = ({ key }: KeyboardEvent): boolean => key === ' ' || key === 'Enter';
  return (
    <button
      class={kind}
      aria-label={label}
      aria-pressed={control.value === 1}
      title={`${label}: ${letsGo ? 'click to let it go' : 'Shift+click holds it down'}`}
      onPointerDown={(event) => event.button === 0 && press(event)}
      onPointerUp={release}
      onPointerLeave={release}
      onPointerCancel={release}
      onKeyDown={(event) => isPressKey(event) && !event.repeat && press(event)}
      onKeyUp={(event) => isPressKey(event) && release()}
      onBlur={release}
    >
      {children}
    </button>
  );
}

export function Switch({ control, label, onSet }: ControlProps): VNode {
  const { name, value } = control;
  return (
    <button class="switch" role="switch" aria-label={label} aria-checked={value === 1} onClick={() => onSet(1 - value)}>
      <span class="track" /> {name}
    </button>
  );
}

/** It turns as the pointer is dragged round it. The slider beside it serves the keyboard. */
function Dial({ share, onTurn }: { share: number; onTurn(share: number): void }): VNode {
  const follow = (event: PointerEvent): void => {
    if (event.buttons !== 1) return;
    const dial = event.currentTarget as SVGElement;
    dial.setPointerCapture(event.pointerId);
    const { x, y, width, height } = dial.getBoundingClientRect();
    const degrees = (180 / Math.PI) * Math.atan2(event.clientX - x - width / 2, y + height / 2 - event.clientY);
    onTurn(Math.round(100 * Math.max(0, Math.min(1, degrees / DIAL_DEGREES + 0.5))) / 100);
  };
  const arc = (length: number): object => ({ r: 21, pathLength: 360, 'stroke-dasharray': `${length} 360` });
  return (
    <svg class="dial" viewBox="-24 -24 48 48" aria-hidden onPointerDown={follow} onPointerMove={follow}>
      <circle class="scale" {...arc(DIAL_DEGREES)} />
      <circle class="scale turned" {...arc(share * DIAL_DEGREES)} />
      <circle class="cap" r={15} />
      <line y1={-5} y2={-12} transform={`rotate(${(share - 0.5) * DIAL_DEGREES})`} />
    </svg>
  );
}

export function Slider({ control, label, onSet, dial }: ControlProps & { dial: boolean }): VNode {
  const { name, least, most, unit } = control;
  const [moved, setMoved] = useState<number>();
  useEffect(() => {
    const timer = setTimeout(() => setMoved(undefined), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [moved]);
  const value = moved ?? control.value;
  const move = (to: number): void => {
    setMoved(to);
    onSet(to);
  };
  const type = (text: string): string | undefined => {
    const typed = Number.parseFloat(text.replace(',', '.'));
    if (!(typed >= least && typed <= most)) return `From ${least} to ${most}.`;
    move(typed);
    return undefined;
  };
  return (
    <div class="slider">
      {dial ? <Dial share={value} onTurn={move} /> : <span class="dim">{name}</span>}
      <input
        type="range"
        min={least}
        max={most}
        step={dial ? 0.01 : unit ? 0.5 : 1}
        value={value}
        aria-label={label}
        onInput={({ currentTarget }) => move(currentTarget.valueAsNumber)}
      />
      <Editable label={label} text={dial ? value.toFixed(2) : `${value} ${unit ?? ''}`.trim()} onEdit={type} />
    </div>
  );
}
