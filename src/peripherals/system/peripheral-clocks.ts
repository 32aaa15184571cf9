import { DividedClock } from '../../sim/clock';
import { bit, bits, fieldValue, type Field, type Fields } from '../../sim/field';
import { Line } from '../../sim/line';
import { Peripheral, type PeripheralPorts, type PowerSwitch } from '../../sim/peripheral';

const POWER = {
  PCTIM0: bit(1, 'Timer 0'),
  PCTIM1: bit(2, 'Timer 1'),
  PCUART0: bit(3, 'UART 0'),
  PCUART1: bit(4, 'UART 1'),
  PCPWM0: bit(5, 'PWM 0'),
  PCPWM1: bit(6, 'PWM 1'),
  PCI2C0: bit(7, 'I2C 0'),
  PCSPI: bit(8, 'SPI'),
  PCRTC: bit(9, 'Real-time clock'),
  PCSSP1: bit(10, 'SSP 1'),
  PCEMC: bit(11, 'External memory controller'),
  PCAD: bit(12, 'A/D converter'),
  PCAN1: bit(13, 'CAN 1'),
  PCAN2: bit(14, 'CAN 2'),
  PCI2C1: bit(19, 'I2C 1'),
  PCLCD: bit(20, 'LCD controller'),
  PCSSP0: bit(21, 'SSP 0'),
  PCTIM2: bit(22, 'Timer 2'),
  PCTIM3: bit(23, 'Timer 3'),
  PCUART2: bit(24, 'UART 2'),
  PCUART3: bit(25, 'UART 3'),
  PCI2C2: bit(26, 'I2C 2'),
  PCI2S: bit(27, 'I2S'),
  PCSDC: bit(28, 'SD/MMC card interface'),
  PCGPDMA: bit(29, 'General-purpose DMA'),
  PCENET: bit(30, 'Ethernet'),
  PCUSB: bit(31, 'USB'),
};

const DIVISORS = [4, 1, 2, 8];
const CAN_DIVISORS = [4, 1, 2, 6];

interface Selector extends Field {
  readonly divisors: readonly number[];
}

function selector(lsb: number, block: string, divisors = DIVISORS): Selector {
  const values = divisors.map((divisor) => (divisor === 1 ? 'CCLK' : `CCLK / ${divisor}`));
  return { ...bits(lsb + 1, lsb, `Clock of ${block}`, { values }), divisors };
}

const SELECT0 = {
  PCLK_WDT: selector(0, 'the watchdog'),
  PCLK_TIMER0: selector(2, 'timer 0'),
  PCLK_TIMER1: selector(4, 'timer 1'),
  PCLK_UART0: selector(6, 'UART 0'),
  PCLK_UART1: selector(8, 'UART 1'),
  PCLK_PWM0: selector(10, 'PWM 0'),
  PCLK_PWM1: selector(12, 'PWM 1'),
  PCLK_I2C0: selector(14, 'I2C 0'),
  PCLK_SPI: selector(16, 'SPI'),
  PCLK_RTC: selector(18, 'the real-time clock, which refuses the value 1'),
  PCLK_SSP1: selector(20, 'SSP 1'),
  PCLK_DAC: selector(22, 'the D/A converter'),
  PCLK_ADC: selector(24, 'the A/D converter'),
  PCLK_CAN1: selector(26, 'CAN 1', CAN_DIVISORS),
  PCLK_CAN2: selector(28, 'CAN 2', CAN_DIVISORS),
  PCLK_ACF: selector(30, 'the CAN acceptance filter', CAN_DIVISORS),
};
const SELECT1 = {
  PCLK_BAT_RAM: selector(0, 'the battery RAM'),
  PCLK_GPIO: selector(2, 'GPIO'),
  PCLK_PCB: selector(4, 'the pin connect block'),
  PCLK_I2C1: selector(6, 'I2C 1'),
  PCLK_SSP0: selector(10, 'SSP 0'),
  PCLK_TIMER2: selector(12, 'timer 2'),
  PCLK_TIMER3: selector(14, 'timer 3'),
  PCLK_UART2: selector(16, 'UART 2'),
  PCLK_UART3: selector(18, 'UART 3'),
  PCLK_I2C2: selector(20, 'I2C 2'),
  PCLK_I2S: selector(22, 'I2S'),
  PCLK_MCI: selector(24, 'the SD/MMC card interface'),
  PCLK_SYSCON: selector(28, 'system control'),
};
const SELECTORS = { ...SELECT0, ...SELECT1 };

