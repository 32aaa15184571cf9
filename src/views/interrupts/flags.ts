import type { InterruptSource } from '../../peripherals/vic';

/** A register, and which of its fields count; by default all. */
export type FieldSet = readonly [register: string, fields?: RegExp];

/** How one block comes to request an interrupt. */
export interface Feeder {
  readonly source: InterruptSource;
  readonly block: string;
  /** One of these must be set. Empty if the block has no enable of its own. */
  readonly enables: readonly FieldSet[];
  /** What shows the reason for a request. */
  readonly flags: readonly FieldSet[];
}

const feeder = (source: string, block: string, enables: FieldSet[], flags: FieldSet[]): Feeder => ({
  source: source as InterruptSource,
  block,
  enables,
  flags,
});

// prettier-ignore
export const FEEDERS: readonly Feeder[] = [
  ...[0, 1, 2, 3].flatMap((n) => [
    feeder(`TIMER${n}`, `TIMER${n}`, [[`T${n}MCR`, /I$/], [`T${n}CCR`, /I$/]], [[`T${n}IR`]]),
    feeder(`UART${n}`, `UART${n}`, [[`U${n}IER`]], [[`U${n}IIR`, /^(IntId|AB)/]]),
    feeder(`EINT${n}`, 'EINT', [], [['EXTINT', new RegExp(`${n}`)]]),
  ]),
  ...[0, 1].map((n) => feeder('PWM0_1', `PWM${n}`, [[`PWM${n}MCR`, /I$/], [`PWM${n}CCR`, /INT$/]], [[`PWM${n}IR`]])),
  ...[0, 1, 2].map((n) => feeder(`I2C${n}`, `I2C${n}`, [[`I2C${n}CONSET`, /I2EN/]], [[`I2C${n}CONSET`, /SI/]])),
  feeder('SPI_SSP0', 'SPI', [['S0SPCR', /SPIE/]], [['S0SPINT']]),
  feeder('SPI_SSP0', 'SSP0', [['SSP0IMSC']], [['SSP0MIS']]),
  feeder('SSP1', 'SSP1', [['SSP1IMSC']], [['SSP1MIS']]),
  feeder('WDT', 'WDT', [['WDMOD', /WDEN/]], [['WDMOD', /WDINT/]]),
  feeder('PLL', 'PLL', [['PLLSTAT', /PLLE/]], [['PLLSTAT', /PLOCK/]]),
  feeder('RTC', 'RTC', [], [['ILR']]),
  feeder('EINT2', 'LCD', [['LCD_INTMSK'], ['CRSR_INTMSK']], [['LCD_INTSTAT'], ['CRSR_INTSTAT']]),
  feeder('EINT3', 'GPIOINT', [['IO0IntEnR'], ['IO0IntEnF'], ['IO2IntEnR'], ['IO2IntEnF']], [['IOIntStatus']]),
  feeder('AD0', 'ADC', [['AD0INTEN']], [['AD0STAT', /^(DONE|ADINT)/]]),
  feeder('SD_MMC', 'MCI', [['MCIMask0']], [['MCIStatus']]),
  feeder('GPDMA', 'GPDMA', [['DMACC0Configuration', /^(IE|ITC)/], ['DMACC1Configuration', /^(IE|ITC)/]], [['DMACIntStatus']]),
  feeder('USB', 'USBDEV', [['USBDevIntEn']], [['USBDevIntSt']]),
  feeder('USB', 'USBDMA', [['USBDMAIntEn']], [['USBDMAIntSt']]),
  feeder('USB', 'USBOTG', [['OTGIntEn']], [['OTGIntSt']]),
  feeder('USB', 'USBI2C', [['I2C_CTL']], [['I2C_STS']]),
  ...[1, 2].map((n) => feeder('CAN', `CAN${n}`, [[`CAN${n}IER`]], [[`CAN${n}ICR`, /I\d?$/]])),
  feeder('Ethernet', 'ETHERNET', [['IntEnable']], [['IntStatus']]),
  feeder('I2S', 'I2S', [['I2SIRQ', /enable/]], [['I2SSTATE', /irq/]]),
];

export function sourceOfBlock(block: string): InterruptSource | undefined {
  return FEEDERS.find((each) => each.block === block)?.source;
}
