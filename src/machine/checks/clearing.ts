/** By the name of the block that makes the request. `$1` is its number. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^TIMER(\d)$/, 'Write 1 to the flag that is set in T$1IR.'],
  [/^PWM(\d)$/, 'Write 1 to the flag that is set in PWM$1IR.'],
  [/^UART(\d)$/, 'Read U$1IIR, then U$1RBR for received data or U$1LSR for an error.'],
  [/^EINT(\d)$/, 'Write 1 to bit $1 of EXTINT.'],
  [/^GPIOINT$/, "Write 1 to the pin's bit in IO0IntClr or IO2IntClr."],
  [/^I2C(\d)$/, 'Write 1 to SIC (bit 3) in I2C$1CONCLR.'],
  [/^SSP(\d)$/, 'Serve the FIFO through SSP$1DR, write SSP$1ICR, or mask the cause in SSP$1IMSC.'],
  [/^SPI$/, 'Write 1 to S0SPINT.'],
  [/^ADC$/, 'Read the result of each channel that AD0INTEN enables, or AD0GDR if its bit 8 is set.'],
  [/^RTC$/, "Write 1 to the flag that is set in the RTC's ILR."],
  [/^GPDMA$/, "Write 1 to the channel's bit in DMACIntTCClear or DMACIntErrClr."],
  [/^LCD$/, 'Write 1 to the flag in LCD_INTCLR.'],
  [/^MCI$/, 'Write 1 to the flag in MCIClear, or mask it in MCIMask0.'],
  [/^(WDT|PLL)$/, 'This request cannot be cleared, so disable it in VICIntEnClr.'],
];

/** What a handler must do to withdraw the request of `block`, or of software if there is none. */
export function howToClear(block: string | undefined, channel: number): string {
  if (block === undefined) return `Write 1 to bit ${channel} of VICSoftIntClear.`;
  const advice = ADVICE.find(([pattern]) => pattern.test(block));
  return advice ? block.replace(...advice) : `Clear the flag in ${block}, or disable the source in VICIntEnClr.`;
}
