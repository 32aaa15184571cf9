import type { Dice } from './dice';

/** Writes to registers by name or to memory by address, by half words on the static bus; a lone number is a wait in seconds. */
export type Phrase = (Record<string, number> | number)[];

interface Choices {
  readonly dice: Dice;
  readonly pointer: () => number;
  readonly value: () => number;
}

const USB_RAM = 0x7fd00000;
const ETHERNET_RAM = 0x7fe00000;
const CARD_ADDRESS = 0x24780000;
const CARD_COMMANDS = [6, 7, 9, 12, 13, 16, 17, 18, 24, 25, 32, 33, 38, 51, 55];
const SPI_COMMANDS = [2, 3, 6, 0x20, 0x9f, 0x90, 0xd0, 0x40, 0x41, 0x48, 0x51, 0x58, 0x77, 0x69];

const words = (address: number, ...values: number[]) => Object.fromEntries(values.map((v, n) => [address + 4 * n, v]));
const card = (index: number, MCIArgument: number): Phrase => [{ MCIArgument, MCICommand: 0x440 | index }, 2e-4];
const usbCommand = (code: number, data: number): Phrase => [
  { USBCmdCode: (code << 16) | 0x500 },
  { USBCmdCode: ((data & 0xff) << 16) | 0x100 },
];

function ethernet({ dice, pointer, value }: Choices): Phrase {
  const [TxDescriptor, RxDescriptor] = [ETHERNET_RAM, ETHERNET_RAM + 0x40];
  const fragment = () => [dice.oneIn(8) ? pointer() : ETHERNET_RAM + 0x100, dice.pick([0x7c00003b, value()])];
  return [
    { PINSEL2: 0x50150105, PINSEL3: 5, PowerDown: 0, TEST: 0, MAC1: dice.pick([1, 0x13, 0x1f]), MAC2: 0x31 },
    { SUPP: 0x100, MAXF: 0x600, MADR: 0x100, MWTD: dice.pick([0x2100, 0x6100]), RxFilterCtrl: 0x3f },
    { TxDescriptor, TxStatus: pointer(), TxDescriptorNumber: 3, RxDescriptor, RxStatus: pointer() },
    words(TxDescriptor, ...Array.from({ length: 12 }, fragment).flat()),
    { RxDescriptorNumber: 3, Command: 0x6c3, TxProduceIndex: dice.below(4), RxConsumeIndex: dice.below(4) },
  ];
}

function usbDevice({ dice, value }: Choices): Phrase {
  const endpoint = dice.below(6);
  return [
    { USBClkCtrl: 0x1f, USBPortSel: 0, PINSEL1: 0x14000000, PINSEL3: 0, PINSEL4: 1 << 18 },
    ...(dice.oneIn(6) ? [...usbCommand(0xfe, 1), 0.15] : []),
    { USBReEp: -1, USBEpInd: endpoint, USBMaxPSize: dice.pick([64, value()]), USBUDCAH: USB_RAM, USBEpDMAEn: value() },
    { USBCtrl: ((endpoint >> 1) << 2) | 2, USBTxPLen: dice.pick([0, 4, 18]) },
    ...Array.from({ length: 5 }, () => ({ USBTxData: dice.pick([0x02000112, value()]) })),
    ...usbCommand(endpoint, 0).slice(0, 1),
    ...usbCommand(dice.pick([0xfa, 0xfa, 0xf2, 0xd0, 0xd8, 0xf3, 0x40 + endpoint]), value()),
    1e-3,
  ];
}

function usbHost({ dice, pointer, value }: Choices): Phrase {
  const [list, transfer, buffer] = [0x100, 0x140, 0x180].map((offset) => USB_RAM + offset);
  const or = (usual: number) => (dice.oneIn(5) ? dice.pick([value(), pointer(), list, transfer]) : usual);
  const port = { HcRhPortStatus1: 0x110, HcRhPortStatus2: 0x110 };
  return [
    { USBClkCtrl: 0x1f, OTGStCtrl: 1, PINSEL1: 0x54000000, HcFmInterval: 0x27782edf, HcRhStatus: 0x10000 },
    ...(dice.oneIn(4) ? [{ HcControl: 0x80, ...port }, 1e-3, port, 0.02] : []),
    words(list, or(dice.pick([0x400000, 0x408000, 0x400100])), or(0), or(transfer), or(0)),
    words(transfer, or(0xf2000000 | (dice.below(3) << 19)), or(buffer), or(0), or(buffer + 7)),
    words(buffer, or(dice.pick([0x01000680, 0x00010900, 0x02000680])), or(0x120000)),
    { HcHCCA: USB_RAM, HcControlHeadED: list, HcBulkHeadED: or(list), HcControl: 0xbc, HcCommandStatus: 6 },
    2e-3,
  ];
}

function memoryCard({ dice, value }: Choices): Phrase {
  const negotiation = [...card(55, 0), ...card(41, 0x40ff8000), 5e-3];
  const opening = [...card(0, 0), ...card(8, 0x1aa), ...negotiation, ...negotiation, ...negotiation];
  return [
    { PINSEL2: 0x028088a0, MCIPower: 3, MCIClock: 0x100, MCIDataTimer: 100_000 },
    ...(dice.oneIn(6) ? [...opening, ...card(2, 0), ...card(3, 0), ...card(7, CARD_ADDRESS)] : []),
    { MCIDataLength: dice.pick([512, value()]), MCIDataCtrl: dice.pick([0x91, 0x93, 0x99, 0x9b, value()]) },
    ...card(dice.pick(CARD_COMMANDS), dice.pick([0, CARD_ADDRESS, value()])),
  ];
}

