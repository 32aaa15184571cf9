import type { ByWidth, WaitStates } from '../../sim/wait-states';

// The model keeps no state: an access takes its one cycle on the AHB, plus the cycles that it occupies the external
// bus. Costs that come only now and then (a new page, a buffer fill) are spread evenly over the accesses that share
// them. Bus turn-around, refresh and other bus masters cost nothing.

const PAGE_TRANSFERS = 4;
/** One of the controller's buffers, which SDRAM fills or takes in a single burst. */
export const BUFFER_BYTES = 16;

export interface StaticTiming {
  readonly busBytes: number;
  /** Cycles of one transfer on the external bus. */
  readonly read: number;
  readonly pageRead: number;
  readonly write: number;
}

export interface DynamicTiming {
  readonly busBytes: number;
  readonly buffered: boolean;
  /** Cycles before the first data of a burst. */
  readonly readLatency: number;
  readonly writeLatency: number;
}

function byWidth(waits: (bytes: number) => number): ByWidth {
  return [waits(1), waits(2), waits(4)];
}

function combine(read: ByWidth, sequential: ByWidth, write: ByWidth): WaitStates {
  return { fetch: sequential, jump: read, loop: read, read, write, burstRead: sequential[2], burstWrite: write[2] };
}

export function staticWaitStates({ busBytes, read, pageRead, write }: StaticTiming): WaitStates {
  const transfers = (bytes: number): number => Math.ceil(bytes / busBytes);
  const average = (read + (PAGE_TRANSFERS - 1) * pageRead) / PAGE_TRANSFERS;
  return combine(
    byWidth((bytes) => read + (transfers(bytes) - 1) * pageRead),
    byWidth((bytes) => Math.ceil(transfers(bytes) * average)),
    byWidth((bytes) => transfers(bytes) * write),
  );
}

export function dynamicWaitStates({ busBytes, buffered, readLatency, writeLatency }: DynamicTiming): WaitStates {
  const alone = (latency: number): ByWidth => byWidth((bytes) => latency + Math.ceil(bytes / busBytes));
  const shared = (latency: number): ByWidth =>
    byWidth((bytes) => Math.ceil(((latency + BUFFER_BYTES / busBytes) * bytes) / BUFFER_BYTES));
  const inTurn = buffered ? shared : alone;
  return combine(alone(readLatency), inTurn(readLatency), inTurn(writeLatency));
}
