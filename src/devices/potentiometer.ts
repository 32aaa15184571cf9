import { SUPPLY_VOLTS } from '../sim/pad';
import { Device, type Indicator, type Wiring } from './device';
import type { DeviceKind } from './kind';
import { number, pin, withDefault, type Values } from './settings';

const SETTINGS = {
  pin: pin('The analogue input at its wiper', /^AD0/),
  position: withDefault(number('Where it stands at first: 0 gives 0 V and 1 gives 3.3 V', 0, 1), 0.5),
};

class Potentiometer extends Device {
  private readonly position: { readonly value: number };

  constructor(wiring: Wiring, values: Values<typeof SETTINGS>) {
    super(wiring);
    const pad = wiring.pad(values.pin);
    const drive = (): void => pad.driveVolts(this.volts);
    this.position = this.control(
      { kind: 'slider', name: 'position', least: 0, most: 1, value: values.position },
      drive,
    );
    drive();
  }

  override indicators(): Indicator[] {
    return [{ kind: 'reading', name: 'wiper', text: `${this.volts.toFixed(2)} V` }];
  }

  private get volts(): number {
    return this.position.value * SUPPLY_VOLTS;
  }
}

export const POTENTIOMETER: DeviceKind<typeof SETTINGS> = {
  type: 'potentiometer',
  description: 'A knob, or any sensor that gives a voltage',
  settings: SETTINGS,
  create: (wiring, values) => new Potentiometer(wiring, values),
};
