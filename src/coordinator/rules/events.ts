// Outgoing events are a log that is read in order. One outbox message publishes the whole log.

import { lte, sql } from 'drizzle-orm';
import { isoTime } from '../../lib/time.ts';
import type { EventType } from '../../workflow/events.ts';
import type { JsonObject } from '../../workflow/json.ts';
import type { Alert } from '../../workflow/subscription.ts';
import type { Ending, LoggedEvent, NodeRunSummary, StoredEvent, StoredWait } from '../protocol.ts';
import { events } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import type { Execution } from '../storage/table.ts';
import { addToOutbox } from './outbox.ts';

const EVENTS_AT_ONCE = 100;
/** One call returns 32 MiB at most, and a task's event may be half of one. */
const CHARACTERS_AT_ONCE = 4_000_000;

export const ENDING_EVENTS = {
  success: 'execution.completed',
  error: 'execution.failed',
  crashed: 'execution.failed',
  canceled: 'execution.canceled',
} as const;

function isSubscribed({ config }: Ledger, type: EventType): boolean {
  return config.events?.includes(type) === true;
}

/** Writes an event in the transaction that causes it, unless nobody would get it. */
export function record(ledger: Ledger, event: StoredEvent): void {
  if (!event.callback && !isSubscribed(ledger, event.type)) return;
  const wasEmpty = !hasEvents(ledger);
  ledger.db.insert(events).values({ event }).run();
  if (wasEmpty) addToOutbox(ledger, { kind: 'publishEvents', workflowId: ledger.config.workflowId });
}

/** Adds another outbox message if the one just acknowledged has left events unpublished. */
export function republishRest(ledger: Ledger): void {
  if (hasEvents(ledger)) addToOutbox(ledger, { kind: 'publishEvents', workflowId: ledger.config.workflowId });
}

export function recordExhausted(ledger: Ledger, event: StoredEvent, { workflowId, email }: Alert = {}): void {
  record(ledger, event);
  if (workflowId) addToOutbox(ledger, { kind: 'alertByWorkflow', workflowId, event });
  if (email) addToOutbox(ledger, { kind: 'alertByEmail', email, event });
}

function hasEvents(ledger: Ledger): boolean {
  return ledger.db.select({ number: events.number }).from(events).limit(1).get() !== undefined;
}

/** Removes the events that have been handed to their couriers, and gives the next. */
export function takeNextEvents(ledger: Ledger, handedOver: number): LoggedEvent[] {
  ledger.db.delete(events).where(lte(events.number, handedOver)).run();
  const sizes = ledger.db.select({ number: events.number, size: sql<number>`length(${events.event})` }).from(events);
  let [characters, last] = [0, 0];
  for (const { number, size } of sizes.orderBy(events.number).limit(EVENTS_AT_ONCE).all()) {
    if (characters > CHARACTERS_AT_ONCE) break;
    [characters, last] = [characters + size, number];
  }
  return ledger.db.select().from(events).where(lte(events.number, last)).orderBy(events.number).all();
}

export function emitStart(ledger: Ledger, execution: Execution): void {
  emit(ledger, execution, 'execution.started', () => ({ status: 'running' }));
}

export function emitNodeRuns(ledger: Ledger, execution: Execution, runs: NodeRunSummary[]): void {
  // A report may come twice, so the event is named by the run and not by the time.
  for (const { index, ...run } of runs)
    emit(ledger, execution, 'node.completed', () => run, { name: `${execution.retries}.${index}` });
}

export function emitWait(ledger: Ledger, execution: Execution, { node, reason, until, callback }: StoredWait): void {
  const name = String(execution.token);
  const facts = { status: 'waiting', node: node ?? null };
  emit(ledger, execution, 'execution.waiting', () => ({ ...facts, reason, until: isoTime(until) }), { name });
  if (callback?.kind !== 'task' && callback?.kind !== 'approval') return;
  emit(ledger, execution, 'task.requested', () => ({ ...callback.details, ...facts, kind: callback.kind }), { name });
}

export function emitEnding(ledger: Ledger, execution: Execution, { status, error, outputs }: Ending): void {
  const { startedAt, links } = execution;
  const describe = (): JsonObject => ({
    status,
    stoppedAt: isoTime(ledger.now),
    durationMs: startedAt === null ? null : Math.max(0, ledger.now - startedAt),
    ...(error && { error: JSON.parse(JSON.stringify(error)) }),
  });
  emit(ledger, execution, ENDING_EVENTS[status], describe, { outputs, callback: links?.callback });
}

function emit(
  ledger: Ledger,
  execution: Execution,
  type: EventType,
  describe: () => JsonObject,
  { name = '', ...rest }: { name?: string } & Pick<StoredEvent, 'outputs' | 'callback'> = {},
): void {
  if (!rest.callback && !isSubscribed(ledger, type)) return;
  const { mode, createdAt, startedAt, links, origin } = execution;
  const executionId = ledger.idOf(execution);
  const data = {
    workflowId: ledger.config.workflowId,
    executionId,
    mode,
    createdAt: isoTime(createdAt),
    startedAt: isoTime(startedAt),
    metadata: links?.metadata ?? null,
    ...describe(),
  };
  const quiet = links?.handlesError;
  record(ledger, {
    id: `${executionId} ${type} ${name}`,
    type,
    at: ledger.now,
    data,
    origin: origin ?? undefined,
    hops: links?.hops,
    quiet,
    ...rest,
  });
}
