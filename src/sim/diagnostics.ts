import { HostEmitter } from './emitter';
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

/** For each kind of mistake. A program that has run wild makes them at every address. */
const MOST_PLACES = 100;
const ELSEWHERE = ` This has happened in more than ${MOST_PLACES} places, and all further ones are counted here.`;
const BY_DEBUGGER = 'By a write from the debugger, not by this line: ';

/** Remarks on what the firmware does wrong, each made once and then counted. */
export class Diagnostics {
  /** Fires the first time only. */
  readonly reported: HostEmitter<Diagnostic>;
  /** Set while a debugger's write is carried out, which the running instruction is not to blame for. */
  byDebugger = false;
  private readonly state: { byPlace: Record<string, Diagnostic>; places: Record<string, number>; total: number };

  constructor(
    sim: { readonly store: StateStore; readonly replaying: boolean },
    readonly currentPc: () => number,
  ) {
    this.reported = new HostEmitter(sim);
    this.state = sim.store.track('diagnostics', { byPlace: {}, places: {}, total: 0 });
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
    const key = this.keyOf(id, place);
    const known = this.state.byPlace[key] as Diagnostic | undefined;
    this.state.total++;
    if (known) {
      known.count++;
      return;
    }
    const text = (this.byDebugger ? BY_DEBUGGER : '') + (typeof message === 'string' ? message : message());
    const diagnostic = { id, message: key === id ? text + ELSEWHERE : text, pc, count: 1 };
    this.state.places[id] = (this.state.places[id] ?? 0) + 1;
    this.state.byPlace[key] = diagnostic;
    this.reported.emit(diagnostic);
  }

  /** The same without the counting, for what a polling loop repeats: a loop that changes a count cannot be skipped. */
  reportOnce(id: string, message: string | (() => string), place: string | number, pc?: number): void {
    if (!(this.keyOf(id, place) in this.state.byPlace)) this.report(id, message, place, pc);
  }

  private keyOf(id: string, place: string | number): string {
    const key = `${id} ${place}`;
    return this.state.places[id] >= MOST_PLACES && !(key in this.state.byPlace) ? id : key;
  }
}
