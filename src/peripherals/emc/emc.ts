import { bits, type Fields } from '../../sim/field';
import type { Line } from '../../sim/line';
import { Peripheral, type PeripheralPorts } from '../../sim/peripheral';
import type { Register } from '../../sim/register';
import type { WaitStates } from '../../sim/wait-states';
import * as fields from './fields';
import { modeProblem, sdramBusBytes, sdramLayout } from './sdram-layout';
import { dynamicWaitStates, staticWaitStates } from './timing';

export type BankKind = 'static' | 'dynamic';

export interface EmcPorts extends PeripheralPorts {
  /** How many chip selects of each kind the part has. */
  readonly staticBanks: number;
  readonly dynamicBanks: number;
  /** EMC_Reset_Disable in SCS: while it is high, a reset leaves the set-up alone. */
  readonly resetDisabled: Line;
  /** Wait states, protection, mirroring or `watches` may have changed. Runs after a reset, but not after a restore. */
  readonly onChange: () => void;
}

/** The external memory controller, an ARM PL172. The memory lives elsewhere; this says how it behaves. */
export class Emc extends Peripheral<EmcPorts> {
  readonly description = 'External memory controller';

  /** `moded` and the two in `reported` have one bit a bank. */
  private readonly state = this.data('state', { precharged: false, moded: 0, reported: { static: 0, dynamic: 0 } });

  readonly control = this.setting(0x000, 'EMCControl', 'Enable, mirroring and low power', fields.CONTROL, 3);
  readonly status = this.register(0x004, 'EMCStatus', 'What the controller is doing', fields.STATUS, {
    access: 'read-only',
    reset: 5,
    peek: (): number => (this.dynamicControl.is('SR') ? fields.STATUS.B.mask | fields.STATUS.SA.mask : 0),
  });
  readonly config = this.setting(0x008, 'EMCConfig', 'Byte order of external memory', fields.CONFIG);
  readonly dynamicControl = this.setting(
    0x020,
    'EMCDynamicControl',
    'SDRAM clocks, start-up commands and self-refresh',
    fields.DYNAMIC_CONTROL,
    6,
  );
  readonly refresh = this.setting(0x024, 'EMCDynamicRefresh', 'SDRAM refresh timer', fields.REFRESH);
  readonly readConfig = this.setting(0x028, 'EMCDynamicReadConfig', 'SDRAM read strategy', fields.READ_CONFIG);
  readonly times = fields.DYNAMIC_TIMES.map(([name, width, description], n) => {
    const cycles = { [name]: bits(width - 1, 0, name === 'tDAL' ? 'Cycles' : 'Cycles, less 1') };
    return this.setting(0x030 + 4 * n, `EMCDynamic${name}`, description, cycles, 2 ** width - 1);
  });
  readonly extendedWait = this.setting(0x080, 'EMCStaticExtendedWait', 'Time of a slow access', fields.EXTENDED_WAIT);
  private readonly dynamic = Array.from({ length: this.ports.dynamicBanks }, (_, n) => {
    const at = 0x100 + 0x20 * n;
    return {
      config: this.setting(at, `EMCDynamicConfig${n}`, `Memory on DYCS${n}`, fields.DYNAMIC_CONFIG),
      latencies: this.setting(at + 4, `EMCDynamicRasCas${n}`, `Latencies of DYCS${n}`, fields.LATENCIES, 0x303),
    };
  });
  private readonly static = Array.from({ length: this.ports.staticBanks }, (_, n) => {
    const at = 0x200 + 0x20 * n;
    const wait = (offset: number, name: string, description: string, cycles: Fields, reset = 0): Register =>
      this.setting(at + offset, `EMCStaticWait${name}${n}`, `${description} on CS${n}`, cycles, reset);
    return {
      config: this.setting(at, `EMCStaticConfig${n}`, `Memory on CS${n}`, fields.STATIC_CONFIG),
      writeEnable: wait(0x04, 'Wen', 'Delay before write enable', fields.WAIT_WRITE_ENABLE),
      outputEnable: wait(0x08, 'Oen', 'Delay before output enable', fields.WAIT_OUTPUT_ENABLE),
      read: wait(0x0c, 'Rd', 'Time of a read', fields.WAIT_READ, 0x1f),
      page: wait(0x10, 'Page', 'Time of a further read within a page', fields.WAIT_PAGE, 0x1f),
      write: wait(0x14, 'Wr', 'Time of a write', fields.WAIT_WRITE, 0x1f),
      turn: wait(0x18, 'Turn', 'Pause when the bus changes direction', fields.WAIT_TURN, 0xf),
    };
  });

