import { isLogged, log } from '../lib/log.ts';
import type { Effects, Ledger } from './storage/ledger.ts';
import type { Execution } from './storage/table.ts';

/** Logs what a committed transaction did. */
export function logEffects(ledger: Ledger, { lostLeases, ended }: Effects): void {
  for (const { executionId, lane, times } of lostLeases) {
    log('error', 'lease.lost', { executionId, workflowId: ledger.config.workflowId, lane: lane ?? undefined, times });
  }
  for (const execution of ended) logEnding(ledger, execution);
}

/** The error's message stays in the history, since it may quote a payload. */
function logEnding(ledger: Ledger, execution: Execution): void {
  const { status, mode, createdAt, startedAt, since, error } = execution;
  const level = status === 'error' || status === 'crashed' ? 'warn' : 'info';
  if (!isLogged(level)) return;
  log(level, 'execution.ended', {
    executionId: ledger.idOf(execution),
    workflowId: ledger.config.workflowId,
    status: status ?? undefined,
    mode,
    node: error?.node,
    queuedMs: (startedAt ?? since) - createdAt,
    durationMs: startedAt === null ? undefined : since - startedAt,
  });
}
