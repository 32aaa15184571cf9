import { basename } from 'node:path';
import type { Indicator } from '../devices/device';
import { drawText } from '../devices/hd44780/characters';
import { TouchScreen } from '../devices/touch-screen';
import type { BoardDevice as Fitted } from '../machine/board';
import type { DeviceView } from '../machine/board-devices';
import type { BoardDevice, Light, Reading, TextDisplay } from '../protocol/board';
import { pressesOf } from './presses';
import type { View } from './view';

type Shown<Kind> = Extract<Indicator, { kind: Kind }>;

function shown<Kind extends Indicator['kind']>(device: DeviceView | undefined, kind: Kind): Shown<Kind>[] {
  return device?.indicators.filter((each): each is Shown<Kind> => each.kind === kind) ?? [];
}

function lightsOf(device: DeviceView, before: DeviceView | undefined): Light[] {
  const earlier = shown(before, 'light');
  return shown(device, 'light').map(({ name, colour, on, brightness }, n) => {
    const changed = n < earlier.length && earlier[n].on !== on;
    return { name, colour, on, percent: Math.round(100 * brightness), changed };
  });
}

export function readingsOf(device: DeviceView | undefined, before?: DeviceView): Reading[] {
  const earlier = shown(before, 'reading');
  return shown(device, 'reading').map(({ name, text }) => {
    const changed = before !== undefined && earlier.find((each) => each.name === name)?.text !== text;
    return { name, text, changed };
  });
}

/** Drawing the dots takes longer than all the rest, and the text seldom changes. */
const drawn = new WeakMap<Fitted, { readonly key: string; readonly display: TextDisplay }>();

function displayOf(fitted: Fitted, text: Shown<'text'>): TextDisplay {
  const key = JSON.stringify(text);
  const known = drawn.get(fitted);
  if (known?.key === key) return known.display;
  const { width, height, rgba } = drawText(text);
  const pixels = new Uint32Array(rgba.buffer);
  // The corner is margin, and so has the colour of the glass.
  const line = (y: number): string =>
    Array.from(pixels.subarray(y * width, (y + 1) * width), (pixel) => (pixel === pixels[0] ? ' ' : '#')).join('');
  const display = { rows: text.rows, dots: Array.from({ length: height }, (_, y) => line(y)) };
  drawn.set(fitted, { key, display });
  return display;
}

function pinsOf({ kind, values }: Fitted): BoardDevice['pins'] {
  return Object.keys(kind.settings)
    .filter((role) => kind.settings[role].pinFunction)
    .flatMap((role) => [values[role] ?? []].flat().map((pin) => ({ role, pin: String(pin) })));
}

export const boardView: View<'board', readonly DeviceView[]> = {
  rate: 25,
  advance: ({ machine }) => pressesOf(machine).settle(),
  remember: ({ machine }) => machine.devices.list(),

  render({ machine: { board, devices } }, _, before) {
    const describe = (device: DeviceView, n: number): BoardDevice => {
      const { name, type, controls } = device;
      const fitted = board.devices[n];
      const working = devices.byName.get(name);
      const text = shown(device, 'text').at(0);
      return {
        name,
        type,
        description: fitted.kind.description,
        pins: pinsOf(fitted),
        lights: lightsOf(device, before?.[n]),
        readings: readingsOf(device, before?.[n]),
        display: text && displayOf(fitted, text),
        onLcd: working instanceof TouchScreen || working?.frame !== undefined,
        controls,
      };
    };
    return { name: basename(board.name), part: board.part.name, devices: devices.list().map(describe) };
  },

  act({ machine }, action) {
    if (action.kind === 'reset') return machine.pressReset(undefined);
    const { kind, device, control, value } = action;
    const name = `${device} ${control}`;
    const set = (): void => machine.devices.setControl(device, control, value);
    if (kind === 'press') return pressesOf(machine).change(name, value === 1, set);
    pressesOf(machine).forget(name);
    set();
  },
};
