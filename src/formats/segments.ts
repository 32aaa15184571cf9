import { InputError } from './input-error';

/** Bytes to be placed at a physical address. */
export interface Segment {
  address: number;
  bytes: Uint8Array;
}

/** A piece of an image, with the words that point a user to it, such as "line 12". */
export interface Piece extends Segment {
  origin: string;
}

const ADDRESS_SPACE = 2 ** 32;

/** An address as messages show it. */
export function formatAddress(address: number): string {
  return `0x${address.toString(16).toUpperCase().padStart(8, '0')}`;
}

/** Puts the pieces of an image in address order, and rejects a set that cannot be loaded. */
export function orderPieces(name: string, pieces: Piece[]): Piece[] {
  const ordered = pieces.filter((piece) => piece.bytes.length > 0).sort((a, b) => a.address - b.address);
  if (ordered.length === 0) throw new InputError(`${name} holds no code or data to load.`);
  ordered.forEach((piece, i) => {
    const end = piece.address + piece.bytes.length;
    const next = ordered.at(i + 1);
    if (end > ADDRESS_SPACE) {
      throw new InputError(`${name}: ${piece.origin} runs past the end of the 32-bit address space.`);
    }
    if (next && next.address < end) {
      throw new InputError(`${name}: ${piece.origin} and ${next.origin} overlap at ${formatAddress(next.address)}.`);
    }
  });
  return ordered;
}

/** Joins ordered pieces that touch. */
export function joinPieces(ordered: Segment[]): Segment[] {
  const runs: { address: number; parts: Uint8Array[] }[] = [];
  let end = -1;
  for (const { address, bytes } of ordered) {
    if (address !== end) runs.push({ address, parts: [] });
    runs[runs.length - 1].parts.push(bytes);
    end = address + bytes.length;
  }
  return runs.map(({ address, parts }) => ({ address, bytes: new Uint8Array(Buffer.concat(parts)) }));
}
