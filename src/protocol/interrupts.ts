import type { CodePlace } from './code';

export interface SourceRow {
  readonly channel: number;
  readonly name: string;
  readonly description: string;
  readonly raw: boolean;
  /** Whether VICSoftInt makes the request. */
  readonly soft: boolean;
  readonly enabled: boolean;
  readonly fiq: boolean;
  readonly priority: number;
  readonly handler?: CodePlace;
  readonly state: 'idle' | 'pending' | 'in service';
  readonly count: number;
  /** The longest wait from a request to its service, in cycles. */
  readonly worstLatency: number;
  /** The share of all cycles since reset that it was in service, without what interrupted it. */
  readonly load: number;
  /** What differs from the last stop. */
  readonly changed: readonly SourceAspect[];
}

export type SourceAspect = 'raw' | 'enabled' | 'fiq' | 'priority' | 'handler' | 'count';

/** One condition on the way from a peripheral to the handler. */
export interface ChainLink {
  readonly title: string;
  readonly detail: string;
  /** `waiting` is no mistake: the event has not happened. */
  readonly state: 'passes' | 'waiting' | 'blocks';
  readonly register?: string;
}

export interface SourceDetail {
  readonly channel: number;
  readonly chain: readonly ChainLink[];
  /** Latency and time spent, in words. */
  readonly timing: readonly string[];
}

export interface InterruptsModel {
  readonly sources: readonly SourceRow[];
  readonly mode: string;
  readonly irqMasked: boolean;
  readonly fiqMasked: boolean;
  /** The channels in service, outermost first. */
  readonly nesting: readonly number[];
  readonly detail?: SourceDetail;
}

export interface InterruptsPanel {
  /** The channel whose details are showing. */
  query: { readonly open?: number };
  model: InterruptsModel;
  /** Makes or withdraws a request, through VICSoftInt. */
  action: { readonly channel: number; readonly raise: boolean };
}
