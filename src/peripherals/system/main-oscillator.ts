import { Component } from '../../sim/component';
import { Line } from '../../sim/line';
import type { Simulation } from '../../sim/simulation';

/** The wake-up timer counts this many periods before it lets the crystal's clock through. */
const START_UP_PERIODS = 4096;

/** The crystal oscillator. It runs while software wants it and the chip is awake. */
export class MainOscillator extends Component {
  /** OSCSTAT. */
  readonly ready = new Line(this.sim, `${this.name}.ready`);
  private readonly state = this.data('state', { enabled: false });
  private readonly startUp = this.alarm('startUp', this.sim.nanoseconds, () => this.ready.set(true));

  /** @param crystalHz 0 for a board with no crystal. */
  constructor(
    sim: Simulation,
    readonly crystalHz: number,
    private readonly asleep: Line,
  ) {
    super(sim, 'oscillator');
    asleep.onChange(() => this.update());
  }

  get enabled(): boolean {
    return this.state.enabled;
  }

  get hz(): number {
    return this.ready.level ? this.crystalHz : 0;
  }

  enable(enabled: boolean): void {
    this.state.enabled = enabled;
    this.update();
  }

  override afterReset(): void {
    this.update();
  }

  private update(): void {
    if (!this.state.enabled || this.asleep.level || this.crystalHz === 0) {
      this.startUp.cancel();
      this.ready.set(false);
    } else if (!this.ready.level && !this.startUp.pending) {
      this.startUp.after(Math.ceil((START_UP_PERIODS * 1e9) / this.crystalHz));
    }
  }
}
