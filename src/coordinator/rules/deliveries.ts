// De-duplication. A record outlives its execution, for as long as its window lasts.
import { and, eq, gt, lte } from 'drizzle-orm';
import type { Packed } from '../../store/packed.ts';
import type { Admission, AdmissionResult } from '../protocol.ts';
import { deliveries } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';

type Deduplicate = NonNullable<Admission['deduplicate']>;

export function findDuplicate(ledger: Ledger, { key, fingerprint }: Deduplicate): AdmissionResult | undefined {
  const isCurrent = and(eq(deliveries.key, key), gt(deliveries.expiresAt, ledger.now));
  const first = ledger.db.select().from(deliveries).where(isCurrent).get();
  if (!first) return undefined;
  if (fingerprint && first.fingerprint && fingerprint !== first.fingerprint) return { outcome: 'conflict' };
  return { outcome: 'duplicate', executionId: ledger.idOf(first), reply: first.reply ?? undefined };
}

export function rememberDelivery(ledger: Ledger, { key, fingerprint, windowSeconds }: Deduplicate, seq: number): void {
  const expiresAt = Math.ceil(ledger.now + windowSeconds * 1000);
  const record = { seq, expiresAt, fingerprint: fingerprint ?? null, reply: null };
  ledger.db
    .insert(deliveries)
    .values({ key, ...record })
    .onConflictDoUpdate({ target: deliveries.key, set: record })
    .run();
}

/** `seqs` are the executions that the record may name: one that a later delivery has taken over is left alone. */
export function rememberReply(ledger: Ledger, key: string, seqs: number[], reply: Packed): void {
  for (const seq of seqs) {
    ledger.db
      .update(deliveries)
      .set({ reply })
      .where(and(eq(deliveries.key, key), eq(deliveries.seq, seq)))
      .run();
  }
}

export function forgetOldDeliveries(ledger: Ledger, limit: number): void {
  ledger.db.delete(deliveries).where(lte(deliveries.expiresAt, ledger.now)).limit(limit).run();
}
