import type { Reading } from './board';

export const BUSES = ['Ethernet', 'CAN', 'USB'] as const;
export type Bus = (typeof BUSES)[number];

export interface TrafficRow {
  /** Counts from 1, over all buses. */
  readonly number: number;
  readonly seconds: number;
  readonly bus: Bus;
  /** As the chip sees it. */
  readonly direction: 'sent' | 'received';
  readonly length: number;
  readonly summary: string;
}

/** The name of the Timeline's lane that has a row. */
export function laneOfTraffic({ bus, direction }: Pick<TrafficRow, 'bus' | 'direction'>): string {
  return `${bus} ${direction === 'sent' ? 'TX' : 'RX'}`;
}

export interface TrafficQuery {
  readonly bus?: Bus;
  /** Words that must all be in the summary or the details. One that begins with `-` must not. */
  readonly search?: string;
  /** The last number to list. Without it the list follows the newest. */
  readonly until?: number;
  readonly open?: number;
}

export interface TrafficModel {
  /** By number, so that only new ones are sent. */
  readonly rows: Readonly<Record<number, TrafficRow>>;
  /** How many more pass the filter, before and after the rows. */
  readonly earlier: number;
  readonly later: number;
  /** How many are kept, and how many older ones no longer are. */
  readonly kept: number;
  readonly dropped: number;
  /** Between these seconds, some traffic is left out. */
  readonly missed?: { readonly from: number; readonly to: number };
  /** Higher numbers have come since the last stop. */
  readonly lastStop?: number;
  readonly details?: {
    readonly number: number;
    readonly fields: readonly Reading[];
    readonly bytes: readonly number[];
  };
  /** What the board's computer knows of the chip as a USB device. */
  readonly usbDevice: readonly Reading[];
  readonly sendsCan: boolean;
}

export interface TrafficPanel {
  query: TrafficQuery;
  model: TrafficModel;
  /** A frame is in the syntax of `cansend`. */
  action: { readonly kind: 'sendCan'; readonly frame: string } | { readonly kind: 'clear' };
}
