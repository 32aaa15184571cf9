/** Tells whoever listens that something happened. It has no state to save. */
export class Emitter<T = void> {
  private listeners: readonly ((value: T) => void)[] = [];

  /** Whether anyone listens, so that a hot path need not build a value for nobody. */
  get heard(): boolean {
    return this.listeners.length > 0;
  }

  /** Returns the function that stops the listening. */
  on(listener: (value: T) => void): () => void {
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  emit(value: T): void {
    for (const listener of this.listeners) listener(value);
  }
}

/** For what leaves the machine for the host: text, packets, sound. It is silent while the past is replayed. */
export class HostEmitter<T> extends Emitter<T> {
  /** For a listener that is part of the machine, and so must do in a replay what it did before. */
  readonly always = new Emitter<T>();

  constructor(private readonly sim: { readonly replaying: boolean }) {
    super();
  }

  override get heard(): boolean {
    return this.always.heard || (super.heard && !this.sim.replaying);
  }

  override emit(value: T): void {
    this.always.emit(value);
    if (!this.sim.replaying) super.emit(value);
  }
}
