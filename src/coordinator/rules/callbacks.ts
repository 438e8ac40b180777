import { and, eq } from 'drizzle-orm';
import type { Packed } from '../../store/packed.ts';
import { enqueue } from '../flow/slots.ts';
import type { CallbackRequest, CallbackResult, StoredWait, WaitStatus } from '../protocol.ts';
import { callbacks } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution, Row } from '../storage/table.ts';

type CallbackRow = typeof callbacks.$inferSelect;

/** Ends the wait that the callback is meant for, or stores the callback for a wait that is still to come. */
export function takeCallback(ledger: Ledger, request: CallbackRequest): CallbackResult {
  const execution = ledger.find(request.executionId);
  if (!execution || execution.phase === 'ended') return 'conflict';
  const { slot, fingerprint, resumption, keepAfter } = request;
  const earlier = readCallbacks(ledger, execution);
  const { node: waiting, callback } = execution.wait ?? {};
  const isRepeat = earlier.some((other) => other.fingerprint === fingerprint);

  // A callback that names no node found no open wait. A repeat of it must not end a wait that has opened since.
  if (callback?.slot === slot && (request.node === undefined ? !(isRepeat && keepAfter) : request.node === waiting)) {
    record(ledger, execution, earlier, { slot, fingerprint, usedBy: waiting });
    enqueue(ledger, execution, { wait: null, resumption, ...changesAfterCallback(execution, request) });
    return 'resumed';
  }

  const position = (callback ? waiting : earlier.findLast(({ usedBy }) => usedBy !== null)?.usedBy) ?? null;
  const hasEarlyCallback = earlier.some((other) => other.slot === slot && other.usedBy === null);
  if (isRepeat || hasEarlyCallback || (keepAfter && !keepAfter.includes(position))) return 'conflict';
  record(ledger, execution, earlier, { slot, fingerprint, resumption });
  ledger.executions.update(execution, changesAfterCallback(execution, request));
  return 'kept';
}

/** Prepares the execution to wait for a callback, and returns the callback's resumption if it arrived early. */
export function expectCallback(ledger: Ledger, execution: Execution, wait: StoredWait): Packed | undefined {
  const { links, secret } = execution;
  if (!links?.secret) ledger.executions.update(execution, { links: { ...links, secret } });
  const rows = readCallbacks(ledger, execution);
  const early = rows.find((request) => request.usedBy === null && request.slot === wait.callback?.slot);
  if (!early?.resumption) return undefined;
  // The row moves to the end, since the order of the used callbacks tells how far the execution has come.
  ledger.db
    .update(callbacks)
    .set({ resumption: null, usedBy: wait.node ?? '', number: nextNumber(rows) })
    .where(and(eq(callbacks.seq, early.seq), eq(callbacks.number, early.number)))
    .run();
  return early.resumption;
}

/** Closes a wait whose time is up, so that a late callback is not taken for an early one. */
export function closeCallback(ledger: Ledger, execution: Execution): void {
  const { node, callback } = execution.wait ?? {};
  if (!callback) return;
  const { slot } = callback;
  record(ledger, execution, readCallbacks(ledger, execution), { slot, fingerprint: slot, usedBy: node });
}

export function readWaitStatus(ledger: Ledger, execution: Execution): WaitStatus {
  const { secret, status, versionId, mode, wait } = execution;
  const closed = readCallbacks(ledger, execution).flatMap(({ slot, usedBy }) =>
    usedBy === null ? [] : [{ slot, node: usedBy }],
  );
  return { secret, status, versionId, mode, config: ledger.config, wait: wait ?? undefined, closed };
}

function readCallbacks(ledger: Ledger, { seq, hadCallbacks }: Execution): CallbackRow[] {
  return hadCallbacks
    ? ledger.db.select().from(callbacks).where(eq(callbacks.seq, seq)).orderBy(callbacks.number).all()
    : [];
}

function nextNumber(rows: CallbackRow[]): number {
  return (rows.at(-1)?.number ?? 0) + 1;
}

function record(
  ledger: Ledger,
  execution: Execution,
  earlier: CallbackRow[],
  request: Omit<typeof callbacks.$inferInsert, 'seq' | 'number'>,
): void {
  ledger.db
    .insert(callbacks)
    .values({ seq: execution.seq, number: nextNumber(earlier), ...request })
    .run();
  ledger.executions.update(execution, { hadCallbacks: true });
}

function changesAfterCallback(
  { links, owesReply }: Execution,
  { awaited, objectPrefixes = [] }: CallbackRequest,
): Partial<Row> {
  return {
    // The next reply is for this callback's sender, and must not be replayed to duplicates of the first request.
    ...(awaited && !owesReply && { owesReply: true, reply: null, dedupeKey: null }),
    ...(objectPrefixes.length > 0 && {
      links: { ...links, objectPrefixes: [...(links?.objectPrefixes ?? []), ...objectPrefixes] },
    }),
  };
}
