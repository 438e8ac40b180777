// De-duplication. A record outlives its execution, for as long as its window lasts.
import { and, eq, gt, lte } from 'drizzle-orm';
import type { Packed } from '../../store/packed.ts';
import type { Admission, AdmissionResult } from '../protocol.ts';
import { dedupeRecords } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';

type Deduplicate = NonNullable<Admission['deduplicate']>;

export function findDuplicate(ledger: Ledger, { key, fingerprint }: Deduplicate): AdmissionResult | undefined {
  const isCurrent = and(eq(dedupeRecords.key, key), gt(dedupeRecords.expiresAt, ledger.now));
  const first = ledger.db.select().from(dedupeRecords).where(isCurrent).get();
  if (!first) return undefined;
  if (fingerprint && first.fingerprint && fingerprint !== first.fingerprint) return { outcome: 'conflict' };
  return { outcome: 'duplicate', executionId: ledger.idOf(first), reply: first.reply ?? undefined };
}

export function saveDedupeRecord(ledger: Ledger, { key, fingerprint, windowSeconds }: Deduplicate, seq: number): void {
  const expiresAt = Math.ceil(ledger.now + windowSeconds * 1000);
  const record = { seq, expiresAt, fingerprint: fingerprint ?? null, reply: null };
  ledger.db
    .insert(dedupeRecords)
    .values({ key, ...record })
    .onConflictDoUpdate({ target: dedupeRecords.key, set: record })
    .run();
}

/** `seqs` are the executions that the record may name: one that a later request has taken over is left alone. */
export function saveDedupeReply(ledger: Ledger, key: string, seqs: number[], reply: Packed): void {
  for (const seq of seqs) {
    ledger.db
      .update(dedupeRecords)
      .set({ reply })
      .where(and(eq(dedupeRecords.key, key), eq(dedupeRecords.seq, seq)))
      .run();
  }
}

export function pruneDedupeRecords(ledger: Ledger, limit: number): void {
  ledger.db.delete(dedupeRecords).where(lte(dedupeRecords.expiresAt, ledger.now)).limit(limit).run();
}
