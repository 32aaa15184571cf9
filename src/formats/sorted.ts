/** The index of the last of `items`, which are in address order, at or below `address`; -1 when there is none. */
export function lastAtOrBelow(items: readonly { readonly address: number }[], address: number): number {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (items[middle].address <= address) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
