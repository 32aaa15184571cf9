import { useState } from 'preact/hooks';

/** A tap is drawn out to what a finger takes, or firmware that polls or debounces would miss it. */
const LEAST_PRESS_MS = 100;

class Press {
  private since: number | undefined;
  private ending: { readonly timer: number; readonly release: () => void } | undefined;

  /** Call it before pressing. It does nothing during a press. */
  begin(): void {
    this.finish();
    this.since ??= performance.now();
  }

  /** Calls `release` once the press, if there is one, has lasted long enough. */
  end(release: () => void): void {
    if (this.since === undefined) return;
    const timer = window.setTimeout(() => this.finish(), this.since + LEAST_PRESS_MS - performance.now());
    this.ending = { timer, release };
    this.since = undefined;
  }

  private finish(): void {
    clearTimeout(this.ending?.timer);
    this.ending?.release();
    this.ending = undefined;
  }
}

export function usePress(): Press {
  return useState(() => new Press())[0];
}
