import { lowestBit } from '../sim/bits';
import { Emitter } from '../sim/emitter';
import { bit, bits, type Field, type Fields, type WriteRule } from '../sim/field';
import { Line } from '../sim/line';
import { Peripheral, type PeripheralPorts } from '../sim/peripheral';
import { VicTiming } from './vic-timing';

/** The 32 sources, in channel order. */
export const INTERRUPT_SOURCES = [
  ['WDT', 'Watchdog'],
  ['SOFT', 'Software only'],
  ['ARMCore0', 'Debug channel, receive'],
  ['ARMCore1', 'Debug channel, transmit'],
  ['TIMER0', 'Timer 0'],
  ['TIMER1', 'Timer 1'],
  ['UART0', 'UART 0'],
  ['UART1', 'UART 1'],
  ['PWM0_1', 'PWM 0 and 1'],
  ['I2C0', 'I2C 0'],
  ['SPI_SSP0', 'SPI and SSP 0'],
  ['SSP1', 'SSP 1'],
  ['PLL', 'PLL lock'],
  ['RTC', 'Real-time clock'],
  ['EINT0', 'External interrupt 0'],
  ['EINT1', 'External interrupt 1'],
  ['EINT2', 'External interrupt 2 and LCD'],
  ['EINT3', 'External interrupt 3 and GPIO'],
  ['AD0', 'A/D converter'],
  ['I2C1', 'I2C 1'],
  ['BOD', 'Brown-out'],
  ['Ethernet', 'Ethernet'],
  ['USB', 'USB'],
  ['CAN', 'CAN 1 and 2'],
  ['SD_MMC', 'SD/MMC card'],
  ['GPDMA', 'General-purpose DMA'],
  ['TIMER2', 'Timer 2'],
  ['TIMER3', 'Timer 3'],
  ['UART2', 'UART 2'],
  ['UART3', 'UART 3'],
  ['I2C2', 'I2C 2'],
  ['I2S', 'I2S'],
] as const;

export type InterruptSource = (typeof INTERRUPT_SOURCES)[number][0];

const LOWEST_PRIORITY = 15;

function perSource(write: WriteRule): Fields<InterruptSource> {
  const entries = INTERRUPT_SOURCES.map(([name, description], channel) => [name, bit(channel, description, { write })]);
  return Object.fromEntries(entries) as Record<InterruptSource, Field>;
}

const STATUS = perSource('never');
const PLAIN = perSource('plain');
const SET = perSource('setOnly');
const CLEAR = perSource('trigger');
const PRIORITY = { VICVectPriority: bits(3, 0, '0 is the most urgent, 15 the least') };

export interface VicPorts extends PeripheralPorts {
  readonly irq: Line;
  readonly fiq: Line;
}

/** An interrupt between the read of VICAddress that began it and the write that ends it. */
export interface InService {
  readonly channel: number;
  readonly priority: number;
}

/** The vectored interrupt controller, an ARM PL192. */
export class Vic extends Peripheral<VicPorts> {
  readonly description = 'Vectored interrupt controller';

  /** The request lines belong to their blocks, so a reset of the VIC leaves them. */
  private readonly requests = this.data('requests', { lines: 0 }, { keptOverReset: true });
  private readonly state = this.data('state', {
    inService: [] as InService[],
    lastVector: 0,
    /** Software requests that the user made, which no handler knows to withdraw. */
    raisedOnce: 0,
    enablers: INTERRUPT_SOURCES.map(() => 0),
  });
  private readonly inputs: Line[][] = INTERRUPT_SOURCES.map(() => []);
  /** Fires when the requests or the interrupts in service may have changed. */
  readonly updated = new Emitter();
  readonly timing = new VicTiming(this.sim, `${this.name}.timing`);
  /** The user's request on a channel. It shows in VICSoftInt, and withdraws itself when it is taken. */
  readonly raiseOnce = this.input('raiseOnce', (channel: number) => {
    this.state.raisedOnce |= (1 << channel) & ~this.soft.value;
    this.soft.write(1 << channel);
  });

  readonly irqStatus = this.register(0x000, 'VICIRQStatus', 'Enabled requests that go to IRQ', STATUS, {
    access: 'read-only',
    peek: () => this.active() & ~this.select.value,
  });
  readonly fiqStatus = this.register(0x004, 'VICFIQStatus', 'Enabled requests that go to FIQ', STATUS, {
    access: 'read-only',
    peek: () => this.active() & this.select.value,
  });
  readonly raw = this.register(0x008, 'VICRawIntr', 'Requests, enabled or not', STATUS, {
    access: 'read-only',
    peek: (): number => this.requested,
  });
  readonly select = this.register(0x00c, 'VICIntSelect', 'A 1 sends the source to FIQ instead of IRQ', PLAIN, {
    onWrite: () => this.update(),
  });
  readonly enable = this.register(0x010, 'VICIntEnable', 'Enabled sources; writing 1 enables', SET, {
    onWrite: (written, previous) => this.enabled(written & ~previous),
  });
  readonly enableClear = this.register(0x014, 'VICIntEnClr', 'Writing 1 disables a source', CLEAR, {
    access: 'write-only',
    onWrite: (written) => this.clear(this.enable, written),
  });
  readonly soft = this.register(0x018, 'VICSoftInt', 'Requests made by software; writing 1 makes one', SET, {
    onWrite: () => this.update(),
  });
  readonly softClear = this.register(0x01c, 'VICSoftIntClear', 'Writing 1 withdraws a software request', CLEAR, {
    access: 'write-only',
    onWrite: (written) => this.clear(this.soft, written),
  });
  readonly protection = this.register(0x020, 'VICProtection', 'Keeps User mode away from the VIC', {
    VIC_access: bit(0, 'Who may access the VIC', { values: { 0: 'Any mode', 1: 'Privileged modes' } }),
  });
  readonly priorityMask = this.register(
    0x024,
    'VICSWPriorityMask',
    'Priority levels that may interrupt',
    { VICSWPriorityMask: bits(15, 0, 'One bit a level; 0 holds the level back') },
    { reset: 0xffff, onWrite: () => this.update() },
  );
  readonly vectors = INTERRUPT_SOURCES.map(([name], n) =>
    this.word(0x100 + 4 * n, `VICVectAddr${n}`, `Address of the handler for ${name}`),
  );
  readonly priorities = INTERRUPT_SOURCES.map(([name], n) =>
    this.register(0x200 + 4 * n, `VICVectPriority${n}`, `Priority of ${name}`, PRIORITY, {
      reset: LOWEST_PRIORITY,
      onWrite: () => this.update(),
    }),
  );
  readonly address = this.word(
    0xf00,
    'VICAddress',
    'Reading gives the handler and begins its service; writing ends it',
    {
      peek: () => this.currentVector(),
      onRead: () => this.beginService(),
      onWrite: () => this.endService(),
    },
  );

