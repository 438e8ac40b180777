// `sort` and `toSorted` in V8's order. Without a comparator the engines agree, so QuickJS's own sort stays.
import { defineHidden } from '../define.ts';
import { type Compare, timSort } from './timsort.ts';

type List = { length: number; [index: number]: unknown };

const { filter, toSpliced } = Array.prototype;

function sortList(list: List, compare: Compare): List {
  const copy: unknown[] = toSpliced.call(list, 0, 0);
  const entries = copy.includes(undefined) ? copy.filter((entry) => entry !== undefined) : copy;
  // Each `undefined` comes after the other entries, and holes come last.
  const present = entries === copy ? copy.length : filter.call(list, () => true).length;
  timSort(entries, compare);
  let index = 0;
  for (const end = entries.length; index < end; index++) list[index] = entries[index];
  for (; index < present; index++) list[index] = undefined;
  for (; index < copy.length; index++) delete list[index];
  return list;
}

/** V8 has a plain merge sort for typed arrays. */
function mergeSorted(entries: unknown[], compare: Compare): unknown[] {
  if (entries.length < 2) return entries;
  const half = entries.length >> 1;
  const left = mergeSorted(entries.slice(0, half), compare);
  const right = mergeSorted(entries.slice(half), compare);
  for (let to = 0, l = 0, r = 0; to < entries.length; to++) {
    const takesRight = l === half || (r < right.length && +compare(left[l], right[r]) > 0);
    entries[to] = takesRight ? right[r++] : left[l++];
  }
  return entries;
}

function sortTyped(list: Uint8Array, compare: Compare): Uint8Array {
  list.set(mergeSorted([...list], compare) as number[]);
  return list;
}

function replaceSort<Sorted>(
  prototype: Record<'sort' | 'toSorted', (compare: never) => unknown>,
  sortInPlace: (list: Sorted, compare: Compare) => Sorted,
  copy: (list: Sorted) => Sorted,
): void {
  const { sort, toSorted } = prototype;
  defineHidden(prototype, {
    sort(this: Sorted, compare: unknown) {
      return typeof compare === 'function' ? sortInPlace(this, compare as Compare) : sort.call(this, compare as never);
    },
    toSorted(this: Sorted, compare: unknown) {
      if (typeof compare !== 'function') return toSorted.call(this, compare as never);
      return sortInPlace(copy(this), compare as Compare);
    },
  });
}

replaceSort<List>(Array.prototype, sortList, (list) => toSpliced.call(list, 0, 0));
replaceSort<Uint8Array>(Object.getPrototypeOf(Uint8Array.prototype), sortTyped, (list) => list.slice());
