import type { Memory, Wiring } from './device';
import { HalfWordDevice } from './half-word-device';
import type { DeviceKind } from './kind';
import { bytesOf, CHIP_SELECT, size } from './settings';

const SETTINGS = { chipSelect: CHIP_SELECT, size: size('Its size: 4MB for an SST39VF3201', '2MB', '8MB') };

const SST = 0xbf;
/** Of the SST39VF1601. Each doubling of the size adds 0x10. */
const FIRST_DEVICE_ID = 0x234b;
const [SECTOR_BYTES, BLOCK_BYTES] = [0x1000, 0x10000];
const [PROGRAM_NS, ERASE_NS, CHIP_ERASE_NS] = [7e3, 18e6, 40e6];
const [DATA_POLL, TOGGLE, ERASE_TOGGLE] = [0x80, 0x40, 0x04];
/** Only A10 to A0 are compared, so that drivers for the B parts, which use 0x555 and 0x2AA, work too. */
const COMMAND_LINES = 0x7ff;
const UNLOCK = [
  { word: 0x555, data: 0xaa },
  { word: 0x2aa, data: 0x55 },
];
const CFI_START = 0x10;

const enum Command {
  None = 0x00,
  EraseChip = 0x10,
  EraseSector = 0x30,
  EraseBlock = 0x50,
  Erase = 0x80,
  Identify = 0x90,
  Query = 0x98,
  Program = 0xa0,
  Exit = 0xf0,
}

function cfiTable(bytes: number): number[] {
  const geometry = (unit: number): number[] => [bytes / unit - 1, unit / 256].flatMap((n) => [n & 0xff, n >> 8]);
  const identity = [0x51, 0x52, 0x59, 0x01, 0x07, 0, 0, 0, 0, 0, 0];
  const voltsAndTimes = [0x27, 0x36, 0, 0, 3, 0, 4, 5, 1, 0, 1, 1];
  return [
    ...identity,
    ...voltsAndTimes,
    Math.log2(bytes),
    1,
    0,
    0,
    0,
    2,
    ...[SECTOR_BYTES, BLOCK_BYTES].flatMap(geometry),
  ];
}

/** While it reads as its array it is plain memory to the CPU; only commands and status come here. */
class NorFlash extends HalfWordDevice {
  override readonly lasting: Memory;
  private readonly remap: () => void;
  private readonly state = this.data('state', {
    mode: 'array' as 'array' | 'id' | 'cfi' | 'busy',
    unlocked: 0,
    pending: Command.None as Command,
    status: 0,
    toggling: 0,
  });
  private readonly done = this.alarm('done', this.sim.nanoseconds, () => this.enter('array'));

  constructor(wiring: Wiring) {
    super(wiring);
    const memory = (this.lasting = wiring.memory({ constant: true, fill: 0xff }));
    this.remap = wiring.answerBus(() => ({ memory: this.state.mode === 'array' ? memory : undefined, target: this }));
  }

  protected peekHalf(address: number): number {
    const { mode, status } = this.state;
    const { length } = this.lasting.bytes;
    const word = (address >> 1) & 0xff;
    if (mode === 'id') return word & 1 ? FIRST_DEVICE_ID + 0x10 * (Math.log2(length) - 21) : SST;
    return mode === 'cfi' ? (cfiTable(length)[word - CFI_START] ?? 0) : status;
  }

  protected readHalf(address: number): number {
    const value = this.peekHalf(address);
    this.state.status ^= this.state.toggling;
    return value;
  }

  protected writeHalf(address: number, value: number): void {
    const { state } = this;
    const { pending, unlocked } = state;
    if (state.mode === 'busy') return;
    const at = address & (this.lasting.bytes.length - 1);
    const [word, data] = [(at >> 1) & COMMAND_LINES, value & 0xff];
    if (pending !== Command.Program && word === UNLOCK.at(unlocked)?.word && data === UNLOCK[unlocked].data) {
      state.unlocked++;
      return;
    }
    Object.assign(state, { unlocked: 0, pending: Command.None });
    if (pending === Command.Program) this.program(at, value);
    else if (data === Command.Exit) this.enter('array');
    else if (data === Command.Query && (word === 0x55 || unlocked === UNLOCK.length)) this.enter('cfi');
    else if (unlocked < UNLOCK.length) return;
    else if (pending === Command.Erase) this.erase(at, data);
    else if (word !== UNLOCK[0].word) return;
    else if (data === Command.Identify) this.enter('id');
    else if (data === Command.Program || data === Command.Erase) state.pending = data;
  }

  private program(at: number, value: number): void {
    const { bytes } = this.lasting;
    this.lasting.write(at, Uint8Array.of(bytes[at] & value, bytes[at + 1] & (value >> 8)));
    this.work(PROGRAM_NS, ~value & DATA_POLL, TOGGLE);
  }

  private erase(at: number, command: Command): void {
    const whole = command === Command.EraseChip;
    if (!whole && command !== Command.EraseSector && command !== Command.EraseBlock) return;
    const bytes = whole ? this.lasting.bytes.length : command === Command.EraseSector ? SECTOR_BYTES : BLOCK_BYTES;
    this.lasting.write(at & -bytes, new Uint8Array(bytes).fill(0xff));
    this.work(whole ? CHIP_ERASE_NS : ERASE_NS, 0, TOGGLE | ERASE_TOGGLE);
  }

  private work(nanoseconds: number, status: number, toggling: number): void {
    Object.assign(this.state, { status: status | toggling, toggling });
    this.done.after(nanoseconds);
    this.enter('busy');
  }

  private enter(mode: NorFlash['state']['mode']): void {
    this.state.mode = mode;
    this.remap();
  }
}

export const NOR_FLASH: DeviceKind<typeof SETTINGS> = {
  type: 'nor-flash',
  description: 'A 16-bit NOR flash of the SST39VF series, which code can run from',
  settings: SETTINGS,
  create: (wiring) => new NorFlash(wiring),
  memoryBytes: (values) => bytesOf(values.size),
  chipSelect: ({ chipSelect }) => ({ kind: 'static', index: chipSelect }),
};
