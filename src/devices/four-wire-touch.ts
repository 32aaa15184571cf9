import { SUPPLY_VOLTS, type Pad } from '../sim/pad';
import type { Wiring } from './device';
import type { DeviceKind } from './kind';
import { pin, type Values } from './settings';
import { OHMS, TOUCH_CLAIMS, TOUCH_SETTINGS, TouchScreen } from './touch-screen';

/** The chip's pull resistors pass about 50 µA. */
const PULL_OHMS = 66_000;
/** Keeps a contact at the very end of a plate from dividing by zero. */
const WIRE_OHMS = 0.01;

const SETTINGS = {
  xPlus: pin('One end of the X plate'),
  xMinus: pin('The other end of the X plate'),
  yPlus: pin('One end of the Y plate'),
  yMinus: pin('The other end of the Y plate'),
  ...TOUCH_SETTINGS,
};

/** What the chip feeds to a point, as a current source beside a conductance. */
interface Source {
  readonly amps: number;
  readonly siemens: number;
}

function sourceOf({ chipDrive, chipPull }: Pad, ohms: number): Source {
  const driven = chipDrive === 'high' || chipDrive === 'low';
  if (!driven && chipPull === 'none') return { amps: 0, siemens: 0 };
  const siemens = 1 / (ohms + (driven ? WIRE_OHMS : PULL_OHMS));
  return { amps: (driven ? chipDrive === 'high' : chipPull === 'up') ? SUPPLY_VOLTS * siemens : 0, siemens };
}

function parallel(one: Source, other: Source): Source {
  return { amps: one.amps + other.amps, siemens: one.siemens + other.siemens };
}

function through({ amps, siemens }: Source, ohms: number): Source {
  const share = 1 / (1 + siemens * ohms);
  return { amps: amps * share, siemens: siemens * share };
}

/** A bare panel on four pins. The voltages come from solving its resistors, so any way of measuring them works. */
class FourWireTouch extends TouchScreen {
  /** The X plate and the Y plate, each as its minus and plus end. */
  private readonly plates: readonly (readonly Pad[])[];

  constructor(wiring: Wiring, values: Values<typeof SETTINGS>) {
    super(wiring, values);
    const { xMinus, xPlus, yMinus, yPlus } = values;
    this.plates = [[xMinus, xPlus].map(wiring.pad), [yMinus, yPlus].map(wiring.pad)];
    for (const pad of this.plates.flat()) pad.onChipChange(() => this.touched());
  }

  protected touched(): void {
    const { contact, plates } = this;
    const sources = (['x', 'y'] as const).map((axis, n) => {
      const share = contact?.[axis] ?? 0.5;
      return parallel(sourceOf(plates[n][0], share * OHMS[axis]), sourceOf(plates[n][1], (1 - share) * OHMS[axis]));
    });
    sources.forEach((own, n) => {
      const { amps, siemens } = contact ? parallel(own, through(sources[1 - n], OHMS.contact)) : own;
      for (const pad of plates[n]) pad.driveVolts(siemens > 0 ? amps / siemens : undefined);
    });
  }
}

export const FOUR_WIRE_TOUCH: DeviceKind<typeof SETTINGS> = {
  type: 'four-wire-touch',
  description: 'A resistive touch screen wired straight to the pins',
  settings: SETTINGS,
  create: (wiring, values) => new FourWireTouch(wiring, values),
  claims: () => TOUCH_CLAIMS,
};
