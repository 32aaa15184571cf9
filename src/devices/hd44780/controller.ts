import { Component } from '../../sim/component';

const [SHORT_SECONDS, LONG_SECONDS] = [37e-6, 1.52e-3];
const BUSY = 0x80;
const SPACE = 0x20;
const CHARACTERS = 80;
const SECOND_LINE = 0x40;
const GLYPH_BYTES = 64;

/** The HD44780's registers and memories, a byte at a time. It takes a byte that comes while it is busy, too. */
export class Controller extends Component {
  /** Places in `text` run on through both lines, without the gap in their addresses. */
  readonly state = this.data('controller', {
    text: new Uint8Array(CHARACTERS).fill(SPACE),
    glyphs: new Uint8Array(GLYPH_BYTES),
    place: 0,
    inGlyphs: false,
    step: 1,
    shiftsOnWrite: false,
    shift: 0,
    on: false,
    cursor: false,
    blinks: false,
    eightBits: true,
    twoLines: false,
    busyUntil: 0,
  });

  get lineLength(): number {
    return this.state.twoLines ? CHARACTERS / 2 : CHARACTERS;
  }

  peek(data: boolean): number {
    const { inGlyphs, glyphs, text, place, busyUntil } = this.state;
    if (data) return (inGlyphs ? glyphs : text)[place];
    const address = inGlyphs || place < this.lineLength ? place : SECOND_LINE + place - this.lineLength;
    return this.sim.seconds < busyUntil ? address | BUSY : address;
  }

  write(data: boolean, byte: number): void {
    const { state } = this;
    state.busyUntil = this.sim.seconds + (!data && byte > 0 && byte < 4 ? LONG_SECONDS : SHORT_SECONDS);
    if (!data) return this.obey(byte);
    (state.inGlyphs ? state.glyphs : state.text)[state.place] = byte;
    if (state.shiftsOnWrite && !state.inGlyphs) this.shiftBy(state.step);
    this.moveBy(state.step);
  }

  moveBy(step: number): void {
    const { state } = this;
    const length = state.inGlyphs ? GLYPH_BYTES : CHARACTERS;
    state.place = (state.place + step + length) % length;
  }

  private shiftBy(step: number): void {
    this.state.shift = (this.state.shift + step + CHARACTERS) % CHARACTERS;
  }

  /** The highest bit that is set tells the instruction. */
  private obey(byte: number): void {
    const { state } = this;
    const has = (bit: number): boolean => (byte & (1 << bit)) !== 0;
    if (has(7)) {
      const second = state.twoLines && has(6);
      const place = second ? this.lineLength + (byte & 0x3f) : byte & 0x7f;
      Object.assign(state, { inGlyphs: false, place: place % CHARACTERS });
    } else if (has(6)) Object.assign(state, { inGlyphs: true, place: byte & 0x3f });
    else if (has(5)) Object.assign(state, { eightBits: has(4), twoLines: has(3) });
    else if (has(4) && has(3)) this.shiftBy(has(2) ? -1 : 1);
    else if (has(4)) this.moveBy(has(2) ? 1 : -1);
    else if (has(3)) Object.assign(state, { on: has(2), cursor: has(1), blinks: has(0) });
    else if (has(2)) Object.assign(state, { step: has(1) ? 1 : -1, shiftsOnWrite: has(0) });
    else if (byte !== 0) Object.assign(state, { inGlyphs: false, place: 0, shift: 0 });
    if (byte !== 1) return;
    state.text.fill(SPACE);
    state.step = 1;
  }
}