export type PowerBit = keyof typeof POWER;
/** A field of PCLKSEL0 or 1, or `CCLK` for the blocks on the AHB, which have no divider. */
export type ClockName = keyof typeof SELECTORS | 'CCLK';

/** A clock that some block has asked for. */
export interface Branch {
  readonly name: ClockName;
  readonly power: PowerBit | undefined;
  readonly clock: DividedClock;
}

export interface PeripheralClocksPorts extends PeripheralPorts {
  /** High while there is a CPU clock to divide. */
  readonly running: Line;
}

/** Each block's clock divider and power switch. */
export class PeripheralClocks extends Peripheral<PeripheralClocksPorts> {
  readonly description = 'Power and clock of each peripheral';

  readonly branches: Branch[] = [];
  private readonly switches = new Map<PowerBit, PowerSwitch>();

  readonly powerBits = this.register(0x0c4, 'PCONP', 'A 1 powers the block', POWER, {
    reset: 0x04280ffe,
    onWrite: () => this.update(),
  });
  readonly select0 = this.register(0x1a8, 'PCLKSEL0', 'Clock dividers of the peripherals', SELECT0 as Fields, {
    onWrite: (_, previous) => {
      if (this.select0.get('PCLK_RTC') === 1) this.select0.set('PCLK_RTC', fieldValue(SELECT0.PCLK_RTC, previous));
      this.update();
    },
  });
  readonly select1 = this.register(0x1ac, 'PCLKSEL1', 'Clock dividers of more peripherals', SELECT1 as Fields, {
    onWrite: () => this.update(),
  });

  constructor(ports: PeripheralClocksPorts) {
    super(ports);
    ports.running.onChange(() => this.update());
  }

  /** A block's clock. It stands still while `power` is off or the chip sleeps. */
  clock(name: ClockName, power?: PowerBit): DividedClock {
    const known = this.branches.find((branch) => branch.name === name && branch.power === power);
    if (known) return known.clock;
    const clock = new DividedClock(this.sim, power ? `${name}.${power}` : name, this.gatedDivisor(name, power));
    this.branches.push({ name, power, clock });
    return clock;
  }

  powerSwitch(name: PowerBit): PowerSwitch {
    const power = this.switches.get(name) ?? {
      name,
      bit: POWER[name].lsb,
      on: new Line(this.sim, name, this.powerBits.is(name)),
    };
    this.switches.set(name, power);
    return power;
  }

  /** What CCLK is divided by, whether or not the block is powered. */
  divisor(name: ClockName): number {
    if (name === 'CCLK') return 1;
    return SELECTORS[name].divisors[(name in SELECT0 ? this.select0 : this.select1).get(name)];
  }

  summary(): string {
    const powered = (Object.keys(POWER) as PowerBit[]).filter((name) => this.powerBits.is(name));
    return powered.length > 0 ? `on: ${powered.map((name) => POWER[name].description).join(', ')}` : 'all off';
  }

  override afterReset(): void {
    this.update();
  }

  private gatedDivisor(name: ClockName, power: PowerBit | undefined): number {
    return this.ports.running.level && (power === undefined || this.powerBits.is(power)) ? this.divisor(name) : 0;
  }

  private update(): void {
    for (const { name, power, clock } of this.branches) clock.setDivisor(this.gatedDivisor(name, power));
    for (const [name, { on }] of this.switches) on.set(this.powerBits.is(name));
  }
}
