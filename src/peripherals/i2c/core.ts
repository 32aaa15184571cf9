import type { Register } from '../../sim/register';

/** What the master and slave sides of a controller share. */
export interface I2cCore {
  readonly control: Register<'AA' | 'SI' | 'STO' | 'STA' | 'I2EN'>;
  readonly status: Register;
  readonly shiftRegister: Register;
  readonly ownAddress: Register<'GC' | 'Address'>;
  /** Enters a state and sets SI. */
  raise(status: number): void;
}
