import { Bank, type BankOptions } from '../cpu/memory/bank';
import { VECTOR_BYTES, type Bus } from '../cpu/memory/bus';
import type { Contents, Region } from '../cpu/memory/region';
import { chipSelectName } from '../devices/kind';
import type { BankKind } from '../peripherals/emc/emc';
import type { RegisterMap } from '../sim/register-map';
import type { Simulation } from '../sim/simulation';
import { uniformWaits } from '../sim/wait-states';
import type { Board } from './board';
import type { Chip } from './chip';
import { OpenBus } from './open-bus';
import { KB, MB, type Part } from './parts';
import { ApbSpace, ProtectedSpace, RegisterSpace, SLOT_SIZE } from './register-space';

export const SRAM_BASE = 0x40000000;
export const BOOT_ROM_BASE = 0x7fffe000;
export const BOOT_ROM_SIZE = 8 * KB;
const STATIC_BASE = 0x80000000;
const DYNAMIC_BASE = 0xa0000000;
const APB_BASE = 0xe0000000;
const AHB_BASE = 0xffe00000;
const USB_BASE = 0xffe0c000;
const VIC_BASE = 0xfffff000;

/** With these a store to legacy GPIO takes 3.5 times as long as one to fast GPIO, as the manual says. */
const APB_WAITS = uniformWaits(5);
/** Assumed: the manuals give no figure for the bridge to the AHB. */
const AHB_WAITS = uniformWaits(1);

/** Sizes of the on-chip memories that all parts share. */
const ETHERNET_RAM = 16 * KB;
const SMALL_RAM = 2 * KB;

/** Room for every bank of a board. */
export function bankSizes({ part, devices }: Board): number[] {
  const onChip = [part.flash, part.sram, part.usbRam, BOOT_ROM_SIZE, ETHERNET_RAM, SMALL_RAM];
  return [...onChip, ...devices.map(({ kind, values }) => kind.memoryBytes?.(values) ?? 0)];
}

interface ChipSelect {
  readonly kind: BankKind;
  readonly index: number;
  readonly region: Region;
  answer: () => Pick<Contents, 'bank' | 'target'>;
  readonly onAccess: Contents['onAccess'];
}

/** What answers at each address, kept in step with MEMMAP, the MAM and the EMC. All else is reserved, and aborts. */
export class MemoryMap {
  readonly flash: Region;
  readonly sram: Region;
  readonly bootRom: Region;
  readonly batteryRam: Region;
  readonly ethernetRam: Region | undefined;
  /** The memory on the main AHB, which is all that the GPDMA and the LCD controller reach. */
  readonly onAhb = new Set<Region>();
  private readonly vectors: Region;
  private readonly selects: ChipSelect[];

  constructor(
    private readonly sim: Simulation,
    private readonly bus: Bus,
    private readonly chip: Chip,
    board: Board,
  ) {
    const { part } = board;
    this.flash = this.addMemory('flash', 0, part.flash, {}, { constant: true, fill: 0xff });
    this.sram = this.addMemory('SRAM', SRAM_BASE, part.sram);
    this.bootRom = this.addMemory('boot ROM', BOOT_ROM_BASE, BOOT_ROM_SIZE, {}, { constant: true, fill: 0xff });
    this.onAhb.add(this.addMemory('USB RAM', 0x7fd00000, part.usbRam, { waits: AHB_WAITS }));
    if (part.ethernet)
      this.ethernetRam = this.addMemory('Ethernet RAM', 0x7fe00000, ETHERNET_RAM, { waits: AHB_WAITS });
    const filter = { target: chip.can.filter.ram, waits: APB_WAITS };
    if (part.can) bus.place(bus.define('CAN filter RAM', 0xe0038000, SMALL_RAM, filter));
    this.batteryRam = this.addMemory('battery RAM', 0xe0084000, SMALL_RAM, { waits: APB_WAITS });
    this.vectors = bus.define('vectors', 0, VECTOR_BYTES);
    this.selects = [
      ...Array.from({ length: part.staticBanks }, (_, n) =>
        this.addSelect('static', n, STATIC_BASE + n * 16 * MB, part.staticWindow),
      ),
      ...Array.from({ length: part.dynamicBanks }, (_, n) =>
        this.addSelect('dynamic', n, DYNAMIC_BASE + n * 256 * MB, 256 * MB),
      ),
    ];
    sim.store.onRestored(() => this.update());
  }

