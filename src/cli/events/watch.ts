import { setTimeout as sleep } from 'node:timers/promises';
import { createdAtOf } from '../../workflow/ids.ts';
import { Unreachable } from '../http.ts';
import { warn } from '../output.ts';

export const POLL_MS = 1000;
/** The history is written in batches, so an entry can appear after newer ones. */
const OVERLAP_MS = 30_000;

/** Tries again for as long as the other side does not answer. */
export async function retryUntilReachable<T>(work: () => Promise<T>): Promise<T> {
  for (let tries = 0; ; tries++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
      if (tries === 0) warn(`${error.message} Trying again every second.`);
      await sleep(POLL_MS);
    }
  }
}

export interface Watched<T> {
  /** The entries from a time on, newest first. */
  read(since: string | undefined): AsyncIterable<T>;
  /** An entry is reported again when this changes. */
  stateOf(entry: T): string;
}

/**
 * Returns a function that polls the list for new and changed entries, oldest first, from now or from `since`.
 * Times come from the entries' ids, so this machine's clock does not matter.
 */
export async function watch<T extends { id: string }>(
  { read, stateOf }: Watched<T>,
  since?: string,
): Promise<() => Promise<T[]>> {
  const seen = new Map<string, string>();
  const floor = since ? Date.parse(since) : 0;
  let newest = 0;
  const poll = async (): Promise<T[]> => {
    const from = Math.max(floor, newest - OVERLAP_MS);
    const entries = await Array.fromAsync(read(new Date(from).toISOString()));
    const changed = entries.reverse().filter((entry) => seen.get(entry.id) !== stateOf(entry));
    seen.clear();
    for (const entry of entries) {
      seen.set(entry.id, stateOf(entry));
      newest = Math.max(newest, createdAtOf(entry.id));
    }
    return changed;
  };
  for await (const { id } of read(undefined)) {
    if (!since) newest = createdAtOf(id);
    break;
  }
  if (!since && newest > 0) await poll();
  return () => retryUntilReachable(poll);
}
