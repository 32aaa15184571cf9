import { hex } from '../../sim/notation';
import type { SerialDevice } from '../spi-wires';
import { BLOCK_BYTES } from './block-source';
import { ERROR, type Controller } from './controller';
import { closingByte, crc16 } from './crc';
import { bigEndianWord, CID } from './identity';
import { acceptCommand, ACMD, TRANSFER_COMMANDS } from './transfer-commands';

const COMMAND_BYTES = 6;
const [REST, BUSY] = [0xff, 0x00];
const TOKEN = { block: 0xfe, nextOfMany: 0xfc, stop: 0xfd, outOfRange: 0x08 };
const DATA_RESPONSE = { accepted: 0xe5, crcError: 0xeb, writeError: 0xed };
const LEGAL_WHILE_IDLE = new Set([0, 1, 8, 55, 58, 59, ACMD + 41]);

/** Which errors of the card status each bit of an R1 response stands for, from bit 2 up. */
const R1_ERRORS = [
  ERROR.illegalCommand,
  ERROR.commandCrc,
  ERROR.eraseSequence,
  ERROR.address,
  ERROR.outOfRange | ERROR.blockLength | ERROR.eraseParameter,
];

export const FRESH_SPI = {
  /** A CMD0 with chip select low has put the card in SPI mode, until its power goes. */
  entered: false,
  checksCrc: false,
  /** The byte on the wires, each way, and how many of its bits have passed. */
  byteIn: 0,
  byteOut: REST,
  bits: 0,
  /** The command or the block that is coming in. */
  incoming: 'nothing' as 'nothing' | 'command' | 'block',
  received: [] as number[],
  outgoing: [] as number[],
  sent: 0,
};

/** The card's side of an SPI bus. */
export class SpiMode implements SerialDevice {
  constructor(
    private readonly card: Controller,
    private readonly state: typeof FRESH_SPI,
    private readonly selected: () => boolean,
  ) {}

  get nextBit(): number | undefined {
    const { bits, byteOut } = this.state;
    return this.selected() ? ((bits === 0 ? this.comingByte : byteOut) >> (7 - bits)) & 1 : undefined;
  }

  exchange(word: number, bits: number): number | undefined {
    if (!this.selected()) return undefined;
    const { state } = this;
    let reply = 0;
    for (let bit = bits - 1; bit >= 0; bit--) {
      if (state.bits === 0) state.byteOut = this.nextByte();
      reply = (reply << 1) | ((state.byteOut >> (7 - state.bits)) & 1);
      state.byteIn = ((state.byteIn << 1) | ((word >> bit) & 1)) & 0xff;
      state.bits = (state.bits + 1) % 8;
      if (state.bits === 0) this.takeByte(state.byteIn);
    }
    return reply;
  }

  /** Bytes and commands are counted from the edge of chip select. */
  realign(): void {
    this.state.bits = 0;
    if (this.state.incoming === 'command') this.state.incoming = 'nothing';
  }

  private get comingByte(): number {
    const { outgoing, sent, entered } = this.state;
    if (sent < outgoing.length) return outgoing[sent];
    return entered && this.card.busy ? BUSY : REST;
  }

  private nextByte(): number {
    const { state, card, comingByte } = this;
    if (state.sent < state.outgoing.length) state.sent++;
    else if (state.entered && !card.busy && card.state.phase === 'data' && state.incoming === 'nothing') {
      this.offerBlock();
    }
    return comingByte;
  }

  private offerBlock(): void {
    const block = this.card.takeBlock();
    if (block) this.send([TOKEN.block, ...block, ...bigEndianWord(crc16(block)).subarray(2)]);
    else if (this.card.takeErrors() !== 0) this.send([TOKEN.outOfRange]);
  }

  private send(bytes: number[]): void {
    this.state.outgoing = bytes;
    this.state.sent = 0;
  }