  /** @param inUserMode For the VIC's protection. */
  addRegisters(registers: RegisterMap, part: Part, inUserMode: () => boolean): void {
    const { bus, sim, chip } = this;
    const target = new RegisterSpace(registers);
    const vic = new ProtectedSpace(registers, sim.diagnostics, {
      refuses: (address) => chip.vic.isPrivileged(address) && inUserMode(),
      id: 'vic-protected',
      why: 'is accessed in User mode, which VICProtection shuts out. Do it in a privileged mode.',
    });
    const ethernet = new ProtectedSpace(registers, sim.diagnostics, {
      refuses: (address) => chip.ethernet.shutsOut(address),
      id: 'ethernet-powered-down',
      why: 'is accessed while bit 31 of PowerDown is set, which aborts on the chip. Clear that bit first.',
    });
    bus.place(bus.define('fast GPIO', 0x3fffc000, SLOT_SIZE, { target }));
    bus.place(bus.define('VIC', VIC_BASE, 4 * KB, { target: vic, waits: AHB_WAITS }));
    const apb = bus.define('APB peripherals', APB_BASE, 2 * MB, {
      target: new ApbSpace(registers, chip.system.pll),
      waits: APB_WAITS,
    });
    const ahb = bus.define('AHB peripherals', AHB_BASE, VIC_BASE - AHB_BASE, { target, waits: AHB_WAITS });
    for (const { base } of registers.peripherals) {
      if (base >= APB_BASE && base < VIC_BASE)
        bus.place(base < AHB_BASE ? apb : ahb, base - (base % SLOT_SIZE), SLOT_SIZE);
    }
    if (part.ethernet) bus.place(bus.define('Ethernet', AHB_BASE, SLOT_SIZE, { target: ethernet, waits: AHB_WAITS }));
    const usb = new ProtectedSpace(registers, sim.diagnostics, {
      refuses: (address) => chip.usb.shutsOut(address),
      id: 'usb-clock-off',
      why:
        'is accessed while its USB clock is off, which aborts on the chip. Set its bit in USBClkCtrl (OTGClkCtrl) ' +
        'first: 0 for the host, 1 for the device, 2 for I2C, 3 for OTG and port selection.',
    });
    bus.place(bus.define('USB', USB_BASE, SLOT_SIZE, { target: usb, waits: AHB_WAITS }));
  }

  /** Puts a device behind a chip select. Gives the function to call when `answer` would change. */
  attach(kind: BankKind, index: number, answer: ChipSelect['answer']): () => void {
    const select = this.selects.find((each) => each.kind === kind && each.index === index);
    if (!select) throw new Error(`The part has no ${chipSelectName({ kind, index })}`);
    select.answer = answer;
    return () => {
      for (const each of this.selects) if (this.reachedBy(each) === select) this.updateSelect(each);
      this.updateVectors();
    };
  }

  update(): void {
    const { bus, flash, chip } = this;
    bus.change(flash, { bank: flash.bank, waits: chip.system.mam.waitStates() });
    for (const select of this.selects) this.updateSelect(select);
    this.updateVectors();
  }

  /** Makes an SDRAM bank usable, as a debugger's start-up script would, if `address` is in one. */
  prepareForLoading(address: number): void {
    const select = this.selects.find(({ region }) => region === this.bus.regionAt(address | 0));
    if (select?.kind === 'dynamic') this.chip.emc.presetSdram(select.index);
  }

  /** The bytes that the LCD controller would read. */
  view(address: number, length: number): Uint8Array | undefined {
    const region = this.bus.regionAt(address | 0);
    const start = address & region.mask;
    const bank = this.onAhb.has(region) ? region.bank : undefined;
    return bank && start + length <= bank.size ? bank.bytes.subarray(start, start + length) : undefined;
  }

  /** The chip select that the addresses of `select` lead to. */
  private reachedBy(select: ChipSelect): ChipSelect {
    return this.chip.emc.mirrored && select === this.selects[0] ? this.selects[1] : select;
  }

  private updateSelect(select: ChipSelect): void {
    const { emc } = this.chip;
    const { kind, index, answer, onAccess } = this.reachedBy(select);
    const { bank, target } = answer();
    const locked = emc.writeProtected(kind, index);
    this.bus.change(select.region, {
      bank,
      target: locked && bank ? undefined : target,
      writable: !locked && bank?.constant === false,
      waits: kind === 'static' ? emc.staticWaits(index) : emc.dynamicWaits(index),
      onAccess: emc.watches(kind, index) ? onAccess : undefined,
    });
  }

  private updateVectors(): void {
    const { bus, flash } = this;
    const sources = { 'boot ROM': this.bootRom, flash, SRAM: this.sram, 'external memory': this.selects.at(0)?.region };
    const source = sources[this.chip.system.configuration.vectors];
    if (source !== flash) bus.change(this.vectors, source ?? {});
    bus.overlayVectors(source === flash ? undefined : this.vectors);
  }

  private addMemory(name: string, base: number, size: number, contents: Contents = {}, options?: BankOptions): Region {
    const { bus } = this;
    const bank = new Bank(bus.arena, this.sim.store, name, size, options);
    return bus.place(bus.define(name, base, size, { ...contents, bank }));
  }

  private addSelect(kind: BankKind, index: number, base: number, window: number): ChipSelect {
    const { bus, chip } = this;
    const name = kind === 'static' ? `static memory on CS${index}` : `SDRAM on DYCS${index}`;
    const region = bus.place(bus.define(name, base, window));
    this.onAhb.add(region);
    const target = new OpenBus(this.sim.diagnostics, chipSelectName({ kind, index }));
    const onAccess: Contents['onAccess'] = (address, access) =>
      chip.emc.noteAccess(kind, index, address & (window - 1), access);
    return { kind, index, region, answer: () => ({ target }), onAccess };
  }
}