  constructor(ports: EmcPorts) {
    super(ports);
    this.power?.on.onChange(() => this.changed());
    if (ports.dynamicBanks > 0) return;
    const present = this.registers.filter(({ name }) => !name.startsWith('EMCDynamic'));
    this.registers.splice(0, Infinity, ...present);
  }

  /** Whether the addresses of static chip select 0 reach chip select 1, as they do from reset. */
  get mirrored(): boolean {
    return this.control.is('M');
  }

  /** A write to a protected bank is an AHB error, which the CPU takes as a data abort. */
  writeProtected(kind: BankKind, bank: number): boolean {
    return this[kind][bank].config.is('P');
  }

  staticWaits(bank: number): WaitStates {
    const { config, read, page, write, outputEnable, writeEnable } = this.static[bank];
    const busBytes = this.staticBusBytes(bank);
    if (config.is('EW')) {
      const cycles = 16 * (this.extendedWait.value + 1);
      return staticWaitStates({ busBytes, read: cycles, pageRead: cycles, write: cycles });
    }
    const readCycles = Math.max(read.value, outputEnable.value) + 1;
    return staticWaitStates({
      busBytes,
      read: readCycles,
      pageRead: config.is('PM') ? page.value + 1 : readCycles,
      write: Math.max(write.value, writeEnable.value) + 2,
    });
  }

  dynamicWaits(bank: number): WaitStates {
    const { config, latencies } = this.dynamic[bank];
    return dynamicWaitStates({
      busBytes: sdramBusBytes(config.value),
      buffered: config.is('B'),
      readLatency: latencies.get('RAS') + latencies.get('CAS') + Math.max(this.readConfig.value - 1, 0),
      writeLatency: latencies.get('RAS'),
    });
  }

  /** Why a real chip could not use the bank now, and the fix; undefined when it is ready. */
  problem(kind: BankKind, bank: number): string | undefined {
    if (!this.powered) return 'the EMC is powered off. Set PCEMC (bit 11) in PCONP';
    if (!this.control.is('E')) return 'the EMC is disabled. Set E (bit 0) in EMCControl';
    if (this.control.is('L')) return 'the EMC is in low-power mode. Clear L (bit 2) in EMCControl';
    return kind === 'dynamic' ? this.sdramProblem(bank) : undefined;
  }

  /** Whether the bank's accesses must come to `noteAccess`. That ends with the first remark, so it costs little. */
  watches(kind: BankKind, bank: number): boolean {
    if (kind === 'dynamic' && this.command === 'MODE') return true;
    return this.problem(kind, bank) !== undefined && !((this.state.reported[kind] >> bank) & 1);
  }

  /** A CPU access, `offset` bytes into a bank. It goes ahead whatever is wrong. */
  noteAccess(kind: BankKind, bank: number, offset: number, access: 'read' | 'write'): void {
    if (!this.watches(kind, bank)) return;
    if (kind === 'dynamic' && this.command === 'MODE' && access === 'read') return this.setMode(bank, offset);
    const [id, memory] =
      kind === 'dynamic' ? ['sdram-not-ready', `SDRAM on DYCS${bank}`] : ['emc-disabled', `Memory on CS${bank}`];
    const verb = access === 'read' ? 'read' : 'written';
    this.sim.diagnostics.report(id, () => `${memory} ${verb} while ${this.problem(kind, bank)}.`);
    this.state.reported[kind] |= 1 << bank;
    this.ports.onChange();
  }