  /** The requests, enabled or not, one bit a channel. */
  get requested(): number {
    return this.requests.lines | this.soft.value;
  }

  /** Outermost first. */
  get inService(): readonly InService[] {
    return this.state.inService;
  }

  /** The CPU has entered FIQ, which the VIC itself never learns. */
  noteFiqEntry(): void {
    const channels = this.active() & this.select.value;
    this.timing.noteFiq(channels, this.innermost());
    for (let rest = channels; rest !== 0; rest &= rest - 1) this.noteTaken(lowestBit(rest));
    this.update();
  }

  /** The CPU returns from an exception to code that an FIQ can interrupt, so no FIQ handler runs any more. */
  noteFiqOpen(): void {
    if (this.timing.inFiq === 0) return;
    this.timing.noteFiq(0, this.innermost());
    this.updated.emit();
  }

  /** The names of the blocks that are wired to a channel. */
  requestersOf(channel: number): string[] {
    return this.inputs[channel].map(({ name }) => name.split('.')[0]);
  }

  /** Those of them that make a request now. */
  activeRequestersOf(channel: number): string[] {
    return this.requestersOf(channel).filter((_, n) => this.inputs[channel][n].level);
  }

  /** The instruction that last enabled a channel. */
  enablerOf(channel: number): number {
    return this.state.enablers[channel];
  }

  /** A request line for the block named `owner`. Lines to the same source are ORed. */
  requestLine(source: InterruptSource, owner: string): Line {
    const channel = STATUS[source].lsb;
    const line = new Line(this.sim, `${owner}.interrupt`);
    const lines = this.inputs[channel];
    lines.push(line);
    line.onChange((level) => {
      if (level || lines.some((other) => other.level)) this.requests.lines |= 1 << channel;
      else this.requests.lines &= ~(1 << channel);
      this.update();
    });
    return line;
  }

  /** Whether User mode is kept from the register at `address`. */
  isPrivileged(address: number): boolean {
    return this.protection.value !== 0 || address >>> 0 === this.protection.address;
  }

  /** The channel that would be served next, or -1: the most urgent one that outranks the interrupt in service. */
  winner(): number {
    let winner = -1;
    const { inService } = this.state;
    let limit = inService.length > 0 ? inService[inService.length - 1].priority : LOWEST_PRIORITY + 1;
    for (let waiting = this.active() & ~this.select.value; waiting !== 0; waiting &= waiting - 1) {
      const channel = lowestBit(waiting);
      const priority = this.priorities[channel].value;
      if (priority < limit && (this.priorityMask.value >> priority) & 1) {
        winner = channel;
        limit = priority;
      }
    }
    return winner;
  }

  summary(): string {
    const enabled = INTERRUPT_SOURCES.filter(([name]) => this.enable.is(name)).map(([name]) => name);
    return enabled.length > 0 ? `${enabled.join(', ')} enabled` : 'no source enabled';
  }

  override afterReset(): void {
    this.timing.reset();
    this.timing.afterReset();
    this.update();
  }

  private active(): number {
    return this.requested & this.enable.value;
  }

  private innermost(): number {
    return this.state.inService.at(-1)?.channel ?? -1;
  }

  private enabled(channels: number): void {
    for (let rest = channels; rest !== 0; rest &= rest - 1) {
      this.state.enablers[lowestBit(rest)] = this.sim.diagnostics.currentPc();
    }
    this.update();
  }

  private clear(register: { value: number }, written: number): void {
    register.value = (register.value & ~written) >>> 0;
    this.state.raisedOnce &= this.soft.value;
    this.update();
  }

  private currentVector(): number {
    const channel = this.winner();
    return channel < 0 ? this.state.lastVector : this.vectors[channel].value;
  }

  private beginService(): void {
    const channel = this.winner();
    if (channel < 0) return;
    this.state.lastVector = this.vectors[channel].value;
    this.timing.noteSwitch(this.innermost(), false);
    this.state.inService.push({ channel, priority: this.priorities[channel].value });
    this.noteTaken(channel);
    this.update();
  }

  private noteTaken(channel: number): void {
    this.timing.noteTaken(channel);
    if (this.state.raisedOnce & (1 << channel)) this.clear(this.soft, 1 << channel);
  }

  private endService(): void {
    this.timing.noteSwitch(this.state.inService.pop()?.channel ?? -1, true);
    this.update();
  }

  private update(): void {
    this.timing.noteRequests(this.active());
    this.updated.emit();
    this.ports.irq.set(this.winner() >= 0);
    this.ports.fiq.set((this.active() & this.select.value) !== 0);
  }
}
