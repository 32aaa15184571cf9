import { Component } from '../../sim/component';
import { Line } from '../../sim/line';
import type { Simulation } from '../../sim/simulation';
import type { ResetCause } from './chip-configuration';
import type { PowerModes } from './power-modes';

const INTERRUPT_VOLTS = 2.95;
const RESET_VOLTS = 2.65;
const POWER_OFF_VOLTS = 1;
const HYSTERESIS_VOLTS = 0.05;

export interface BrownOutPorts {
  readonly sim: Simulation;
  readonly modes: PowerModes;
  readonly interrupt: Line;
  readonly requestReset: (cause: ResetCause) => void;
}

function isBelow(volts: number, threshold: number, wasBelow: boolean): boolean {
  return volts < (wasBelow ? threshold + HYSTERESIS_VOLTS : threshold);
}

/** The monitor of the 3.3 V supply: first an interrupt, then a reset that lasts until the supply is back. */
export class BrownOut extends Component {
  readonly holdingReset = new Line(this.sim, 'brownOut.holdingReset');
  private readonly supply = this.data(
    'supply',
    { volts: 3.3, low: false, tooLow: false, lost: false },
    { keptOverReset: true },
  );

  constructor(private readonly ports: BrownOutPorts) {
    super(ports.sim, 'supply');
    ports.modes.changed.on(() => this.update());
  }

  setVolts(volts: number): void {
    this.supply.volts = volts;
    this.update();
  }

  private get detecting(): boolean {
    const { control, mode } = this.ports.modes;
    return !control.is('BOGD') && mode !== 'deep power-down' && !(control.is('BODPDM') && mode === 'power-down');
  }

  private update(): void {
    const { supply, detecting } = this;
    const { modes, interrupt, requestReset } = this.ports;
    supply.low = isBelow(supply.volts, INTERRUPT_VOLTS, supply.low);
    supply.tooLow = isBelow(supply.volts, RESET_VOLTS, supply.tooLow);
    interrupt.set(detecting && supply.low);
    modes.wakeLine('BODWAKE').set(interrupt.level);

    const wasHolding = this.holdingReset.level;
    const justLost = supply.volts < POWER_OFF_VOLTS && !supply.lost;
    supply.lost = supply.tooLow && (supply.lost || justLost);
    this.holdingReset.set(supply.tooLow && (wasHolding || supply.lost || (detecting && !modes.control.is('BORD'))));
    // Last, because the reset may come back here.
    if (justLost) requestReset('power-on');
    else if (this.holdingReset.level && !wasHolding) requestReset('brown-out');
  }
}
