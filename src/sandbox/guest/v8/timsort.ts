// TimSort, which V8 uses. Any stable sort agrees with it for a consistent comparator. For one that gives booleans or
// NaN, the order depends on which pairs are compared, so this makes the same comparisons as V8, in the same order.
// Each branch is a step of the sandbox's budget, so the inner loops have as few as can be.

export type Compare = (a: unknown, b: unknown) => number;

interface Run {
  start: number;
  length: number;
}

/** A run that is being merged. Its indexes go up or down, with the merge. */
interface Cursor {
  source: unknown[];
  next: number;
  /** One beyond the run's last entry. */
  past: number;
  /** Once `next` is here, nothing is left to compare. */
  stop: number;
}

interface Merge {
  list: unknown[];
  compare: Compare;
  left: Cursor;
  right: Cursor;
  step: 1 | -1;
  to: number;
}

interface Sorting {
  list: unknown[];
  compare: Compare;
  /** After this many wins in a row, a merge searches ahead. It falls while searching pays off. */
  gallopAfter: number;
}

const MAX_INSERTION_LENGTH = 64;
const GALLOP_WINS = 7;

/** Sorts in place a list that has no holes and no `undefined`. */
export function timSort(list: unknown[], compare: Compare): void {
  const total = list.length;
  if (total < MAX_INSERTION_LENGTH) {
    if (total > 1) insertEach(list, compare, 0, takeRun(list, compare, 0), total);
    return;
  }
  const sorting: Sorting = { list, compare, gallopAfter: GALLOP_WINS };
  const shortest = shortestRun(total);
  const runs: Run[] = [];
  for (let start = 0; start < total; ) {
    const sortedEnd = takeRun(list, compare, start);
    const end = Math.max(sortedEnd, Math.min(start + shortest, total));
    insertEach(list, compare, start, sortedEnd, end);
    runs.push({ start, length: end - start });
    start = end;
    mergeRuns(sorting, runs, false);
  }
  mergeRuns(sorting, runs, true);
}

/** A length that divides the list into a power of two of runs, or a few less. */
function shortestRun(total: number): number {
  let parts = 1;
  while (total / parts >= MAX_INSERTION_LENGTH) parts *= 2;
  return Math.ceil(total / parts);
}

/** Gives the end of the run that begins at `start`, and reverses the run if it descends. */
function takeRun(list: unknown[], compare: Compare, start: number): number {
  const total = list.length;
  if (start + 1 === total) return total;
  const descends = +compare(list[start + 1], list[start]) < 0;
  let end = start + 2;
  while (end < total && +compare(list[end], list[end - 1]) < 0 === descends) end++;
  for (let low = start, high = end - 1; descends && low < high; low++, high--) {
    const first = list[low];
    list[low] = list[high];
    list[high] = first;
  }
  return end;
}

function insertEach(list: unknown[], compare: Compare, start: number, sortedEnd: number, end: number): void {
  for (let next = sortedEnd; next < end; next++) {
    const entry = list[next];
    let low = start;
    let high = next;
    do {
      const middle = (low + high) >> 1;
      if (+compare(entry, list[middle]) < 0) high = middle;
      else low = middle + 1;
    } while (low < high);
    list.copyWithin(low + 1, low, next);
    list[low] = entry;
  }
}

/** Merges until each run is longer than the two after it together, or at the end until one is left. */
function mergeRuns(sorting: Sorting, runs: Run[], isEnd: boolean): void {
  const lengthAt = (index: number): number => runs.at(index)?.length ?? Number.POSITIVE_INFINITY;
  const isOutweighed = (index: number): boolean =>
    runs.length >= -index && lengthAt(index) <= lengthAt(index + 1) + lengthAt(index + 2);
  while (runs.length > 1) {
    const isUnbalanced = isOutweighed(-3) || isOutweighed(-4);
    if (!isEnd && !isUnbalanced && lengthAt(-2) > lengthAt(-1)) return;
    const index = runs.length - (lengthAt(-3) < lengthAt(-1) ? 3 : 2);
    const [left, right] = [runs[index], runs.splice(index + 1, 1)[0]] as [Run, Run];
    mergeNeighbours(sorting, left, right);
    left.length += right.length;
  }
}

/** Leaves out the entries at both ends that are in their places already. */
function mergeNeighbours(sorting: Sorting, left: Run, right: Run): void {
  const { list, compare } = sorting;
  const middle = right.start;
  const start = left.start + gallop(list, left, false, staysBefore(compare, list[middle]));
  if (start === middle) return;
  const end = middle + gallop(list, right, true, overtakes(compare, list[middle - 1]));
  if (end > middle) mergeRange(sorting, start, middle, end);
}

type Test = (entry: unknown) => boolean;

