import type { PanelId } from '../protocol/panels';
import { boardView } from './board';
import { interruptsView } from './interrupts/view';
import { lcdView } from './lcd/view';
import { pinsView } from './pins/view';
import { registersView } from './registers/view';
import { timelineView } from './timeline/view';
import { trafficView } from './traffic/view';
import type { View } from './view';

export const VIEWS: { readonly [Id in PanelId]: View<Id> } = {
  registers: registersView,
  lcd: lcdView,
  pins: pinsView,
  interrupts: interruptsView,
  board: boardView,
  timeline: timelineView,
  traffic: trafficView,
};
