export const BUFFER_DEPTHS = ['5:6:5', '1:5:5:5', '4:4:4', '8:8:8', '8 bpp', '4 bpp', '2 bpp', '1 bpp'] as const;

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Memory to show in place of the controller's picture. What is left out follows the controller. */
export interface BufferChoice {
  /** A number or a C expression. */
  readonly address: string;
  readonly width?: number;
  readonly height?: number;
  readonly depth?: (typeof BUFFER_DEPTHS)[number];
}

export interface LcdPicture {
  readonly width: number;
  readonly height: number;
  /** Four bytes a pixel, row by row. */
  readonly rgba: Uint8Array;
}

export interface PixelReading extends Point {
  /** Missing for a display with its own memory. */
  readonly address?: number;
  /** As stored, in hexadecimal. */
  readonly raw?: string;
  /** `#RRGGBB`. */
  readonly colour: string;
}

/** How many pixels differ from the last stop, and the rectangle around them. */
export interface LcdChanges extends Point {
  readonly count: number;
  readonly width: number;
  readonly height: number;
}

export interface LcdModel {
  readonly picture?: LcdPicture;
  /** Only at a stop. */
  readonly changes?: LcdChanges;
  /** Why there is no picture. */
  readonly blank?: string;
  /** Size, format, refresh rate and address. */
  readonly summary: string;
  /** What would spoil the picture on a real panel. */
  readonly remarks: readonly string[];
  /** The colours that a pixel can name, in formats with a palette. */
  readonly palette: readonly string[];
  /** The hardware cursor, in words. */
  readonly cursor?: string;
  readonly pixel?: PixelReading;
  /** Set where the chip's controller plays no part, so that pixels have no addresses. */
  readonly ownController?: boolean;
  /** Whether the board has a touch screen. */
  readonly touch: boolean;
  /** Whether a press of it has yet to end. */
  readonly touched: boolean;
  /** The label of the pixel whose next write stops the run. */
  readonly breakAt?: string;
}

export interface LcdQuery {
  readonly buffer?: BufferChoice;
  /** The pixel under the pointer. */
  readonly pixel?: Point;
}

export type LcdAction =
  /** With no point, the finger is lifted, once it has been down for as long as a tap takes. */
  | { readonly kind: 'touch'; readonly at?: Point }
  /** Lifts the finger at once. */
  | { readonly kind: 'letGo' }
  /** With no point, the break is taken away. */
  | { readonly kind: 'break'; readonly at?: Point; readonly buffer?: BufferChoice }
  | { readonly kind: 'whoWrote'; readonly at: Point; readonly buffer?: BufferChoice };

export interface LcdPanel {
  query: LcdQuery;
  model: LcdModel;
  action: LcdAction;
}
