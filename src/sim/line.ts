import type { StateStore } from './state';

/** A wire between two blocks: an interrupt or DMA request, a power switch, a wake-up. Its level is saved. */
export class Line {
  private current: boolean;
  private readonly listeners: ((level: boolean) => void)[] = [];

  constructor(
    { store }: { store: StateStore },
    readonly name: string,
    level = false,
  ) {
    this.current = level;
    store.add(`line.${name}`, { save: () => this.current, restore: (data) => (this.current = data as boolean) });
  }

  get level(): boolean {
    return this.current;
  }

  set(level: boolean): void {
    if (level === this.current) return;
    this.current = level;
    for (const listener of this.listeners) listener(level);
  }

  onChange(listener: (level: boolean) => void): void {
    this.listeners.push(listener);
  }
}