  /** Sets a bank up as a debugger's start-up script would, for an image that is loaded straight into SDRAM. */
  presetSdram(bank: number): void {
    const { config } = this.dynamic[bank];
    this.control.set('M', false);
    this.dynamicControl.value = 0;
    this.refresh.value = 1;
    config.set('AM1', true);
    config.set('AM0', 0b001101);
    config.set('B', true);
    this.state.precharged = true;
    this.state.moded |= 1 << bank;
    this.changed();
  }

  summary(): string {
    const problem = this.problem('static', 0);
    if (problem) return problem;
    const sdram = this.dynamic.flatMap(({ config, latencies }, n) => {
      const layout = sdramLayout(config.value);
      if (config.value === 0 || !layout) return [];
      const size = `${layout.bytes / 2 ** 20} MB, ${8 * sdramBusBytes(config.value)}-bit, CAS ${latencies.get('CAS')}`;
      return `DYCS${n}: ${size}, ${this.sdramProblem(n) ? 'not ready' : 'ready'}`;
    });
    const memories = this.static.flatMap((bank, n) => {
      if (Object.values(bank).every(({ value, resetValue }) => value === resetValue)) return [];
      return `CS${n}: ${8 * this.staticBusBytes(n)}-bit, ${this.staticWaits(n).read[0]}-cycle reads`;
    });
    const parts = [...sdram, ...memories, ...(this.mirrored ? ['CS1 mirrored onto CS0'] : [])];
    return parts.length > 0 ? parts.join('; ') : 'no bank set up';
  }

  override reset(): void {
    if (!this.ports.resetDisabled.level) return super.reset();
    this.control.value = fields.CONTROL.E.mask;
  }

  override afterReset(): void {
    this.changed();
  }

  private get command(): (typeof fields.SDRAM_COMMANDS)[number] {
    return fields.SDRAM_COMMANDS[this.dynamicControl.get('I')];
  }

  private setting<Name extends string>(
    offset: number,
    name: string,
    description: string,
    layout: Fields<Name>,
    reset = 0,
  ): Register<Name> {
    const register: Register<Name> = this.register(offset, name, description, layout, {
      reset,
      onWrite: (_, previous) => {
        if (register.value !== previous) this.changed();
      },
    });
    return register;
  }

  private staticBusBytes(bank: number): number {
    return 1 << Math.min(this.static[bank].config.get('MW'), 2);
  }

  private changed(): void {
    const { state } = this;
    if (this.command === 'PALL') state.precharged = true;
    if (this.dynamicControl.is('DP')) Object.assign(state, { precharged: false, moded: 0 });
    for (const kind of ['static', 'dynamic'] as const) {
      for (const bank of this[kind].keys()) if (!this.problem(kind, bank)) state.reported[kind] &= ~(1 << bank);
    }
    this.ports.onChange();
  }

  private sdramProblem(bank: number): string | undefined {
    const control = this.dynamicControl;
    if (control.is('DP')) return 'it is in deep sleep. Clear DP (bit 13) in EMCDynamicControl and set it up again';
    if (!((this.state.moded >> bank) & 1)) {
      return (
        'it is not set up. Send NOP, PALL and MODE through EMCDynamicControl, ' +
        'read the address that holds the mode, then return to NORMAL'
      );
    }
    if (control.is('SR')) return 'it is in self-refresh. Clear SR (bit 2) in EMCDynamicControl';
    if (control.is('MMC')) return 'its clock is stopped. Clear MMC (bit 5) in EMCDynamicControl';
    if (this.command !== 'NORMAL') return `EMCDynamicControl still sends ${this.command}. Clear its bits 8:7`;
    if (this.refresh.value === 0) return 'it is not being refreshed, so it loses its data. Set EMCDynamicRefresh';
    return undefined;
  }

  private setMode(bank: number, offset: number): void {
    const { config, latencies } = this.dynamic[bank];
    const problem = this.state.precharged
      ? modeProblem(bank, config.value, latencies.get('CAS'), offset)
      : "The SDRAM's mode is set with no precharge before it. Send PALL through EMCDynamicControl first.";
    if (problem) this.sim.diagnostics.report('sdram-mode', problem);
    this.state.moded |= 1 << bank;
    this.changed();
  }
}
