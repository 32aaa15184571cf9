/** How a pin function's name gives away its block. The first match counts. */
const OWNERS: readonly (readonly [RegExp, string])[] = [
  [/^GPIO$/, 'GPIO'],
  [/^[TR]XD(\d)$/, 'UART$1'],
  [/^(CTS|DCD|DSR|DTR|RI|RTS)1$/, 'UART1'],
  [/^(?:SCK|SSEL|MISO|MOSI)(\d)$/, 'SSP$1'],
  [/^(SCK|SSEL|MISO|MOSI)$/, 'SPI'],
  [/^(?:SDA|SCL)(\d)$/, 'I2C$1'],
  [/^(?:CAP|MAT)(\d).*/, 'TIMER$1'],
  [/^(?:PWM|PCAP)(\d).*/, 'PWM$1'],
  [/^[RT]D(\d)$/, 'CAN$1'],
  [/^(I2S|MCI|LCD|USB|EINT).*/, '$1'],
  [/^VBUS$/, 'USB'],
  [/^ENET.*/, 'Ethernet'],
  [/^AD0.*/, 'ADC'],
  [/^AOUT$/, 'DAC'],
  [/^(TRACE|PIPESTAT|EXTIN).*/, 'Trace'],
  [/^([AD]\d+|(DY)?CS\d|BLS\d|(CLK|CKE|DQM)OUT\d|OE|WE|CAS|RAS)$/, 'EMC'],
];

const known = new Map<string, string>();

/** The block behind a pin function: `UART0` for `TXD0`. */
export function blockOfFunction(name: string): string {
  let block = known.get(name);
  if (block === undefined) {
    const rule = OWNERS.find(([pattern]) => pattern.test(name));
    known.set(name, (block = rule ? name.replace(rule[0], rule[1]) : name));
  }
  return block;
}

/** Where a pin's block goes by another name in the Registers panel. */
const IN_REGISTERS: Readonly<Record<string, string | undefined>> = {
  USB: 'USBPORT',
  Ethernet: 'ETHERNET',
  Trace: 'PINSEL10',
};

/** The block or the register that works a pin, as the Registers panel names it. */
export function registersOfPin(block: string, port: number): string {
  return block === 'GPIO' ? `FIO${port}DIR` : (IN_REGISTERS[block] ?? block);
}

/** What the Pins panel calls a block of the Registers panel, if it has pins. */
export function pinsOfBlock(name: string): string | undefined {
  if (/^(UART|SSP|SPI|I2C|I2S|TIMER|PWM|MCI|LCD|EINT|ADC|DAC|EMC|GPIO|CAN)\d?$/.test(name)) return name;
  return name.startsWith('USB') ? 'USB' : { ETHERNET: 'Ethernet', FIO: 'GPIO' }[name];
}
