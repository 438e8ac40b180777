import { LIMITS } from '../../limits.ts';
import type { Item } from '../../workflow/items.ts';
import { digestOf } from './trigger.ts';

/** Where the next listing starts, and the digests of the entries that were already emitted. */
export type Window = { from: number; seen: string[] };

export interface Source<Entry> {
  /** All entries from this time on, oldest first. */
  list(from: number): Promise<Entry[]>;
  /** The de-duplication key: an entry with a key that was seen before is not emitted again. */
  identify(entry: Entry): unknown;
  /** Returns undefined for an entry that no longer exists. */
  read(entry: Entry): Promise<{ item: Item; time: number } | undefined>;
  /** How many entries one poll gives. The rest wait for the next. */
  limit?: number;
}

/** Listings overlap by this much, because a service's search lags behind its data and its clock differs from Weir's. */
export const OVERLAP_MS = 10 * 60_000;

/** How many keys are kept of entries that are no longer listed, since such an entry may reappear. */
const MAX_UNLISTED_KEYS = 1000;

/** Gives each entry since the publishing once, by listing overlapping periods and leaving out what was seen. */
export async function pollWindow<Entry>(
  { since, now }: { since: number; now: number },
  { from, seen }: Window = { from: since, seen: [] },
  { list, identify, read, limit = LIMITS.polledItems }: Source<Entry>,
): Promise<{ items: Item[]; state: Window }> {
  const listed = new Map((await list(from)).map((entry) => [digestOf(identify(entry)), entry]));
  const known = new Set(seen);
  const fresh = [...listed].filter(([key]) => !known.has(key));
  const items: Item[] = [];
  let lastTime = from;
  for (const [key, entry] of fresh.slice(0, limit)) {
    const found = await read(entry);
    known.add(key);
    if (found) items.push(found.item);
    if (found && Number.isFinite(found.time)) lastTime = found.time;
  }
  const coveredUntil = fresh.length > limit ? Math.min(lastTime, now) : now;
  const keys = [...known];
  const kept = [
    ...keys.filter((key) => !listed.has(key)).slice(-MAX_UNLISTED_KEYS),
    ...keys.filter((key) => listed.has(key)),
  ];
  return { items, state: { from: Math.max(from, coveredUntil - OVERLAP_MS), seen: kept } };
}
