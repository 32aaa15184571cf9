import { shownColour, type PanelKind, type Rgba } from './pixels';

/** The hardware cursor as it is being shown. */
export interface Cursor {
  readonly size: 32 | 64;
  /** Which of the four small images; 0 for the large one. */
  readonly image: number;
  /** The screen position of the first pixel that is not clipped. */
  readonly x: number;
  readonly y: number;
  readonly clipX: number;
  readonly clipY: number;
  /** 24 bits each, with red in the low byte. */
  readonly colours: readonly [number, number];
  /** All of the image RAM. */
  readonly words: readonly { readonly value: number }[];
}

const TRANSPARENT = 2;
const INVERTED = 3;

/** Two bits a pixel. Bytes fill a word from the bottom, but pixels fill a byte from the top. */
function codeAt({ size, image, x, y, clipX, clipY, words }: Cursor, screenX: number, screenY: number): number {
  const column = screenX - x + clipX;
  const row = screenY - y + clipY;
  if (screenX < x || screenY < y || column >= size || row >= size) return TRANSPARENT;
  const index = (image * size + row) * size + column;
  return (words[index >> 4].value >>> (((index & 15) << 1) ^ 6)) & 3;
}

/** What the screen shows at a place where the frame buffer gives `below`. */
export function overlaidColour(cursor: Cursor, panel: PanelKind, x: number, y: number, below: Rgba): Rgba {
  const code = codeAt(cursor, x, y);
  if (code === TRANSPARENT) return below;
  return shownColour(panel, code === INVERTED ? ~below & 0xffffff : cursor.colours[code]);
}

export function drawCursor(cursor: Cursor, panel: PanelKind, pixels: Uint32Array, width: number): void {
  const right = Math.min(cursor.x + cursor.size, width);
  const bottom = Math.min(cursor.y + cursor.size, pixels.length / width);
  for (let y = cursor.y; y < bottom; y++) {
    for (let x = cursor.x; x < right; x++) {
      pixels[y * width + x] = overlaidColour(cursor, panel, x, y, pixels[y * width + x]);
    }
  }
}
