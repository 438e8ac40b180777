/** Below this length, TimSort is one run that binary insertion extends. */
const MIN_MERGE = 64;

/**
 * Sorts as Node.js does, where n8n runs. The V8 in workerd takes a shortcut for short lists, which gives another order
 * when the comparison contradicts itself, as it does between numbers and text.
 */
export function sortAsNode<T>(entries: readonly T[], compare: (a: T, b: T) => number): T[] {
  if (entries.length < 2 || entries.length >= MIN_MERGE) return entries.toSorted(compare);
  const falls = (index: number): boolean => compare(entries[index] as T, entries[index - 1] as T) < 0;
  const isDescending = falls(1);
  let runLength = 2;
  while (runLength < entries.length && falls(runLength) === isDescending) runLength++;
  const sorted = entries.slice(0, runLength);
  if (isDescending) sorted.reverse();
  for (const entry of entries.slice(runLength)) {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compare(entry, sorted[middle] as T) < 0) high = middle;
      else low = middle + 1;
    }
    sorted.splice(low, 0, entry);
  }
  return sorted;
}
