import type { TakenException } from '../../cpu/exceptions';
import type { Stopped } from '../events';

/** What a plan asks of the runner. */
export type Move =
  /** One instruction, or the entry to a pending interrupt. */
  | { readonly kind: 'instruction' }
  /** A run at full speed, until the CPU is at one of the addresses and `arrived` holds. */
  | {
      readonly kind: 'run';
      readonly addresses: readonly number[];
      readonly arrived?: () => boolean;
      /** A step makes no sense after a reset, and ends there. */
      readonly outlastsReset?: boolean;
    };

/** Moves that lead to a result. After an `instruction`, it is told of the exception that was entered, if any. */
export type Moves<T> = Generator<Move, T, TakenException | undefined>;

/** A whole run or step. A breakpoint, a fault or Pause may cut it short. */
export type Plan = Moves<Stopped>;

export function* runTo(addresses: readonly number[], stop: Stopped): Plan {
  yield { kind: 'run', addresses, outlastsReset: true };
  return stop;
}

export function runFreely(): Plan {
  return runTo([], { reason: 'pause' });
}

export function* stepCpu(): Plan {
  yield { kind: 'instruction' };
  return { reason: 'step' };
}
