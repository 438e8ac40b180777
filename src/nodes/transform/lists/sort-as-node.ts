import { type Compare, timSort } from '../../../sandbox/guest/v8/timsort.ts';

/**
 * Sorts as Node.js does, where n8n runs. The newer V8 in workerd compares other pairs, which gives another order when
 * the comparison contradicts itself, as it does between numbers and text.
 */
export function sortAsNode<T>(entries: readonly T[], compare: (a: T, b: T) => number): T[] {
  const sorted = [...entries];
  timSort(sorted, compare as Compare);
  return sorted;
}
