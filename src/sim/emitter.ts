/** Tells whoever listens that something happened. It has no state to save. */
export class Emitter<T = void> {
  private listeners: readonly ((value: T) => void)[] = [];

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
