import type { Pad } from '../sim/pad';
import { Device, FUSION_SECONDS, type Indicator, type Wiring } from './device';
import type { DeviceKind } from './kind';
import { choice, flag, optional, pin, withDefault, type Values } from './settings';

/** Software PWM is averaged over the whole periods that first fill this time. */
const WINDOW_SECONDS = 0.01;
const UNKNOWN = -1;

export const COLOUR = withDefault(choice('Its colour', ['red', 'orange', 'yellow', 'green', 'blue', 'white']), 'red');

const SETTINGS = {
  pin: pin('The pin that drives it'),
  activeLow: flag('It lights while the pin is low'),
  colour: COLOUR,
  enable: optional(pin('A pin that must be driven high too')),
};

/** It lights only while the chip drives its pin: a pull resistor is too weak. */
class Led extends Device {
  private readonly pad: Pad;
  private readonly enable: Pad | undefined;
  private readonly state = this.data('state', { on: false, changed: 0, lit: 0, window: 0, timeOn: 0, duty: UNKNOWN });

  constructor(
    private readonly wiring: Wiring,
    private readonly values: Values<typeof SETTINGS>,
  ) {
    super(wiring);
    this.pad = wiring.pad(values.pin);
    this.enable = values.enable === undefined ? undefined : wiring.pad(values.enable);
    for (const pad of [this.pad, this.enable]) pad?.onChipChange(() => this.follow(), { waveformEdges: false });
  }

  override indicators(): Indicator[] {
    const { on, wiring, values } = this;
    return [{ kind: 'light', name: wiring.name, colour: values.colour, on, brightness: this.average() ?? Number(on) }];
  }

  private get enabled(): boolean {
    return this.enable === undefined || this.enable.chipDrive === 'high';
  }

  private get on(): boolean {
    return this.enabled && this.pad.chipDrive === (this.values.activeLow ? 'low' : 'high');
  }

  /** Undefined unless it flickers too fast to see. */
  private average(): number | undefined {
    const { pad, state } = this;
    if (pad.waveformHz !== undefined) {
      if (!this.enabled || pad.waveformHz * FUSION_SECONDS < 1) return undefined;
      return this.values.activeLow ? 1 - pad.duty : pad.duty;
    }
    return state.duty === UNKNOWN || this.sim.seconds - state.changed > FUSION_SECONDS ? undefined : state.duty;
  }

  private follow(): void {
    const { state } = this;
    const on = this.pad.waveformHz === undefined && this.on;
    if (on === state.on) return;
    const now = this.sim.seconds;
    state.on = on;
    state.changed = now;
    if (!on) {
      state.timeOn += now - state.lit;
      return;
    }
    const blinks = now - state.lit > FUSION_SECONDS || state.lit === 0;
    state.lit = now;
    if (!blinks && now - state.window < WINDOW_SECONDS) return;
    state.duty = blinks ? UNKNOWN : state.timeOn / (now - state.window);
    state.window = now;
    state.timeOn = 0;
  }
}

export const LED: DeviceKind<typeof SETTINGS> = {
  type: 'led',
  description: 'An LED, dimmed by the duty cycle of its pin',
  settings: SETTINGS,
  create: (wiring, values) => new Led(wiring, values),
};
