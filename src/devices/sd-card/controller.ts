import type { Alarm } from '../../sim/alarm';
import type { Diagnostics } from '../../sim/diagnostics';
import { BLOCK_BYTES } from './block-source';
import type { BlockStore } from './block-store';
import type { Capacity } from './identity';

const ACCESS_NS = 100_000;
const PROGRAM_NS = 250_000;
const ERASE_NS = 1_000_000;
/** 2.7 to 3.6 V. */
const VOLTAGE_WINDOW = 0x00ff8000;
const HIGH_CAPACITY = 1 << 30;
const POWERED_UP = 2 ** 31;
const READY_FOR_DATA = 1 << 8;

/** The error bits of the card status. */
export const ERROR = {
  outOfRange: 1 << 31,
  address: 1 << 30,
  blockLength: 1 << 29,
  eraseSequence: 1 << 28,
  eraseParameter: 1 << 27,
  commandCrc: 1 << 23,
  illegalCommand: 1 << 22,
};

/** The card's states, in the order of their numbers in the card status. */
const PHASES = ['idle', 'ready', 'ident', 'stby', 'tran', 'data', 'rcv', 'prg', 'dis', 'inactive'] as const;
export type Phase = (typeof PHASES)[number];

/** What CMD0 puts back. */
export const IDLE_CARD = {
  phase: 'idle' as Phase,
  errors: 0,
  relativeAddress: 0,
  nextIsApplicationCommand: false,
  sawInterfaceCondition: false,
  poweringUp: false,
  dataLines: 1 as 1 | 4,
  blockLength: BLOCK_BYTES,
  /** The transfer: where it has come to, in bytes, or the register that it sends. */
  address: 0,
  multiple: false,
  register: undefined as Uint8Array | undefined,
  blocksWritten: 0,
  eraseFirst: -1,
  eraseLast: -1,
};

export interface ControllerParts {
  readonly name: string;
  readonly state: typeof IDLE_CARD;
  readonly capacity: Capacity;
  readonly blocks: BlockStore;
  /** On nanoseconds; pending while the card fetches, programs or erases. It calls `workDone`. */
  readonly work: Alarm;
  readonly diagnostics: Diagnostics;
}

/** What a card does with its memory, whichever bus it is on. */
export class Controller {
  readonly state: typeof IDLE_CARD;
  readonly capacity: Capacity;

  constructor(private readonly parts: ControllerParts) {
    this.state = parts.state;
    this.capacity = parts.capacity;
  }

  get busy(): boolean {
    return this.parts.work.pending && this.state.phase !== 'data';
  }

  /** The card status, without its errors. */
  get status(): number {
    return (PHASES.indexOf(this.state.phase) << 9) | (this.busy ? 0 : READY_FOR_DATA);
  }

  get ocr(): number {
    if (this.state.phase === 'idle') return VOLTAGE_WINDOW;
    return POWERED_UP + (this.capacity.high ? HIGH_CAPACITY : 0) + VOLTAGE_WINDOW;
  }

  /** An error is reported once. */
  takeErrors(): number {
    const { errors } = this.state;
    this.state.errors = 0;
    return errors;
  }

  goIdle(): void {
    Object.assign(this.state, IDLE_CARD);
    this.parts.work.cancel();
  }

  /** CMD8. Gives the echo, or nothing if the host's supply is not 2.7 to 3.6 V. */
  checkInterface(argument: number): number | undefined {
    if (((argument >> 8) & 0xf) !== 1) return undefined;
    this.state.sawInterfaceCondition = true;
    return argument & 0xfff;
  }

  /** ACMD41. The first one finds the card still busy, as on every real card. */
  powerUp(argument: number, next: Phase): void {
    const { state, capacity } = this;
    if (capacity.high && !(state.sawInterfaceCondition && argument & HIGH_CAPACITY)) {
      this.remark(
        'sd-card-high-capacity',
        'stays busy: it is an SDHC card, and the firmware did not send CMD8 and then ACMD41 with bit 30 set. ' +
          'Use an image of at most 2 GB.',
      );
    } else if (state.poweringUp) state.phase = next;
    state.poweringUp = true;
  }

  setBlockLength(bytes: number): void {
    if (bytes < 1 || bytes > BLOCK_BYTES) this.state.errors |= ERROR.blockLength;
    else if (!this.capacity.high) this.state.blockLength = bytes;
  }

