import { useState } from 'preact/hooks';
import { listen, send } from './host';

let settings: Record<string, unknown> = {};
listen('settings', (message) => (settings = (message.settings ?? {}) as Record<string, unknown>));

export function keep(name: string, value: unknown): void {
  settings[name] = value;
  send({ kind: 'keep', settings });
}

export function kept<T>(name: string, initial: T): T {
  return (settings[name] ?? initial) as T;
}

/** Like `useState`, but the value outlasts hiding the panel, the run and the window. It must be JSON. */
export function useSetting<T>(name: string, initial: T): [T, (value: T) => void] {
  const [value, setValue] = useState(kept(name, initial));
  const set = (next: T): void => {
    setValue(next);
    keep(name, next);
  };
  return [value, set];
}

/** The list with `item` in it or not. */
export function withItem<T>(list: readonly T[], item: T, present = !list.includes(item)): T[] {
  return [...list.filter((other) => other !== item), ...(present ? [item] : [])];
}
