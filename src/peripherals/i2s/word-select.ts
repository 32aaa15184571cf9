import type { Alarm } from '../../sim/alarm';
import { FixedClock, type Clock } from '../../sim/clock';
import { DerivedClock } from '../../sim/derived-clock';
import { fieldValue } from '../../sim/field';
import type { Simulation } from '../../sim/simulation';
import { INPUT_CONTROL } from './fields';

const [OWN, OUTSIDE] = [0, 1];

export function isSlave(control: number): boolean {
  return (control & INPUT_CONTROL.ws_sel.mask) !== 0;
}

/** The bits that a master gives each sample. */
export function slotBits(control: number): number {
  return fieldValue(INPUT_CONTROL.ws_halfperiod, control) + 1;
}

/** One channel's word select. It ticks as a frame begins: by the channel's dividers, or by a master outside. */
export class WordSelect {
  /** At 0 Hz while there is no master outside. */
  readonly outside: FixedClock;
  readonly frames: DerivedClock;
  private readonly alarm: Alarm;

  /** @param makeAlarm Gives the alarm that deals with a frame and then calls `run` again. */
  constructor(sim: Simulation, name: string, pclk: Clock, makeAlarm: (clock: Clock) => Alarm) {
    this.outside = new FixedClock(sim, `${name}.outside`, 0);
    this.frames = new DerivedClock(sim, `${name}.frames`, [pclk, this.outside]);
    this.alarm = makeAlarm(this.frames);
  }

  configure(control: number, rate: number): void {
    if (control & INPUT_CONTROL.reset.mask) this.frames.divide(0);
    else if (isSlave(control)) this.frames.divide(1, OUTSIDE);
    else this.frames.divide(2 * slotBits(control) * (rate + 1), OWN);
  }

  /** Asks for the next frame, or for none. */
  run(wanted: boolean): void {
    if (wanted) this.alarm.after(1);
    else this.alarm.cancel();
  }
}
