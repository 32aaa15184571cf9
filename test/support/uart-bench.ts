import { Uart } from '../../src/peripherals/uart/uart';
import { Bench } from './bench';

/** PCLK is 18.432 MHz, so a divisor of 10 gives 115200 baud exactly. */
export const BIT = 160;
export const CHARACTER = 10 * BIT;
export const FORMAT_8N1 = { dataBits: 8, parity: 'none', stopBits: 1 } as const;

export const bytes = (text: string) => Uint8Array.from(text, (character) => character.charCodeAt(0));

/** One UART, whose registers go by their names without the `Un`. */
export class UartBench {
  readonly chip = new Bench({ cpuHz: 18_432_000, pclkDivisor: 1 });
  readonly uart: Uart;
  sent = '';

  constructor(private readonly index = 0) {
    this.uart = this.chip.add(new Uart({ ...this.chip.ports(`UART${index}`, 0xe000c000), index }));
    this.uart.output.on((byte) => (this.sent += String.fromCharCode(byte)));
  }

  /** 115200 baud and 8N1 with the FIFOs on, then `more`. */
  setUp(more: Record<string, number> = {}) {
    return this.write({ LCR: 0x83, DLL: 10 }).write({ LCR: 3, FCR: 1 }).write(more);
  }

  write(values: Record<string, number>) {
    for (const [name, value] of Object.entries(values)) this.chip.write({ [`U${this.index}${name}`]: value });
    return this;
  }

  read(name: string) {
    return this.chip.read(`U${this.index}${name}`);
  }

  peek(name: string) {
    return this.chip.peek(`U${this.index}${name}`);
  }

  run(ticks: number) {
    this.chip.runPclk(ticks);
    return this;
  }

  print(text: string) {
    for (const THR of bytes(text)) this.write({ THR });
    return this;
  }

  type(text: string) {
    this.uart.type(bytes(text));
    return this;
  }

  send(text: string, format = {}, baud = 115200) {
    this.uart.send({ bytes: bytes(text), baud, format: { ...FORMAT_8N1, ...format } });
    return this;
  }

  drain() {
    let text = '';
    while (this.read('LSR') & 1) text += String.fromCharCode(this.read('RBR'));
    return text;
  }
}
