export const enum Mode {
  User = 0x10,
  Fiq = 0x11,
  Irq = 0x12,
  Supervisor = 0x13,
  Abort = 0x17,
  Undefined = 0x1b,
  System = 0x1f,
}

/** Bits of CPSR and SPSR. */
export const enum Status {
  Mode = 0x1f,
  Thumb = 0x20,
  FiqMasked = 0x40,
  IrqMasked = 0x80,
  Control = 0xff,
  Flags = 0xf << 28,
}

export const MODE_NAMES: Readonly<Partial<Record<number, string>>> = {
  [Mode.User]: 'User',
  [Mode.Fiq]: 'FIQ',
  [Mode.Irq]: 'IRQ',
  [Mode.Supervisor]: 'Supervisor',
  [Mode.Abort]: 'Abort',
  [Mode.Undefined]: 'Undefined',
  [Mode.System]: 'System',
};
