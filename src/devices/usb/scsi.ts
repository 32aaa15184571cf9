import { BLOCK_BYTES } from '../sd-card/block-source';

/** The wrappers of the bulk-only transport begin with "USBC" and "USBS", low byte first. */
export const [COMMAND_SIGNATURE, STATUS_SIGNATURE] = [0x43425355, 0x53425355];
export const [COMMAND_BYTES, STATUS_BYTES] = [31, 13];

/** The sense key and the additional sense code. */
export type Sense = readonly [number, number];
export const NO_SENSE: Sense = [0, 0];
const BAD_OPCODE: Sense = [5, 0x20];
const OUT_OF_RANGE: Sense = [5, 0x21];
const BAD_FIELD: Sense = [5, 0x24];

/** What a command asks of the transport. */
export type Task =
  | { readonly kind: 'reply'; readonly data: readonly number[] }
  | { readonly kind: 'read' | 'write'; readonly block: number; readonly count: number }
  | { readonly kind: 'fail'; readonly sense: Sense };

/** Eight characters of vendor, sixteen of product and four of revision. */
const NAMES = [...Buffer.from('LPC24xx Flash drive     1.00')];

function bigEndian(value: number): number[] {
  return [value >>> 24, (value >>> 16) & 0xff, (value >>> 8) & 0xff, value & 0xff];
}

/**
 * The commands of a removable disk.
 * @param command 16 bytes.
 * @param sense Why the command before failed.
 */
export function interpret(command: Uint8Array, blocks: number, sense: Sense): Task {
  const field = (at: number, bytes: number): number => Buffer.from(command).readUIntBE(at, bytes);
  const reply = (data: number[], room = data.length): Task => ({ kind: 'reply', data: data.slice(0, room) });
  const move = (kind: 'read' | 'write', block: number, count: number): Task =>
    block + count > blocks ? { kind: 'fail', sense: OUT_OF_RANGE } : { kind, block, count };
  // In each pair of READ and WRITE, this bit tells them apart.
  const direction = command[0] & 2 ? 'write' : 'read';
  switch (command[0]) {
    case 0x00: // TEST UNIT READY
    case 0x1b: // START STOP UNIT
    case 0x1e: // PREVENT ALLOW MEDIUM REMOVAL
    case 0x2f: // VERIFY
    case 0x35: // SYNCHRONIZE CACHE
      return reply([]);
    case 0x03: // REQUEST SENSE
      return reply([0x70, 0, sense[0], 0, 0, 0, 0, 10, 0, 0, 0, 0, sense[1], 0, 0, 0, 0, 0], command[4]);
    case 0x12: // INQUIRY
      if (command[1] & 1) return { kind: 'fail', sense: BAD_FIELD };
      return reply([0, 0x80, 2, 2, 31, 0, 0, 0, ...NAMES], field(3, 2));
    case 0x1a: // MODE SENSE (6)
      return reply([3, 0, 0, 0], command[4]);
    case 0x5a: // MODE SENSE (10)
      return reply([0, 6, 0, 0, 0, 0, 0, 0], field(7, 2));
    case 0x23: // READ FORMAT CAPACITIES
      return reply([0, 0, 0, 8, ...bigEndian(blocks), ...bigEndian((2 << 24) | BLOCK_BYTES)], field(7, 2));
    case 0x25: // READ CAPACITY
      return reply([...bigEndian(blocks - 1), ...bigEndian(BLOCK_BYTES)]);
    case 0x08: // READ (6)
    case 0x0a:
      return move(direction, field(1, 3) & 0x1fffff, command[4] || 256);
    case 0x28: // READ (10)
    case 0x2a:
      return move(direction, field(2, 4), field(7, 2));
    case 0xa8: // READ (12)
    case 0xaa:
      return move(direction, field(2, 4), field(6, 4));
    default:
      return { kind: 'fail', sense: BAD_OPCODE };
  }
}
