import { Emitter } from '../sim/emitter';

/**
 * The user's devices are called in the middle of an instruction or an event, where the machine may neither be changed
 * nor left by an exception. So what they do or throw waits until the machine has halted.
 */
export class Callbacks {
  /** Something waits for `settle`. */
  readonly pending = new Emitter();
  private waiting: (() => void)[] = [];
  private inside = false;

  readonly guard = <T>(call: () => T): T | undefined => {
    const wasInside = this.inside;
    this.inside = true;
    try {
      return call();
    } catch (error) {
      this.change(() => {
        throw error;
      });
      return undefined;
    } finally {
      this.inside = wasInside;
    }
  };

  /** Makes a change to the machine, as soon as that is safe. */
  change(make: () => void): void {
    this.waiting.push(make);
    if (this.inside) this.pending.emit();
    else this.settle();
  }

  settle(): void {
    while (this.waiting.length > 0) this.waiting.shift()?.();
  }
}
