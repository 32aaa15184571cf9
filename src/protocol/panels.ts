import type { BoardPanel } from './board';
import type { InterruptsPanel } from './interrupts';
import type { LcdPanel } from './lcd';
import type { PinsPanel } from './pins';
import type { RegistersPanel } from './registers';
import type { TimelinePanel } from './timeline';
import type { TrafficPanel } from './traffic';

/**
 * Every panel's types. Its `query` says what the user is looking at, its `model` is the answer, and an `action`
 * changes the machine. All three travel as JSON, except that a `Uint8Array` stays one.
 */
export interface Panels {
  registers: RegistersPanel;
  lcd: LcdPanel;
  pins: PinsPanel;
  interrupts: InterruptsPanel;
  board: BoardPanel;
  timeline: TimelinePanel;
  traffic: TrafficPanel;
}

export type PanelId = keyof Panels;

export const PANEL_TITLES: Readonly<Record<PanelId, string>> = {
  registers: 'Registers',
  lcd: 'LCD',
  pins: 'Pins',
  interrupts: 'Interrupts',
  board: 'Board',
  timeline: 'Timeline',
  traffic: 'Traffic',
};

export const PANEL_IDS = Object.keys(PANEL_TITLES) as PanelId[];

export type QueryOf<Id extends PanelId> = Panels[Id]['query'];
export type ModelOf<Id extends PanelId> = Panels[Id]['model'];
export type ActionOf<Id extends PanelId> = Panels[Id]['action'];
