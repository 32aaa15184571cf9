import { bit, type Fields, type WriteRule } from '../../sim/field';

/** A bit for each pin of a port. */
export function pinFields(port: number, write: WriteRule = 'plain'): Fields {
  return Object.fromEntries(
    Array.from({ length: 32 }, (_, n) => [`P${port}_${n}`, bit(n, `P${port}.${n}`, { write })]),
  );
}

/** `P0.1, P0.4 to P0.7`. */
export function pinList(port: number, mask: number): string {
  const runs = [...(mask >>> 0).toString(2)].reverse().join('').matchAll(/1+/g);
  return [...runs]
    .map(({ index, 0: { length } }) => `P${port}.${index}${length > 1 ? ` to P${port}.${index + length - 1}` : ''}`)
    .join(', ');
}
