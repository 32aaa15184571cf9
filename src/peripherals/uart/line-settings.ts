import { Component } from '../../sim/component';
import { bits } from '../../sim/field';
import type { Register } from '../../sim/register';
import type { UartContext } from './context';
import { FRACTIONAL_DIVIDER, IRDA_CONTROL, LINE_CONTROL } from './fields';
import { formatOf, frameLength, type SerialFormat } from './format';

export const SAMPLES_PER_BIT = 16;

/** No set-up writes DLL this often in one go: it is text that was meant for THR. */
const SUSPECT_LATCH_WRITES = 4;

/** The registers that say what a character looks like on the line, and how long it takes. */
export class LineSettings extends Component {
  readonly control: Register<keyof typeof LINE_CONTROL>;
  private readonly low: Register;
  private readonly high: Register;
  private readonly fractional: Register<keyof typeof FRACTIONAL_DIVIDER>;
  private readonly irda: Register<keyof typeof IRDA_CONTROL> | undefined;
  private readonly state = this.data('state', { formatChosen: false, latchWrites: 0 });

  constructor(
    private readonly uart: UartContext,
    hasIrda: boolean,
    onControl: () => void,
  ) {
    super(uart.sim, `${uart.name}.line`);
    const when = (): boolean => this.latchOpen;
    this.low = uart.register(
      0x00,
      'DLL',
      'Baud rate divisor, low byte',
      { DLLSB: bits(7, 0, 'Bits 7 to 0') },
      { when, reset: 1, onWrite: () => this.countLatchWrite() },
    );
    this.high = uart.register(
      0x04,
      'DLM',
      'Baud rate divisor, high byte',
      { DLMSB: bits(7, 0, 'Bits 15 to 8') },
      { when },
    );
    this.control = uart.register(0x0c, 'LCR', 'Character format', LINE_CONTROL, {
      onWrite: () => {
        if (this.control.value !== 0) this.state.formatChosen = true;
        this.state.latchWrites = 0;
        onControl();
      },
    });
    this.fractional = uart.register(0x28, 'FDR', 'Fractional divider', FRACTIONAL_DIVIDER, { reset: 0x10 });
    if (hasIrda) this.irda = uart.register(0x24, 'ICR', 'IrDA mode', IRDA_CONTROL, { onWrite: onControl });
  }

  get latchOpen(): boolean {
    return (this.control.value & LINE_CONTROL.DLAB.mask) !== 0;
  }

  get breaking(): boolean {
    return (this.control.value & LINE_CONTROL.BC.mask) !== 0;
  }

  /** Whether firmware has chosen a format and is not busy with the divisor. */
  get setUp(): boolean {
    return this.state.formatChosen && !this.latchOpen;
  }

  get format(): SerialFormat {
    return formatOf(this.control.value);
  }

  /** What the fractional divider divides by. */
  get prescale(): number {
    const multiplier = this.fractional.get('MULVAL');
    return multiplier === 0 ? 1 : 1 + this.fractional.get('DIVADDVAL') / multiplier;
  }

  get divisor(): number {
    return (this.high.value << 8) | this.low.value || 1;
  }

  set divisor(divisor: number) {
    this.low.value = divisor & 0xff;
    this.high.value = (divisor >> 8) & 0xff;
  }

  /** In PCLK ticks, with a fraction. */
  get bitTicks(): number {
    return SAMPLES_PER_BIT * this.divisor * this.prescale;
  }

  get characterTicks(): number {
    return frameLength(this.format) * this.bitTicks;
  }

  get baud(): number {
    return this.uart.clock.hz / this.bitTicks;
  }

  get infrared(): boolean {
    return this.irda?.is('IrDAEn') ?? false;
  }

  get inputInverted(): boolean {
    return this.infrared && this.irda?.is('IrDAInv') === true;
  }

  /** The length of an IrDA pulse. */
  get pulseTicks(): number {
    return this.irda?.is('FixPulseEn') ? 2 << this.irda.get('PulseDiv') : (3 * this.bitTicks) / SAMPLES_PER_BIT;
  }

  /** Firmware makes the settings in any order, so they are judged only when they are used. */
  check(): void {
    this.checkDividers();
    if (this.control.value !== 0) return;
    const { name } = this.control;
    this.sim.diagnostics.report(
      'uart-no-format',
      () => `${this.uart.name} sends 5-bit characters, because ${name} is 0. Write 0x03 to it for 8N1.`,
      name,
    );
  }

  private countLatchWrite(): void {
    if (++this.state.latchWrites < SUSPECT_LATCH_WRITES) return;
    const { prefix } = this.uart;
    this.sim.diagnostics.report(
      'uart-latch-open',
      () => `Writes to ${prefix}THR go to ${prefix}DLL while DLAB is set. Clear DLAB (bit 7) in ${prefix}LCR first.`,
    );
  }

  private checkDividers(): void {
    const problem = this.dividerProblem();
    if (problem) this.sim.diagnostics.report('uart-bad-divider', problem, this.fractional.name);
  }

  private dividerProblem(): string | undefined {
    const { fractional } = this;
    const { name } = fractional;
    const multiplier = fractional.get('MULVAL');
    const addend = fractional.get('DIVADDVAL');
    if (multiplier === 0) {
      return `MULVAL in ${name} is 0, so the baud rate is undefined. Write 0x10 to ${name} for no fraction.`;
    }
    if (addend >= multiplier) {
      return (
        `${name} has DIVADDVAL ${addend} and MULVAL ${multiplier}, so the baud rate is undefined. ` +
        'Keep DIVADDVAL (bits 3:0) below MULVAL (bits 7:4).'
      );
    }
    if (addend === 0 || this.divisor >= 3) return undefined;
    return (
      `${name} sets a fraction while ${this.low.name} is ${this.divisor}, so the baud rate is undefined. ` +
      'Use a divisor of 3 or more, or clear DIVADDVAL.'
    );
  }
}

/** The first whole tick at or after a time that is a sum of fractions, whatever their rounding errors. */
export function wholeTick(time: number): number {
  return Math.ceil(time - 1e-3);
}
