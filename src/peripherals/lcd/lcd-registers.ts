import type { Fields } from '../../sim/field';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { Register, RegisterOptions } from '../../sim/register';
import * as fields from './fields';

const READ_ONLY = { access: 'read-only' } as const;

/** The LCD controller's registers. What they do is in `LcdController`. */
export abstract class LcdRegisters<Ports extends PeripheralPorts> extends Peripheral<Ports> {
  private readonly shaping: RegisterOptions = { onWrite: () => this.reshape() };
  private readonly updating: RegisterOptions = { onWrite: () => this.update() };

  readonly horizontal = this.register(0x000, 'LCD_TIMH', 'Timing of a line', fields.HORIZONTAL, this.shaping);
  readonly vertical = this.register(0x004, 'LCD_TIMV', 'Timing of a frame', fields.VERTICAL, this.shaping);
  readonly polarity = this.register(0x008, 'LCD_POL', 'Panel clock and polarities', fields.POLARITY, this.shaping);
  readonly lineEnd = this.register(0x00c, 'LCD_LE', 'Line-end pulse', fields.LINE_END);
  readonly upperBase = this.register(0x010, 'LCD_UPBASE', 'Frame buffer, from the next frame on', fields.UPPER_BASE, {
    onWrite: (_, previous) => this.baseWritten(this.upperBase.value !== previous),
  });
  readonly lowerBase = this.register(0x014, 'LCD_LPBASE', 'The same for the lower of two panels', fields.LOWER_BASE, {
    onWrite: (_, previous) => this.baseWritten(this.lowerBase.value !== previous),
  });
  readonly control = this.register(0x018, 'LCD_CTRL', 'Enable, power and pixel format', fields.CONTROL, {
    onWrite: (_, previous) => this.controlWritten(previous),
  });
  readonly mask = this.register(0x01c, 'LCD_INTMSK', 'A 1 lets the flag interrupt', fields.MASK, this.updating);
  readonly raw = this.register(0x020, 'LCD_INTRAW', 'Flags, masked or not', fields.RAW, READ_ONLY);
  readonly masked = this.register(0x024, 'LCD_INTSTAT', 'Flags that interrupt', fields.MASKED, {
    ...READ_ONLY,
    peek: () => this.raw.value & this.mask.value,
  });
  readonly clear = this.clearing(0x028, 'LCD_INTCLR', fields.CLEAR, this.raw);
  readonly current = ['UP', 'LP'].map((name, panel) =>
    this.word(0x02c + 4 * panel, `LCD_${name}CURR`, `Address being read for the ${['upper', 'lower'][panel]} panel`, {
      ...READ_ONLY,
      peek: () => this.currentAddress(panel),
      drifts: 'freely',
    }),
  );
  readonly paletteWords = this.ram(0x200, 'LCD_PAL', 128, 'Two palette entries', fields.PALETTE_PAIR);

  readonly cursorWords = this.ram(0x800, 'CRSR_IMG', 256, 'Sixteen cursor pixels: colour 0 or 1, clear, inverting', {});
  readonly cursorControl = this.register(0xc00, 'CRSR_CTRL', 'Cursor on or off', fields.CURSOR_CONTROL, this.updating);
  readonly cursorConfig = this.register(0xc04, 'CRSR_CFG', 'Cursor size and sync', fields.CURSOR_CONFIG, this.updating);
  readonly cursorColours = [0, 1].map((n) =>
    this.register(0xc08 + 4 * n, `CRSR_PAL${n}`, `Cursor colour ${n}`, fields.CURSOR_COLOUR),
  );
  readonly cursorPosition = this.register(0xc10, 'CRSR_XY', 'Cursor position', fields.CURSOR_POSITION, this.updating);
  readonly cursorClip = this.register(
    0xc14,
    'CRSR_CLIP',
    'Hidden part of the cursor',
    fields.CURSOR_CLIP,
    this.updating,
  );
  readonly cursorMask = this.register(0xc20, 'CRSR_INTMSK', 'A 1 lets it interrupt', fields.CURSOR_MASK, this.updating);
  readonly cursorRaw = this.register(0xc28, 'CRSR_INTRAW', 'Cursor flag, masked or not', fields.CURSOR_RAW, READ_ONLY);
  readonly cursorClear = this.clearing(0xc24, 'CRSR_INTCLR', fields.CURSOR_CLEAR, this.cursorRaw);
  readonly cursorMasked = this.register(0xc2c, 'CRSR_INTSTAT', 'Cursor flag, if it interrupts', fields.CURSOR_MASKED, {
    ...READ_ONLY,
    peek: () => this.cursorRaw.value & this.cursorMask.value,
  });

  /** The timing or format may have changed. */
  protected abstract reshape(): void;
  /** A flag, a mask or the cursor may have changed. */
  protected abstract update(): void;
  protected abstract baseWritten(changed: boolean): void;
  protected abstract controlWritten(previous: number): void;
  protected abstract currentAddress(panel: number): number;

  private clearing(offset: number, name: string, layout: Fields, flags: { value: number }): Register {
    return this.register(offset, name, 'Writing 1 clears a flag', layout, {
      access: 'write-only',
      onWrite: (written) => {
        flags.value &= ~written;
        this.update();
      },
    });
  }

  private ram(offset: number, name: string, words: number, description: string, layout: Fields): Register[] {
    return Array.from({ length: words }, (_, n) =>
      this.register(offset + 4 * n, `${name}${n}`, description, layout, { elementOf: name }),
    );
  }
}
