export interface Light {
  readonly name: string;
  readonly colour: string;
  /** At this instant. */
  readonly on: boolean;
  /** As the eye averages it. */
  readonly percent: number;
  /** Since the last stop. */
  readonly changed: boolean;
}

export interface Reading {
  readonly name: string;
  readonly text: string;
  readonly changed?: boolean;
}

export interface TextDisplay {
  readonly rows: readonly string[];
  /** A string a line of dots, with `#` for a dark one. One dot's room is left around each character of 5 × 8. */
  readonly dots: readonly string[];
}

export interface BoardControl {
  readonly kind: 'button' | 'switch' | 'slider';
  readonly name: string;
  readonly value: number;
  readonly least: number;
  readonly most: number;
  readonly unit?: string;
}

export interface BoardDevice {
  readonly name: string;
  /** As in a board file. */
  readonly type: string;
  readonly description: string;
  /** Each with the setting that names it. */
  readonly pins: readonly { readonly role: string; readonly pin: string }[];
  readonly lights: readonly Light[];
  readonly readings: readonly Reading[];
  readonly display?: TextDisplay;
  /** Whether the LCD panel is where it is seen or worked. */
  readonly onLcd: boolean;
  readonly controls: readonly BoardControl[];
}

export interface BoardModel {
  readonly name: string;
  readonly part: string;
  readonly devices: readonly BoardDevice[];
}

export interface BoardPanel {
  query: null;
  model: BoardModel;
  action:
    | { readonly kind: 'set'; readonly device: string; readonly control: string; readonly value: number }
    /** Unlike `set`, it waits until the button has been as it is for as long as a finger takes. */
    | { readonly kind: 'press'; readonly device: string; readonly control: string; readonly value: number }
    | { readonly kind: 'reset' };
}
