import { KB, type Part } from '../parts';

export interface Sector {
  readonly base: number;
  readonly size: number;
}

/** The sectors that a user can program: eight of 4 kB, fourteen of 32 kB, then 4 kB ones up to the boot block. */
export function sectorsOf({ flashSectors }: Part): Sector[] {
  let end = 0;
  return Array.from({ length: flashSectors }, (_, n) => {
    const size = n >= 8 && n < 22 ? 32 * KB : 4 * KB;
    end += size;
    return { base: end - size, size };
  });
}

export function overlaps({ base, size }: Sector, address: number, length: number): boolean {
  return address < base + size && base < address + length;
}

export function erasedBytes(length: number): Uint8Array {
  return new Uint8Array(length).fill(0xff);
}
