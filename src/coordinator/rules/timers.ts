import { isNotNull, min } from 'drizzle-orm';
import { leaveBatching, leaveDebounce } from '../flow/intake.ts';
import { readNextThrottleAt, releaseDueThrottles } from '../flow/throttle.ts';
import { executions } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { cancel, timeOut } from './endings.ts';
import { expireLeases, nextExpiryAt } from './leases.ts';
import { readNextMessageAt } from './outbox.ts';
import { resumeByTimer } from './waits.ts';

/** Keeps one transaction short. What is left over is still due, so the alarm comes again at once. */
const TIMERS_AT_ONCE = 500;

/** Does all that is due. Calling it early, late or twice does no harm. */
export function fireTimers(ledger: Ledger): void {
  if (ledger.isPaused) return;
  if (ledger.config.deleted) cancelBacklog(ledger);
  expireLeases(ledger);
  for (const execution of ledger.executions.readDue(ledger.now, TIMERS_AT_ONCE)) fire(ledger, execution);
  releaseDueThrottles(ledger, TIMERS_AT_ONCE);
  if ((readNextMessageAt(ledger) ?? Number.POSITIVE_INFINITY) <= ledger.now) ledger.effects.hasDueMessages = true;
}

/** Outbox messages that are already due are left out: their wake-up has its own resend timer. */
export function readNextTimerAt(ledger: Ledger): number {
  if (ledger.isPaused) return Number.POSITIVE_INFINITY;
  if (ledger.config.deleted && ledger.executions.readAfter(ledger.canceledSeq, 1).length > 0) return ledger.now;
  const timer = ledger.db
    .select({ at: min(executions.dueAt) })
    .from(executions)
    .where(isNotNull(executions.dueAt))
    .get();
  const messageAt = readNextMessageAt(ledger);
  if (messageAt !== undefined && messageAt <= ledger.now) ledger.effects.hasDueMessages = true;
  const times = [timer?.at, readNextThrottleAt(ledger), ledger.effects.hasDueMessages ? undefined : messageAt];
  return Math.min(nextExpiryAt(ledger), ...times.map((time) => time ?? Number.POSITIVE_INFINITY));
}

function fire(ledger: Ledger, execution: Execution): void {
  if (execution.phase === 'debounced') leaveDebounce(ledger, execution);
  else if (execution.phase === 'batching') leaveBatching(ledger, execution);
  else if (execution.phase !== 'waiting') return;
  else if (execution.deadline !== null && execution.deadline <= ledger.now) timeOut(ledger, execution);
  else resumeByTimer(ledger, execution);
}

function cancelBacklog(ledger: Ledger): void {
  for (const execution of ledger.executions.readAfter(ledger.canceledSeq, TIMERS_AT_ONCE)) {
    if (execution.phase !== 'batched') cancel(ledger, execution, 'The workflow was deleted.');
    ledger.canceledSeq = execution.seq;
  }
}