function dma({ dice, pointer, value }: Choices): Phrase {
  const channel = `DMACC${dice.below(2)}`;
  const control = dice.pick([0x8c480010, 0x0c000001, dice.word(), value()]);
  const [source, destination] = [0, 1].map(() => dice.pick([pointer(), USB_RAM]));
  const next = dice.pick([0, USB_RAM + 0x200]);
  return [
    words(USB_RAM + 0x200, source, destination, next, control),
    { DMACConfiguration: 1, [`${channel}SrcAddr`]: source, [`${channel}DestAddr`]: destination },
    { [`${channel}LLI`]: next, [`${channel}Control`]: control },
    { [`${channel}Configuration`]: 1 | dice.pick([0, dice.word() & 0xf9ce]) },
  ];
}

function can({ dice, value }: Choices): Phrase {
  const sections = ['SFF_sa', 'SFF_GRP_sa', 'EFF_sa', 'EFF_GRP_sa', 'ENDofTable'];
  return [
    { PINSEL0: 0xa05, CAN1MOD: 1, CAN2MOD: 1, CAN1BTR: 0x140000, CAN2BTR: 0x140000, AFMR: 1 },
    words(0xe0038000, ...Array.from({ length: 10 }, value)),
    Object.fromEntries(sections.map((name, n) => [name, dice.oneIn(8) ? value() : 8 * n])),
    { AFMR: dice.pick([0, 2, 4]), CAN1MOD: dice.below(2) * 4, CAN2MOD: 0, CAN1TID1: dice.below(2), CAN2TID1: value() },
    { CAN1CMR: 0x21, CAN2CMR: dice.pick([0x21, 0x30, 4]) },
  ];
}

function i2c({ dice, value }: Choices): Phrase {
  const bytes = [dice.pick([0xa0, 0xc0, 0x90]) | dice.below(2), value(), value(), value()];
  return [
    { PINSEL1: 0x01400000, I2C0SCLH: 4, I2C0SCLL: 4, I2C0CONCLR: 0x28, I2C0CONSET: 0x64 },
    ...bytes.flatMap((I2C0DAT) => [1e-4, { I2C0DAT, I2C0CONCLR: 0x28 }]),
    ...[1e-4, { I2C0CONSET: 0x10, I2C0CONCLR: 8 }],
  ];
}

function spi({ dice, value }: Choices): Phrase {
  const selects = 0x710000;
  const bytes = [dice.pick(SPI_COMMANDS), ...Array.from({ length: 4 }, () => dice.pick([0, value()])), 0x95, 255, 255];
  return [
    { SCS: 0x21, PINSEL0: 2 << 30, PINSEL1: 0x28, FIO0MASK: 0, FIO0DIR: selects, FIO0SET: selects },
    { FIO0CLR: 1 << dice.pick([16, 20, 21, 22]), SSP0CR1: 0, SSP0CR0: 7, SSP0CPSR: 2 },
    { SSP0CR1: 2 },
    ...bytes.map((SSP0DR) => ({ SSP0DR })),
    2e-4,
  ];
}

/** Commands for the NOR flash on CS0, and for the display on CS2. */
function staticBus({ dice, value }: Choices): Phrase {
  const command = (code: number) => [{ 0x8000aaaa: 0xaa }, { 0x80005554: 0x55 }, { 0x8000aaaa: code }];
  return [
    { EMCControl: 1, EMCStaticConfig0: 0x81, EMCStaticConfig2: 0x81 },
    ...[0, 1].flatMap(() => command(dice.pick([0x10, 0x30, 0x80, 0x80, 0x90, 0x98, 0xa0, 0xf0]))),
    { [0x80000000 + 4 * dice.below(64)]: value(), 0x82000000: dice.below(0x50), 0x82000002: value() },
  ];
}

function display({ dice, value }: Choices): Phrase {
  return [
    { PINSEL0: 0x55500, PINSEL3: 0x05555500, PINSEL4: 0x050fffff, PINSEL9: 0x0a000000, PINSEL10: 0, PINSEL11: 0xf },
    { LCD_TIMH: dice.below(4) << 2, LCD_TIMV: dice.below(40), LCD_UPBASE: USB_RAM, LCD_LPBASE: USB_RAM },
    { LCD_CTRL: 0x801 | dice.below(0x800), CRSR_CTRL: value() },
  ];
}

function watchdog({ dice, value }: Choices): Phrase {
  return [{ WDTC: value(), WDMOD: dice.below(4), WDFEED: 0xaa }, { WDFEED: 0x55 }];
}

/** Blocks that do little without each other, with the nearly right set-ups that chance alone would never write. */
export const TEAMS: [RegExp, ((choices: Choices) => Phrase)[]][] = [
  [/GPDMA|SSP|I2S/, [dma, spi]],
  [/GPDMA|MCI/, [dma, memoryCard, memoryCard]],
  [/CAN/, [can]],
  [/USB(DEV|DMA)/, [usbDevice]],
  [/USB(HOST|HUB|OTG|I2C)/, [usbHost]],
  [/ETHERNET/, [ethernet]],
  [/TIMER|PWM|ADC|DAC|IO/, []],
  [/UART|WDT|RTC/, [watchdog]],
  [/LCD|EMC/, [staticBus, display]],
  [/I2C\d|SPI/, [i2c, spi]],
];
