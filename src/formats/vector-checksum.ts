import type { Segment } from './segments';

/** Where the checksum stands in the vector table: the slot that ARM reserves. */
export const VECTOR_CHECKSUM_OFFSET = 0x14;
export const VECTOR_TABLE_SIZE = 0x20;

/** The word for offset 0x14 that makes the eight vectors sum to zero, as the boot ROM requires of a valid program. */
export function vectorChecksum(vectors: Uint8Array): number {
  const view = new DataView(vectors.buffer, vectors.byteOffset, VECTOR_TABLE_SIZE);
  let sum = 0;
  for (let at = 0; at < VECTOR_TABLE_SIZE; at += 4) {
    if (at !== VECTOR_CHECKSUM_OFFSET) sum += view.getUint32(at, true);
  }
  return -sum >>> 0;
}

/** The checksum an image has and the one it should have; undefined when it puts nothing at address 0. */
export function checkVectors(segments: readonly Segment[]): { stored: number; expected: number } | undefined {
  if (!segments.some((segment) => segment.address === 0)) return undefined;
  const vectors = new Uint8Array(VECTOR_TABLE_SIZE).fill(0xff);
  for (const { address, bytes } of segments) {
    if (address < VECTOR_TABLE_SIZE) vectors.set(bytes.subarray(0, VECTOR_TABLE_SIZE - address), address);
  }
  const stored = new DataView(vectors.buffer).getUint32(VECTOR_CHECKSUM_OFFSET, true);
  return { stored, expected: vectorChecksum(vectors) };
}
