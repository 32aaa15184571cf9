import type { PanelId } from '../../protocol/panels';

export function showCommandOf(id: PanelId): string {
  return `lpc24xx.show${id[0].toUpperCase()}${id.slice(1)}`;
}

export function viewTypeOf(id: PanelId): string {
  return `lpc24xx.${id}`;
}
