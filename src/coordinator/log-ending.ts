import { isLogged, log } from '../lib/log.ts';
import type { Ledger } from './storage/ledger.ts';
import type { Execution } from './storage/table.ts';

/** The error's message stays in the history, since it may quote a payload. */
export function logEnding(ledger: Ledger, execution: Execution): void {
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
