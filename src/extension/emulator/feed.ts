import { InputError } from '../../formats/input-error';
import type { FeedMessage, FeedRequest } from '../../protocol/messages';
import type { ActionOf, PanelId, QueryOf } from '../../protocol/panels';
import { difference } from '../../views/difference';
import type { View, ViewContext } from '../../views/view';

/** While the emulator needs all the time there is, an update that takes longer than this puts off the next. */
const ALLOWANCE_MS = 0.3;
const LONGEST_REST_MS = 500;
const SCREEN_HZ = 60;

/** Keeps one panel up to date. A hidden panel is not rendered, and a slow one skips updates. */
export class Feed<Id extends PanelId = PanelId> {
  private watched: { readonly query: QueryOf<Id> } | undefined;
  /** What the panel has. */
  private model: unknown;
  private stale = false;
  private awaited = false;
  private dueAt = 0;
  private renderedAt = 0;
  private restMs = 0;
  private running = false;
  private thisStop: unknown;
  private stopBefore: unknown;

  constructor(
    private readonly view: View<Id>,
    private readonly context: ViewContext,
    private readonly post: (message: FeedMessage) => void,
    private readonly now: () => number,
  ) {
    view.attach?.(context);
  }

  /** Returns whether the machine may have changed. */
  handle(request: FeedRequest): boolean {
    switch (request.kind) {
      case 'watch':
        this.watched = { query: request.query as QueryOf<Id> };
        if (request.fresh) [this.model, this.awaited] = [undefined, false];
        this.refresh();
        return false;
      case 'unwatch':
        this.watched = this.model = undefined;
        this.view.hide?.(this.context);
        return false;
      case 'shown':
        this.awaited = false;
        this.deliver();
        return false;
      case 'act':
        this.guard(() => this.view.act(this.context, request.action as ActionOf<Id>));
        return true;
    }
  }

  get showing(): boolean {
    return this.watched !== undefined;
  }

  /**
   * The machine has run on a little.
   * @param showing How many panels share the time that a busy emulator can spare.
   */
  progressed(busy: boolean, showing = 1): void {
    this.running = true;
    this.advance();
    const now = this.now();
    if (now < this.dueAt || (busy && now < this.renderedAt + this.restMs * Math.sqrt(showing))) return;
    // Keeping to the beat gives the full rate, though batches end at odd moments.
    this.dueAt = Math.max(this.dueAt + 1000 / this.view.rate, now);
    this.refresh();
  }

  stopped(): void {
    this.running = false;
    this.advance();
    this.stopBefore = this.thisStop;
    this.thisStop = this.view.remember?.(this.context);
    this.refresh();
  }

  /** There is a new machine, with no stop to compare with. */
  reloaded(): void {
    this.view.attach?.(this.context);
    this.thisStop = this.stopBefore = undefined;
    this.refresh();
  }

  refresh(): void {
    this.stale = true;
    this.deliver();
  }

  private advance(): void {
    if (this.view.advance) this.guard(() => this.view.advance?.(this.context));
  }

  private deliver(): void {
    const { watched } = this;
    if (!watched || !this.stale || this.awaited) return;
    this.stale = false;
    const began = this.now();
    this.guard(() => {
      const lastStop = this.running ? this.thisStop : (this.stopBefore ?? this.thisStop);
      const model = this.view.render(this.context, watched.query, lastStop);
      const patch = difference(this.model, model);
      this.model = model;
      this.awaited = patch !== undefined;
      if (patch) this.post({ kind: 'update', patch });
    });
    const beats = (this.now() - began) / ALLOWANCE_MS;
    this.renderedAt = began;
    this.restMs = Math.min((beats * 1000) / Math.min(this.view.rate, SCREEN_HZ), LONGEST_REST_MS);
  }

  /** A panel's trouble must not end the run. */
  private guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      const text = error instanceof InputError ? error.message : `Internal error: ${String(error)}`;
      this.post({ kind: 'notice', text });
    }
  }
}
