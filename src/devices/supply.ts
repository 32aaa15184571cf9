import { SUPPLY_VOLTS } from '../sim/pad';
import { Device, type Wiring } from './device';
import type { DeviceKind } from './kind';

const MOST_VOLTS = 3.6;

class Supply extends Device {
  private readonly volts: { readonly value: number };

  constructor(wiring: Wiring) {
    super(wiring);
    this.volts = this.control(
      { kind: 'slider', name: 'volts', least: 0, most: MOST_VOLTS, value: SUPPLY_VOLTS, unit: 'V' },
      () => wiring.setSupply(this.volts.value),
    );
  }
}

export const SUPPLY: DeviceKind<Record<never, never>> = {
  type: 'supply',
  description: "The chip's 3.3 V supply, to turn down for a brown-out",
  settings: {},
  create: (wiring) => new Supply(wiring),
  claims: () => ({ type: ['the supply'] }),
};
