import type { Alarm } from '../../sim/alarm';
import { Component } from '../../sim/component';
import type { Register } from '../../sim/register';
import type { UartContext } from './context';
import { AUTO_BAUD_CONTROL, INTERRUPT_ID } from './fields';
import { SAMPLES_PER_BIT, type LineSettings } from './line-settings';
import type { Sampler } from './sampler';

/** Two bits at the manual's lowest rate. */
const COUNTER_RANGE = SAMPLES_PER_BIT * 2 ** 15;

export interface AutoBaudLinks {
  readonly line: LineSettings;
  readonly sampler: Sampler;
  readonly interruptEnable: Register;
}

/** Sets the divisor from the first edges of an `A` or `a`. */
export class AutoBaud extends Component {
  private readonly state = this.data('state', { startTick: 0, flags: 0 });
  private readonly control: Register<keyof typeof AUTO_BAUD_CONTROL>;
  /** Pending while the rate counter runs. */
  private readonly overflow: Alarm;

  constructor(
    private readonly uart: UartContext,
    private readonly links: AutoBaudLinks,
  ) {
    super(uart.sim, `${uart.name}.autoBaud`);
    this.control = uart.register(0x20, 'ACR', 'Auto-baud control', AUTO_BAUD_CONTROL, {
      onWrite: (written, previous) => {
        this.state.flags &= ~written;
        if ((previous ^ this.control.value) & AUTO_BAUD_CONTROL.Start.mask) this.overflow.cancel();
        if (this.running) links.sampler.abandon();
        uart.changed();
      },
    });
    this.overflow = this.alarm('overflow', uart.clock, () => {
      this.control.set('Start', this.control.is('AutoRestart'));
      this.raise(INTERRUPT_ID.ABTOInt.mask);
    });
  }

  get running(): boolean {
    return this.control.is('Start');
  }

  /** Its bits of IIR, which are in the same places as their enables in IER and their clear bits in ACR. */
  get interrupts(): number {
    return this.state.flags & this.links.interruptEnable.value;
  }

  edge(level: boolean): void {
    const { line, sampler } = this.links;
    const now = this.uart.clock.ticks;
    if (!this.overflow.pending) {
      if (level) return;
      this.state.startTick = now;
      return this.overflow.after(Math.ceil(COUNTER_RANGE * line.prescale));
    }
    const startBitOnly = this.control.is('Mode');
    if (level !== startBitOnly) return;
    const bitsMeasured = startBitOnly ? 1 : 2;
    this.overflow.cancel();
    line.divisor = Math.round((now - this.state.startTick) / (bitsMeasured * SAMPLES_PER_BIT * line.prescale));
    sampler.join(bitsMeasured, startBitOnly ? 0b0 : 0b10);
    this.control.set('Start', false);
    this.raise(INTERRUPT_ID.ABEOInt.mask);
  }

  private raise(flag: number): void {
    this.state.flags |= flag & this.links.interruptEnable.value;
    this.uart.changed();
  }
}
