import { LIMITS } from '../../limits.ts';
import { newSecret } from '../../workflow/callback-urls.ts';
import { DROPPING_CONTROLS } from '../../workflow/config.ts';
import type { ExecutionMode } from '../../workflow/execution.ts';
import type { KeyedControl } from '../../workflow/flow.ts';
import { enterFlowControl, findSingleton } from '../flow/intake.ts';
import { concurrencyKey, MANUAL_KEY } from '../flow/queues.ts';
import { spendRate } from '../flow/rate-limit.ts';
import type { Admission, AdmissionResult, RunBatchRequest, RunsResult } from '../protocol.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Row } from '../storage/table.ts';
import { findDuplicate, recordReplay, saveDedupeRecord, updateDedupeRecord } from './deduplication.ts';
import { leaseAtOnce, takeAhead } from './leases.ts';
import { asksForRetry, noteRetryStarted, rerunOf } from './reruns.ts';
import { findRunBatch, noteRuns, openRunBatch } from './run-batches.ts';

// Modes that no sender retries, such as schedules and error runs, skip the rate limit. Executions that are awaited by
// their id skip debounce and batching, which would replace or merge them.
const FROM_OUTSIDE: readonly KeyedControl[] = ['rateLimit', 'debounce', 'batch', 'singleton', 'throttle'];
const CONTROLS: Record<ExecutionMode, readonly KeyedControl[]> = {
  webhook: FROM_OUTSIDE,
  cli: FROM_OUTSIDE,
  trigger: ['debounce', 'batch', 'singleton', 'throttle'],
  error: ['debounce', 'batch', 'singleton', 'throttle'],
  integrated: ['singleton', 'throttle'],
  retry: ['throttle'],
  manual: [],
};

// A rerun skips debounce, where it would replace a newer event, and batching, where its idempotency keys would shift.
const RERUN_CONTROLS: readonly KeyedControl[] = ['rateLimit', 'singleton', 'throttle'];

type Admitted = Admission & { isRerun?: boolean };

/** Stores an event unless it is a duplicate or over a limit. A refusal changes nothing. */
export function admit(ledger: Ledger, received: Admission): AdmissionResult {
  const { deduplicate, replayOf } = received;
  if (ledger.config.deleted) return { outcome: 'stale' };
  const known = deduplicate && findDuplicate(ledger, deduplicate);
  if (known && known.outcome !== 'rerun') return known;
  const added = known?.links ?? (replayOf && { replayedKey: replayOf.key });
  const admission: Admitted = added
    ? { ...received, links: { ...received.links, ...added }, isRerun: Boolean(known) }
    : received;
  // The singleton would drop the rerun, or cancel a newer event for it. The sender tries again instead.
  const singletonKey = known && keyFor(ledger, admission, 'singleton');
  if (known && singletonKey !== undefined && findSingleton(ledger, singletonKey)) return known.postponed;
  if (!admission.links?.runBatch && !backlogCanTake(ledger, 1)) return { outcome: 'full' };

  const rateKey = keyFor(ledger, admission, 'rateLimit');
  const spent = rateKey === undefined ? undefined : spendRate(ledger, rateKey);
  if (spent && !spent.allowed) return { outcome: 'rateLimited', rate: spent.rate };

  const event = ledger.add(rowFor(ledger, admission));
  // The record is written first because flow control may end the event at once, and its answer belongs there.
  if (deduplicate) saveDedupeRecord(ledger, deduplicate, event.seq);
  if (replayOf && !replayOf.hasRun) recordReplay(ledger, replayOf, event);
  if (!known) noteRetryStarted(ledger, event);
  const joined = enterFlowControl(ledger, event);
  // A batch that is dropped before it runs leaves each of its events in the history by itself.
  const execution = joined.phase === 'ended' ? event : joined;
  if (deduplicate && execution !== event) saveDedupeRecord(ledger, deduplicate, execution.seq);
  if (deduplicate && asksForRetry(deduplicate.immediateStatus)) {
    const rerun = rerunOf(ledger, execution, event.intake?.batch !== undefined);
    updateDedupeRecord(ledger, deduplicate.key, [execution.seq], { rerun });
  }
  const accepted = { outcome: 'accepted', executionId: ledger.idOf(execution), rate: spent?.rate } as const;
  if (admission.ahead && takeAhead(ledger, execution, admission.ahead)) return { ...accepted, tookAhead: true };
  return { ...accepted, lease: admission.wantsLease ? leaseAtOnce(ledger, execution) : undefined };
}

