import { fieldValue } from '../../sim/field';
import { CONTROL, DEPTHS, HORIZONTAL, POLARITY, VERTICAL } from './fields';
import type { PanelKind, PixelFormat } from './pixels';

/** The values of the registers that shape a frame. */
export interface FrameSettings {
  readonly horizontal: number;
  readonly vertical: number;
  readonly polarity: number;
  readonly control: number;
  /** LCD_CFG. */
  readonly prescaler: number;
}

/** The shape of a frame in pixels, and in ticks of the controller's input clock from the start of vertical sync. */
export interface Geometry {
  readonly format: PixelFormat;
  readonly width: number;
  /** Of one panel. */
  readonly lines: number;
  readonly panels: 1 | 2;
  /** Panel clocks that carry the data of a line. */
  readonly dataClocks: number;
  readonly lineTicks: number;
  readonly frameTicks: number;
  readonly backPorchAt: number;
  readonly activeAt: number;
  readonly frontPorchAt: number;
}

function panelKind(control: number): PanelKind {
  if (control & CONTROL.LcdTFT.mask) return 'TFT';
  return control & CONTROL.LcdBW.mask ? 'mono STN' : 'colour STN';
}

/** A colour STN panel takes eight bits a clock, and three make a pixel. */
function dataClocksOf(width: number, panel: PanelKind, control: number): number {
  if (panel === 'TFT') return width;
  if (panel === 'colour STN') return (3 * width) / 8;
  return width / (control & CONTROL.LcdMono8.mask ? 8 : 4);
}

function divisorOf({ polarity, prescaler }: FrameSettings): number {
  const divider = (fieldValue(POLARITY.PCD_HI, polarity) << 5) | fieldValue(POLARITY.PCD_LO, polarity);
  return (prescaler + 1) * (polarity & POLARITY.BCD.mask ? 1 : divider + 2);
}

export function geometryOf(settings: FrameSettings): Geometry {
  const { control } = settings;
  const across = (name: keyof typeof HORIZONTAL): number => fieldValue(HORIZONTAL[name], settings.horizontal) + 1;
  const down = (name: keyof typeof VERTICAL): number => fieldValue(VERTICAL[name], settings.vertical);
  const panel = panelKind(control);
  const width = 16 * across('PPL');
  const lines = down('LPP') + 1;
  const dataClocks = dataClocksOf(width, panel, control);
  const divisor = divisorOf(settings);
  const lineTicks = divisor * (across('HSW') + across('HBP') + dataClocks + across('HFP'));
  const backPorchAt = lineTicks * (down('VSW') + 1);
  const activeAt = backPorchAt + lineTicks * down('VBP');
  const frontPorchAt = activeAt + lineTicks * lines;
  return {
    format: {
      depth: DEPTHS[fieldValue(CONTROL.LcdBpp, control)],
      panel,
      bgr: (control & CONTROL.BGR.mask) !== 0,
      bigEndianBytes: (control & CONTROL.BEBO.mask) !== 0,
      bigEndianPixels: (control & CONTROL.BEPO.mask) !== 0,
    },
    width,
    lines,
    panels: panel !== 'TFT' && control & CONTROL.LcdDual.mask ? 2 : 1,
    dataClocks,
    lineTicks,
    frameTicks: frontPorchAt + lineTicks * down('VFP'),
    backPorchAt,
    activeAt,
    frontPorchAt,
  };
}
