import { Emitter } from './emitter';
import type { StateStore } from './state';

export interface Diagnostic {
  /** The kind of mistake, in kebab case. */
  readonly id: string;
  /** What happened and what to do. The doors put the source line in front. */
  readonly message: string;
  /** The instruction that was running the first time. */
  readonly pc: number;
  count: number;
}

/** Remarks on what the firmware does wrong, each made once and then counted. */
export class Diagnostics {
  /** Fires the first time only. */
  readonly reported = new Emitter<Diagnostic>();
  private readonly state: { byPlace: Record<string, Diagnostic>; total: number };

  constructor(
    store: StateStore,
    readonly currentPc: () => number,
  ) {
    this.state = store.track('diagnostics', { byPlace: {}, total: 0 });
  }

  get all(): readonly Diagnostic[] {
    return Object.values(this.state.byPlace);
  }

  /** The sum of all counts. */
  get total(): number {
    return this.state.total;
  }

  /**
   * @param place What makes this one differ from others of its kind; by default the instruction.
   * @param pc The instruction to blame, for a mistake that shows only later.
   */
  report(
    id: string,
    message: string | (() => string),
    place: string | number = this.currentPc(),
    pc = this.currentPc(),
  ): void {
    const key = `${id} ${place}`;
    const known = this.state.byPlace[key] as Diagnostic | undefined;
    this.state.total++;
    if (known) {
      known.count++;
      return;
    }
    const diagnostic = {
      id,
      message: typeof message === 'string' ? message : message(),
      pc,
      count: 1,
    };
    this.state.byPlace[key] = diagnostic;
    this.reported.emit(diagnostic);
  }

  /** The same without the counting, for what a polling loop repeats: a loop that changes a count cannot be skipped. */
  reportOnce(id: string, message: string | (() => string), place: string | number, pc?: number): void {
    if (!(`${id} ${place}` in this.state.byPlace)) this.report(id, message, place, pc);
  }
}
