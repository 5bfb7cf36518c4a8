/** The index of the last item whose key is at most `key`, or -1. The items are in order of key. */
export function lastAtOrBelow<T>(items: readonly T[], key: number, keyOf: (item: T) => number): number {
  let low = 0;
  for (let high = items.length; low < high;) {
    const middle = (low + high) >> 1;
    if (keyOf(items[middle]) <= key) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