  private takeByte(byte: number): void {
    const { state } = this;
    if (state.incoming === 'nothing') return this.takeFirstByte(byte);
    const isCommand = state.incoming === 'command';
    if (state.received.push(byte) < (isCommand ? COMMAND_BYTES : BLOCK_BYTES + 2)) return;
    state.incoming = 'nothing';
    const bytes = Uint8Array.from(state.received.splice(0));
    if (isCommand) this.takeCommand(bytes);
    else this.takeBlock(bytes);
  }

  private takeFirstByte(byte: number): void {
    const { state, card } = this;
    const { phase, multiple } = card.state;
    if (byte >> 6 === 1) Object.assign(state, { incoming: 'command', received: [byte] });
    else if (!state.entered || phase !== 'rcv') return;
    else if (byte === (multiple ? TOKEN.nextOfMany : TOKEN.block))
      Object.assign(state, { incoming: 'block', received: [] });
    else if (multiple && byte === TOKEN.stop) card.stop();
  }

  private takeBlock(bytes: Uint8Array): void {
    // A CRC over data and its own CRC comes to 0.
    const intact = !this.state.checksCrc || crc16(bytes) === 0;
    if (this.card.giveBlock(bytes.subarray(0, BLOCK_BYTES), intact)) this.send([DATA_RESPONSE.accepted]);
    else this.send([intact ? DATA_RESPONSE.writeError : DATA_RESPONSE.crcError]);
  }

  private takeCommand(bytes: Uint8Array): void {
    const { state, card } = this;
    const index = bytes[0] & 0x3f;
    if (!state.entered && index !== 0) return;
    const checked = state.checksCrc || !state.entered || index === 8;
    const expected = checked ? closingByte(bytes.subarray(0, -1)) : 0;
    if (checked && (bytes[COMMAND_BYTES - 1] | 1) !== expected) {
      card.remark('sd-card-crc', `refused CMD${index} for its CRC. Its last byte must be ${hex(expected, 2)}.`);
      if (state.entered) this.send([REST, this.r1(ERROR.commandCrc)]);
      return;
    }
    state.entered = true;
    const command = acceptCommand(card, index);
    const rest = this.isLegal(command) ? this.run(command, new DataView(bytes.buffer).getUint32(1)) : undefined;
    this.send([REST, this.r1(rest ? 0 : ERROR.illegalCommand), ...(rest ?? [])]);
  }

  private isLegal(command: number): boolean {
    const { phase } = this.card.state;
    if (phase === 'idle') return LEGAL_WHILE_IDLE.has(command);
    return phase === 'tran' || command === 0 || command === 12 || command === 13;
  }

  /** Gives what follows R1 in the response, or nothing if the card does not know the command. */
  private run(command: number, argument: number): Iterable<number> | undefined {
    const { card, state } = this;
    switch (command) {
      case 0:
        card.goIdle();
        state.checksCrc = false;
        return [];
      case 1:
      case ACMD + 41:
        if (card.state.phase === 'idle') card.powerUp(argument, 'tran');
        return [];
      case 8:
        return bigEndianWord(card.checkInterface(argument) ?? argument & 0xff);
      case 9:
      case 10:
        card.sendRegister(command === 9 ? card.capacity.csd : CID);
        return [];
      case 12:
        card.stop();
        return [];
      case 13:
        return [card.takeErrors() & ERROR.outOfRange ? 0x80 : 0];
      case 55:
        card.state.nextIsApplicationCommand = true;
        return [];
      case 58:
        return bigEndianWord(card.ocr);
      case 59:
        state.checksCrc = (argument & 1) === 1;
        return [];
      default: {
        const action = TRANSFER_COMMANDS[command];
        action?.(card, argument);
        return action && (command === ACMD + 13 ? [0] : []);
      }
    }
  }

  private r1(moreErrors: number): number {
    const errors = this.card.takeErrors() | moreErrors;
    const idle = this.card.state.phase === 'idle' ? 1 : 0;
    return R1_ERRORS.reduce((r1, mask, n) => (errors & mask ? r1 | (4 << n) : r1), idle);
  }
}
