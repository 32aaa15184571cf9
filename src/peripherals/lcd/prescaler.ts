import { bits } from '../../sim/field';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';

export interface LcdPrescalerPorts extends PeripheralPorts {
  readonly onChange: () => void;
}

/** LCD_CFG lies in the system control block, so it works while the controller is powered off. */
export class LcdPrescaler extends Peripheral<LcdPrescalerPorts> {
  readonly description = "Prescaler of the LCD controller's clock";

  readonly config = this.register(
    0x1b8,
    'LCD_CFG',
    'Divides the clock before the divider in LCD_POL does',
    { CLKDIV: bits(4, 0, 'Divisor, less 1') },
    { onWrite: () => this.ports.onChange() },
  );

  summary(): string {
    return `divides by ${this.config.value + 1}`;
  }
}