/** Whether an entry of the left run comes before `right`. It does if they are equal. */
function staysBefore(compare: Compare, right: unknown): Test {
  return (entry) => !(+compare(right, entry) < 0);
}

/** Whether an entry of the right run comes before `left`. */
function overtakes(compare: Compare, left: unknown): Test {
  return (entry) => +compare(entry, left) < 0;
}

/** Counts the run's leading entries that pass: by strides that double from one end, and then by halving. */
function gallop(list: unknown[], { start, length }: Run, fromEnd: boolean, passes: Test): number {
  let near = -1;
  let far = 0;
  while (far < length && passes(list[start + (fromEnd ? length - 1 - far : far)]) !== fromEnd) {
    near = far;
    far = far * 2 + 1;
  }
  if (far > length) far = length;
  let low = fromEnd ? length - far : near + 1;
  let high = fromEnd ? length - 1 - near : far;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(list[start + middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The shorter run is saved, and the list is filled from that run's side. The first entry to be placed is known to be
 * one of the run that stayed, and the last to be a saved one.
 */
function mergeRange(sorting: Sorting, start: number, middle: number, end: number): void {
  const { list, compare } = sorting;
  const upward = middle - start <= end - middle;
  const source = upward ? list.slice(start, middle) : list.slice(middle, end);
  const last = source.length - 1;
  const saved = upward ? { source, next: 0, past: last + 1, stop: last } : { source, next: last, past: -1, stop: 0 };
  const past = upward ? end : start - 1;
  const stayed = { source: list, next: upward ? middle : middle - 1, past, stop: past };
  const merge: Merge = upward
    ? { list, compare, left: saved, right: stayed, step: 1, to: start }
    : { list, compare, left: stayed, right: saved, step: -1, to: end - 1 };

  place(merge, stayed, 1);
  while (isOpen(merge)) {
    mergeOneByOne(merge, sorting.gallopAfter);
    if (isOpen(merge)) mergeByGalloping(merge, sorting);
  }
  place(merge, stayed, countOf(stayed));
  place(merge, saved, countOf(saved));
}

const countOf = ({ next, past }: Cursor): number => Math.abs(past - next);

function isOpen({ left, right, step }: Merge): boolean {
  return (left.stop - left.next) * step > 0 && (right.stop - right.next) * step > 0;
}

/** Places the run's next entries, and tells whether there is still something to compare. */
function place(merge: Merge, run: Cursor, count: number): boolean {
  const { list, step } = merge;
  const { source } = run;
  let { to } = merge;
  let { next } = run;
  for (const stop = to + count * step; to !== stop; to += step, next += step) list[to] = source[next];
  merge.to = to;
  run.next = next;
  return isOpen(merge);
}

/** Goes on until a run ends, or has won `limit` times in a row. */
function mergeOneByOne(merge: Merge, limit: number): void {
  const { list, compare, left, right, step } = merge;
  const { source: lefts, stop: leftStop } = left;
  const { source: rights, stop: rightStop } = right;
  const upward = step > 0;
  let { to } = merge;
  let l = left.next;
  let r = right.next;
  let leftToWin = limit;
  let rightToWin = limit;
  do {
    if (+compare(rights[r], lefts[l]) < 0 === upward) {
      list[to] = rights[r];
      r += step;
      rightToWin -= 1;
      leftToWin = limit;
    } else {
      list[to] = lefts[l];
      l += step;
      leftToWin -= 1;
      rightToWin = limit;
    }
    to += step;
  } while ((leftStop - l) * (rightStop - r) * leftToWin * rightToWin);
  merge.to = to;
  left.next = l;
  right.next = r;
}

/** Goes on until a run ends, or neither is far ahead any more. */
function mergeByGalloping(merge: Merge, sorting: Sorting): void {
  const { compare, left, right } = merge;
  for (;;) {
    const leftWins = leadOf(merge, left, staysBefore(compare, right.source[right.next]));
    if (!place(merge, left, leftWins) || !place(merge, right, 1)) return;
    const rightWins = leadOf(merge, right, overtakes(compare, left.source[left.next]));
    if (!place(merge, right, rightWins) || !place(merge, left, 1)) return;
    if (leftWins < GALLOP_WINS && rightWins < GALLOP_WINS) break;
    sorting.gallopAfter = Math.max(1, sorting.gallopAfter - 1);
  }
  sorting.gallopAfter++;
}

/** How many entries of a run are placed before the other run's next. */
function leadOf({ step }: Merge, run: Cursor, comesBefore: Test): number {
  const length = countOf(run);
  if (step > 0) return gallop(run.source, { start: run.next, length }, false, comesBefore);
  return length - gallop(run.source, { start: run.past + 1, length }, true, comesBefore);
}