  sendRegister(register: Uint8Array): void {
    Object.assign(this.state, { phase: 'data', multiple: false, register });
    // A register needs no access time, but a host that already waits for data has to be told.
    this.parts.work.after(0);
  }

  beginRead(argument: number, multiple: boolean): void {
    if (!this.seek(argument)) return;
    Object.assign(this.state, { phase: 'data', multiple, register: undefined });
    this.parts.work.after(ACCESS_NS);
  }

  takeBlock(): Uint8Array | undefined {
    const { state, blocks, work } = this.parts;
    if (state.phase !== 'data' || work.pending) return undefined;
    if (!state.register && !this.canAccess()) return undefined;
    if (state.multiple) work.after(ACCESS_NS);
    else state.phase = 'tran';
    if (state.register) return state.register;
    const offset = state.address % BLOCK_BYTES;
    const block = blocks.read((state.address - offset) / BLOCK_BYTES);
    state.address += state.blockLength;
    return block.subarray(offset, offset + state.blockLength);
  }

  beginWrite(argument: number, multiple: boolean): void {
    if (this.state.blockLength !== BLOCK_BYTES) this.state.errors |= ERROR.blockLength;
    else if (this.seek(argument)) Object.assign(this.state, { phase: 'rcv', multiple, blocksWritten: 0 });
  }

  /** Gives whether the block was written. */
  giveBlock(bytes: Uint8Array, intact: boolean): boolean {
    const { state, blocks, work } = this.parts;
    const good = intact && bytes.length === BLOCK_BYTES && this.canAccess();
    if (!state.multiple) state.phase = good ? 'prg' : 'tran';
    if (!good) return false;
    blocks.write(state.address / BLOCK_BYTES, bytes);
    state.address += BLOCK_BYTES;
    state.blocksWritten++;
    work.after(PROGRAM_NS);
    return true;
  }

  /** Ends a read or a write. */
  stop(): void {
    if (!this.busy) this.parts.work.cancel();
    this.state.phase = this.busy ? 'prg' : 'tran';
  }

  /** A real card sends a single block whether or not the host listens; this one keeps it until the next command. */
  dropUnreadBlock(): void {
    if (this.state.phase === 'data' && !this.state.multiple && !this.parts.work.pending) this.stop();
  }

  markErase(end: 'eraseFirst' | 'eraseLast', argument: number): void {
    const address = this.addressOf(argument);
    if (address >= this.capacity.bytes) this.state.errors |= ERROR.outOfRange;
    else if (end === 'eraseLast' && this.state.eraseFirst < 0) this.state.errors |= ERROR.eraseSequence;
    else this.state[end] = Math.floor(address / BLOCK_BYTES);
  }

  erase(): void {
    const { state, blocks, work } = this.parts;
    if (state.eraseLast < 0) state.errors |= ERROR.eraseSequence;
    else if (state.eraseLast < state.eraseFirst) state.errors |= ERROR.eraseParameter;
    else {
      blocks.erase(state.eraseFirst, state.eraseLast);
      state.phase = 'prg';
      work.after(ERASE_NS);
    }
    state.eraseFirst = state.eraseLast = -1;
  }

  workDone(): void {
    if (this.state.phase === 'prg') this.state.phase = 'tran';
    else if (this.state.phase === 'dis') this.state.phase = 'stby';
  }

  remark(id: string, text: string): void {
    this.parts.diagnostics.report(id, `The SD card ${text}`, this.parts.name);
  }

  private addressOf(argument: number): number {
    return this.capacity.high ? argument * BLOCK_BYTES : argument;
  }

  private seek(argument: number): boolean {
    this.state.address = this.addressOf(argument);
    if (this.canAccess()) return true;
    const unit = this.capacity.high ? 'an SDHC card counts in blocks' : 'a card of up to 2 GB counts in bytes';
    const fault = this.state.address < this.capacity.bytes ? 'is not at the start of a block' : 'is past its end';
    this.remark('sd-card-address', `refused address ${argument}, which ${fault}. Check the unit: ${unit}.`);
    return false;
  }

  private canAccess(): boolean {
    const { address, blockLength } = this.state;
    if (address >= this.capacity.bytes) this.state.errors |= ERROR.outOfRange;
    else if ((address % BLOCK_BYTES) + blockLength > BLOCK_BYTES) this.state.errors |= ERROR.address;
    else return true;
    return false;
  }
}
