import type { Clock } from '../../sim/clock';
import type { Fields } from '../../sim/field';
import type { Register, RegisterOptions } from '../../sim/register';
import type { Simulation } from '../../sim/simulation';

/** What a UART gives to each of its parts. */
export interface UartContext {
  readonly sim: Simulation;
  /** Such as `UART0`. */
  readonly name: string;
  /** What its registers' names begin with, such as `U0`. */
  readonly prefix: string;
  readonly clock: Clock;
  /** Declares a register of the UART; `name` is without the prefix. */
  register<Name extends string>(
    offset: number,
    name: string,
    description: string,
    fields: Fields<Name>,
    options?: RegisterOptions,
  ): Register<Name>;
  /** To be called after any change that the interrupt line or another part may depend on. */
  changed(): void;
}
