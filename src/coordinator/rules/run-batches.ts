// A batch of runs: executions that a program starts together, with one event when all have ended.

import { and, eq, isNotNull, lt } from 'drizzle-orm';
import { DAY_MS } from '../../lib/time.ts';
import type { FinalStatus } from '../../workflow/execution.ts';
import type { RunBatch, RunBatchRequest } from '../protocol.ts';
import { runBatches } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { record } from './events.ts';

const KEEP_MS = 30 * DAY_MS;

export function findRunBatch(ledger: Ledger, by: { id: string } | { key: string }): RunBatch | undefined {
  const matches = 'id' in by ? eq(runBatches.id, by.id) : eq(runBatches.key, by.key);
  return ledger.db.select().from(runBatches).where(matches).get();
}

/** The batch exists before its runs are admitted, because flow control may end one at once. */
export function openRunBatch(ledger: Ledger, request: RunBatchRequest, total: number): void {
  ledger.db
    .delete(runBatches)
    .where(and(isNotNull(runBatches.endedAt), lt(runBatches.endedAt, ledger.now - KEEP_MS)))
    .run();
  ledger.db
    .insert(runBatches)
    .values({ ...request, total, createdAt: ledger.now, executionIds: [], endings: {} })
    .run();
}

export function noteRuns(ledger: Ledger, id: string, executionIds: string[]): RunBatch {
  return ledger.db.update(runBatches).set({ executionIds }).where(eq(runBatches.id, id)).returning().get();
}

export function countEnding(ledger: Ledger, execution: Execution, status: FinalStatus): void {
  const id = execution.links?.runBatch;
  const batch = id === undefined ? undefined : findRunBatch(ledger, { id });
  if (!batch) return;
  const endings = { ...batch.endings, [ledger.idOf(execution)]: status };
  const endedAt = Object.keys(endings).length === batch.total ? ledger.now : null;
  ledger.db.update(runBatches).set({ endings, endedAt }).where(eq(runBatches.id, batch.id)).run();
  const { status: outcome, ...counts } = summaryOf({ ...batch, endings });
  if (outcome === 'running') return;
  const executions = Object.entries(endings)
    .sort()
    .map(([id, ended]) => ({ id, status: ended }));
  record(ledger, {
    id: batch.id,
    type: `batch.${outcome}`,
    at: ledger.now,
    callback: batch.callback ?? undefined,
    origin: execution.origin ?? undefined,
    hops: execution.links?.hops,
    data: {
      workflowId: ledger.config.workflowId,
      executionId: null,
      batchId: batch.id,
      status: outcome,
      ...counts,
      metadata: batch.metadata,
      executions,
    },
  });
}

export function summaryOf({ total, endings }: RunBatch): {
  status: 'running' | 'completed' | 'failed' | 'partial_failed';
  total: number;
  succeeded: number;
  failed: number;
} {
  const ended = Object.values(endings);
  const succeeded = ended.filter((status) => status === 'success').length;
  const counts = { total, succeeded, failed: ended.length - succeeded };
  if (ended.length < total) return { status: 'running', ...counts };
  if (succeeded === total) return { status: 'completed', ...counts };
  return { status: succeeded === 0 ? 'failed' : 'partial_failed', ...counts };
}
