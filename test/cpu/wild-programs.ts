/** Random opcodes, defined or not, with just enough bias that much of them keeps running. */
import type { Random } from './random';

const ALWAYS = 0xe0000000;

function armOpcode(random: Random, index: number, length: number): number {
  const bits = random.word();
  const condition = random.chance(60) ? ALWAYS : bits & 0xf0000000;
  const rd = random.pick([0, 1, 2, 3, 9, 10, 11, random.below(16)]) << 12;
  const base = random.pick([4, 5, 6, 7, 8, 13, 13, 15]) << 16;
  const hop = (random.below(length) - index - 2) & 0xffffff;
  const processing = (bits & 0x03ff0f7f) | rd | (bits & 0x01000000 ? 0x00100000 : 0);
  const kinds = [
    ...[processing, processing, processing, processing, processing & ~0x10, processing & ~0x10],
    (bits & 0x00f30f0f) | rd | 0x90,
    (bits & 0x01f0003c) | 0x04000000 | base | rd | (random.chance(10) ? bits & 3 : 0),
    (bits & 0x00d0003c) | 0x05000000 | base | rd,
    (bits & 0x00d00060) | 0x07000f80 | base | rd | random.below(4),
    (bits & 0x01b0016e) | 0x00400090 | base | rd,
    (bits & 0x01b00e0f) | 0x08000000 | base | (random.chance(15) ? bits & 0x0040f1f0 : 0),
    0x0a000000 | random.below(4),
    random.chance(40) ? 0x0321f01f | (bits & 0x80) : processing,
    random.pick([0x0a000000 | hop, 0x0b000000 | hop, 0x012fff1e, 0x01a0e00f, 0x008ff000 | 0x0f20 | random.below(4)]),
    random.chance(30) ? bits & 0x0fffffff : processing,
  ];
  return (condition | random.pick(kinds)) >>> 0;
}

function thumbOpcodes(random: Random, index: number, length: number): number[] {
  const bits = random.word() & 0xffff;
  const hop = random.below(length) - index - 2;
  const arithmetic = random.pick([bits & 0x1ffb, 0x2000 | (bits & 0x1bff), 0x4000 | (bits & 0x3fb)]);
  return random.pick([
    ...[[arithmetic], [arithmetic], [arithmetic], [0x4000 | (bits & 0x3fb)]],
    [0x4400 | (bits & 0x2fb)],
    [0x6020 | (bits & 0x1fdb)],
    [
      random.pick([
        0x8020 | (bits & 0x0fdb),
        0x9000 | (bits & 0x0b3f),
        0x4800 | (bits & 0x30f),
        0x5020 | (bits & 0xfdb),
      ]),
    ],
    [random.pick([0xb400 | (bits & 0x090f), 0xc400 | (bits & 0x0b0f), 0xa000 | (bits & 0xbff)])],
    [0xd000 | (random.below(14) << 8) | (random.pick([hop, random.below(4), random.below(4)]) & 0xff)],
    random.pick([
      [0xf000 | ((hop >> 11) & 0x7ff), 0xf800 | (hop & 0x7ff)],
      [0x4770],
      [bits],
      [arithmetic],
      [arithmetic],
    ]),
  ]);
}

/** Code that ends by jumping to `again`, which is ARM code. */
export function wildBody(random: Random, thumb: boolean, again: number): Uint8Array {
  const length = 8 + 2 * random.below(24);
  if (!thumb) {
    const opcodes = Array.from({ length }, (_, index) => armOpcode(random, index, length));
    return new Uint8Array(Uint32Array.of(...opcodes, 0xe51ff004, again).buffer);
  }
  const opcodes: number[] = [];
  while (opcodes.length < length) opcodes.push(...thumbOpcodes(random, opcodes.length, length));
  // ldr r4, [pc, #0]; bx r4
  return new Uint8Array(Uint16Array.of(...opcodes.slice(0, length), 0x4c00, 0x4720, again, again >>> 16).buffer);
}