/** Stores all runs of a batch or none. */
export function admitRuns(ledger: Ledger, request: RunBatchRequest, admissions: Admission[]): RunsResult {
  if (ledger.config.deleted) return { outcome: 'stale' };
  const first = request.key === null ? undefined : findRunBatch(ledger, { key: request.key });
  if (first)
    return first.fingerprint === request.fingerprint ? { outcome: 'duplicate', batch: first } : { outcome: 'conflict' };
  if (!backlogCanTake(ledger, admissions.length)) return { outcome: 'full' };
  openRunBatch(ledger, request, admissions.length);
  const results = admissions.map((admission) => admit(ledger, admission));
  const executionIds = results.flatMap((result) => (result.outcome === 'accepted' ? [result.executionId] : []));
  return { outcome: 'accepted', batch: noteRuns(ledger, request.id, executionIds) };
}

function backlogCanTake({ counters, bytes }: Ledger, events: number): boolean {
  return counters.rows + events <= LIMITS.backlogEvents && bytes < LIMITS.backlogBytes;
}

function keyFor(
  { config }: Ledger,
  { mode, keys, links, isRerun }: Admitted,
  control: KeyedControl,
): string | undefined {
  const controls = isRerun ? RERUN_CONTROLS : CONTROLS[links?.runBatch ? 'integrated' : mode];
  const settings = config.flow[control];
  if (!settings || !controls.includes(control)) return undefined;
  const key = keys[control] ?? '';
  const foundNothing = key === '' && Boolean(settings.key?.trim());
  return foundNothing && DROPPING_CONTROLS.includes(control) ? undefined : key;
}

function slotKeyFor({ config }: Ledger, { mode, keys, links }: Admission): string {
  if (mode === 'manual') return MANUAL_KEY;
  const level = links?.underOrdered && config.flow.concurrency?.ordered ? links.depth : 0;
  return concurrencyKey(keys.concurrency ?? '', level);
}

function rowFor(ledger: Ledger, admission: Admitted): Omit<Row, 'seq'> {
  const debounce = keyFor(ledger, admission, 'debounce');
  const batch = keyFor(ledger, admission, 'batch');
  const singleton = keyFor(ledger, admission, 'singleton');
  return {
    phase: 'queued',
    since: ledger.now,
    resident: false,
    queue: null,
    rank: 0 - (admission.keys.priority ?? 0),
    dueAt: null,
    key: slotKeyFor(ledger, admission),
    intake:
      (debounce ?? batch ?? singleton) === undefined ? null : { debounce, batch, singleton, bytes: admission.bytes },
    throttleKey: keyFor(ledger, admission, 'throttle') ?? null,
    singletonKey: null,
    dedupeKey: admission.deduplicate?.key ?? null,
    token: 0,
    checkpoint: 0,
    lane: null,
    leaseUntil: null,
    lostLeases: 0,
    retries: 0,
    deadline: null,
    mode: admission.mode,
    versionId: admission.versionId,
    origin: admission.origin ?? null,
    secret: admission.links?.secret ?? newSecret(),
    createdAt: Math.min(ledger.now, admission.ahead?.startedAt ?? ledger.now),
    startedAt: null,
    status: null,
    error: null,
    owesReply: admission.awaited,
    hadCallbacks: false,
    batch: null,
    wait: null,
    links: admission.links ?? null,
    deliveryId: admission.request?.deliveryId ?? null,
    resumption: null,
    reply: null,
    request: admission.request?.content ?? null,
    cursor: admission.state.cursor,
    journal: admission.state.journal,
  };
}
