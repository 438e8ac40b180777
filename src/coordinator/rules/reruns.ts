// A sender that was told to try again gets a new execution for its repeat: a rerun. It starts from the beginning with
// the first execution's idempotency keys, unless an operator's retry of the event is pending or has succeeded.
import { and, eq, gt, inArray, lte, max } from 'drizzle-orm';
import type { ExecutionLinks } from '../../workflow/execution.ts';
import { dedupeRecords, type Rerun, retries } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';

export function asksForRetry(status: number | undefined): boolean {
  return status !== undefined && (status >= 500 || status === 408 || status === 429);
}

/** `execution` is the one that runs the event, which for a batch is its first event's. */
export function rerunOf(ledger: Ledger, execution: Execution, isInBatch: boolean): Rerun {
  const id = ledger.idOf(execution);
  const { family = id, keyPrefix = id } = execution.links ?? {};
  return isInBatch ? { family } : { family, keyPrefix };
}

/** The links of the execution that runs a record's event again, or why none may start now. */
export function planRerun(
  ledger: Ledger,
  { key, seq, rerun }: { key: string; seq: number; rerun: Rerun },
): { links: ExecutionLinks } | { retriedAs: string } | 'pending' {
  const isOfEvent = and(
    inArray(retries.family, [rerun.family, replayFamilyOf(key)]),
    gt(retries.expiresAt, ledger.now),
  );
  const started = ledger.db.select().from(retries).where(isOfEvent).all();
  const succeeded = started.find((retry) => retry.succeeded);
  if (succeeded) return { retriedAs: ledger.idOf(succeeded) };
  const isUnfinished = (other: { seq: number }): boolean =>
    (ledger.executions.get(other.seq)?.phase ?? 'ended') !== 'ended';
  if (isUnfinished({ seq }) || started.some(isUnfinished)) return 'pending';
  // One event of a batch does not stand for the whole, so it starts a family of its own.
  return { links: rerun.keyPrefix === undefined ? {} : { ...rerun, retryOf: ledger.idOf({ seq }) } };
}

export function noteRetryStarted(ledger: Ledger, execution: Execution): void {
  const family = familyOfRetry(execution);
  if (family === undefined) return;
  // A replay counts only for its key's record, since a later event may use the key again.
  const key = execution.links?.replayedKey;
  const latest = ledger.db.select({ at: max(dedupeRecords.expiresAt) }).from(dedupeRecords);
  const expiresAt = latest.where(key === undefined ? undefined : eq(dedupeRecords.key, key)).get()?.at ?? 0;
  if (expiresAt <= ledger.now) return;
  ledger.db.insert(retries).values({ family, seq: execution.seq, succeeded: false, expiresAt }).run();
}

export function noteRetrySucceeded(ledger: Ledger, execution: Execution): void {
  const family = familyOfRetry(execution);
  if (family === undefined) return;
  const isOwn = and(eq(retries.family, family), eq(retries.seq, execution.seq));
  ledger.db.update(retries).set({ succeeded: true }).where(isOwn).run();
}

export function pruneRetries(ledger: Ledger, limit: number): void {
  ledger.db.delete(retries).where(lte(retries.expiresAt, ledger.now)).limit(limit).run();
}

/** A sub-workflow belongs to its parent's family too, but does not run the parent's event. */
function familyOfRetry({ links }: Execution): string | undefined {
  if (links?.replayedKey !== undefined) return replayFamilyOf(links.replayedKey);
  return links?.depth ? undefined : links?.family;
}

/** A replay runs one request, even where that was part of a batch, so it is known by its key and not by an execution. */
function replayFamilyOf(key: string): string {
  return `key:${key}`;
}
