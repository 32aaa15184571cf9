import { frequency } from '../sim/notation';
import type { Pad } from '../sim/pad';
import { Device, type Indicator, type Wiring } from './device';
import type { DeviceKind } from './kind';
import { pin } from './settings';

/** A period longer than this is below hearing. */
const LONGEST_PERIOD = 1 / 20;
/** How far the voltage must turn back from a peak or a trough for that to count as one. */
const SWING_VOLTS = 0.05;

const SETTINGS = { pin: pin('The DAC output, or a pin that firmware or a PWM toggles') };

/** Shows the pitch of what it is fed, by counting troughs. */
class Speaker extends Device {
  private readonly pad: Pad;
  private readonly state = this.data('state', { rising: false, extreme: 0, trough: -1, window: 0, periods: 0, hz: 0 });

  constructor(wiring: Wiring, pinName: string) {
    super(wiring);
    this.pad = wiring.pad(pinName);
    this.pad.onChipChange(() => this.follow(), { waveformEdges: false });
  }

  override indicators(): Indicator[] {
    const { hz } = this;
    const text = hz * LONGEST_PERIOD >= 1 ? frequency(Number(hz.toPrecision(3))) : 'silent';
    return [{ kind: 'reading', name: 'tone', text }];
  }

  private get hz(): number {
    const { pad, state } = this;
    if (pad.waveformHz !== undefined) return pad.duty > 0 && pad.duty < 1 ? pad.waveformHz : 0;
    return this.sim.seconds - state.trough > LONGEST_PERIOD ? 0 : state.hz;
  }

  private follow(): void {
    const { pad, state } = this;
    if (pad.waveformHz !== undefined) return;
    const { volts } = pad;
    const onwards = state.rising ? volts - state.extreme : state.extreme - volts;
    if (onwards <= 0 && onwards > -SWING_VOLTS) return;
    state.extreme = volts;
    if (onwards > 0) return;
    state.rising = !state.rising;
    if (state.rising) this.countPeriod(this.sim.seconds);
  }

  private countPeriod(now: number): void {
    const { state } = this;
    const afterSilence = now - state.trough > LONGEST_PERIOD;
    state.trough = now;
    state.periods++;
    if (!afterSilence && now - state.window < LONGEST_PERIOD) return;
    state.hz = afterSilence ? 0 : state.periods / (now - state.window);
    state.window = now;
    state.periods = 0;
  }
}

export const SPEAKER: DeviceKind<typeof SETTINGS> = {
  type: 'speaker',
  description: 'A speaker or buzzer, which shows its pitch',
  settings: SETTINGS,
  create: (wiring, values) => new Speaker(wiring, values.pin),
};
