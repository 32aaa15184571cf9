import { Device, type Point, type Wiring } from './device';
import { flag, integer, number, withDefault, type Values } from './settings';

/** Typical of a 3.5 inch panel under a firm finger. */
export const OHMS = { x: 400, y: 500, contact: 600 };

const edge = (name: string): ReturnType<typeof number> =>
  number(`The reading at the ${name} edge, as a share of full scale`, 0, 1);

export const TOUCH_SETTINGS = {
  width: integer('The width of the panel in pixels', 1, 1024),
  height: integer('The height of the panel in pixels', 1, 1024),
  left: withDefault(edge('left'), 0),
  right: withDefault(edge('right'), 1),
  top: withDefault(edge('top'), 0),
  bottom: withDefault(edge('bottom'), 1),
  swapAxes: flag('The X plate runs from top to bottom, and the Y plate from left to right'),
};

export const TOUCH_CLAIMS = { type: ['the one place for a touch screen'] };

/** Two resistive plates over a display, which meet where they are pressed. */
export abstract class TouchScreen extends Device {
  /** Presses at a pixel or, with null, lets go. */
  readonly touch = this.input('touch', (point: Point | null) => {
    this.state.point = point && { x: point.x, y: point.y };
    this.touched();
  });
  private readonly state = this.data('touch', { point: null as Point | null });

  constructor(
    wiring: Wiring,
    readonly panel: Values<typeof TOUCH_SETTINGS>,
  ) {
    super(wiring);
  }

  /** Where the plates meet, as a share of the way from each one's minus end to its plus end. */
  protected get contact(): Point | undefined {
    const { point } = this.state;
    if (point === null) return undefined;
    const { width, height, left, right, top, bottom, swapAxes } = this.panel;
    const across = left + ((right - left) * (point.x + 0.5)) / width;
    const down = top + ((bottom - top) * (point.y + 0.5)) / height;
    return swapAxes ? { x: down, y: across } : { x: across, y: down };
  }

  protected abstract touched(): void;
}
