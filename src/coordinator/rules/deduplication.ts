// De-duplication. A record outlives its execution, for as long as its window lasts.

import { and, eq, gt, lte } from 'drizzle-orm';
import type { Packed } from '../../store/packed.ts';
import type { ExecutionLinks } from '../../workflow/execution.ts';
import type { AdmissionResult, Deduplicate } from '../protocol.ts';
import { dedupeRecords, type Rerun } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { planRerun, rerunOf } from './reruns.ts';

type Duplicate = Extract<AdmissionResult, { outcome: 'duplicate' }>;

/** Gives nothing for a new event, and the links of its execution for a repeat that is to run again. */
export function findDuplicate(
  ledger: Ledger,
  { key, fingerprint, singleUse }: Deduplicate,
): AdmissionResult | { outcome: 'rerun'; links: ExecutionLinks; postponed: Duplicate } | undefined {
  const first = readDedupeRecord(ledger, key);
  if (!first) return undefined;
  const differs = Boolean(fingerprint && first.fingerprint && fingerprint !== first.fingerprint);
  if (differs && !singleUse) return { outcome: 'conflict' };
  const duplicate = { outcome: 'duplicate', executionId: ledger.idOf(first), reply: first.reply ?? undefined } as const;
  if (!first.rerun || differs) return duplicate;
  const plan = planRerun(ledger, { key, seq: first.seq, rerun: first.rerun });
  const postponed = { ...duplicate, runsLater: true };
  if (plan === 'pending') return postponed;
  return 'links' in plan ? { outcome: 'rerun', ...plan, postponed } : { ...duplicate, ...plan };
}

/** A refused request has no record, and its sender may still send it again. The replay then stands as its first run. */
export function recordReplay(ledger: Ledger, replayed: Deduplicate, execution: Execution): void {
  if (readDedupeRecord(ledger, replayed.key)) return;
  saveDedupeRecord(ledger, replayed, execution.seq);
  const rerun = rerunOf(ledger, execution, execution.intake?.batch !== undefined);
  updateDedupeRecord(ledger, replayed.key, [execution.seq], { rerun });
}

function readDedupeRecord(ledger: Ledger, key: string): typeof dedupeRecords.$inferSelect | undefined {
  const isCurrent = and(eq(dedupeRecords.key, key), gt(dedupeRecords.expiresAt, ledger.now));
  return ledger.db.select().from(dedupeRecords).where(isCurrent).get();
}

export function saveDedupeRecord(ledger: Ledger, { key, fingerprint, windowSeconds }: Deduplicate, seq: number): void {
  const expiresAt = Math.ceil(ledger.now + windowSeconds * 1000);
  const record = { seq, expiresAt, fingerprint: fingerprint ?? null, reply: null, rerun: null };
  ledger.db
    .insert(dedupeRecords)
    .values({ key, ...record })
    .onConflictDoUpdate({ target: dedupeRecords.key, set: record })
    .run();
}

/** `seqs` are the executions that the record may name: one that a later request has taken over is left alone. */
export function updateDedupeRecord(
  ledger: Ledger,
  key: string,
  seqs: number[],
  changes: { reply?: Packed; rerun?: Rerun },
): void {
  for (const seq of seqs) {
    ledger.db
      .update(dedupeRecords)
      .set(changes)
      .where(and(eq(dedupeRecords.key, key), eq(dedupeRecords.seq, seq)))
      .run();
  }
}

export function pruneDedupeRecords(ledger: Ledger, limit: number): void {
  ledger.db.delete(dedupeRecords).where(lte(dedupeRecords.expiresAt, ledger.now)).limit(limit).run();
}
