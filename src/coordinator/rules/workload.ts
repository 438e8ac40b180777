// What an operator sees of a coordinator. A backlog is counted in an index, and its rows are never read.
import { and, count, gte, inArray, isNotNull, lt, min, or, type SQL, sql } from 'drizzle-orm';
import { queues, rangeOf } from '../flow/queues.ts';
import { addUp, type Totals } from '../history/totals.ts';
import { executions, outbox } from '../schema.ts';
import type { Ledger } from '../storage/ledger.ts';
import { isResident } from '../storage/table.ts';

/** A resumed execution queues again in its arrival order, so the first to arrive need not have queued longest. */
const FIRST_ARRIVALS = 1000;

export interface Workload {
  /** Executions that wait to start or resume, grouped by what holds them back. */
  backlog: { queued: number; throttled: number; gathering: number };
  /** When the longest current wait for a slot, the throttle or a runner began. */
  oldestQueuedAt: number | null;
  running: number;
  waiting: number;
  /** Ended, and not yet in the history. */
  unarchived: number;
  errands: number;
  /** `lane` is null for the executions that gateways run themselves. */
  lanes: { lane: number | null; running: number }[];
  storedBytes: number;
  accepted: number;
  totals: Totals;
}

export function readWorkload(ledger: Ledger): Workload {
  const { db, counters } = ledger;
  const active = [...ledger.executions.active.values()];
  const ready = active.filter(({ phase }) => phase === 'ready');
  const running = active.filter(({ phase }) => phase === 'running');
  const countRows = (condition: SQL | undefined): number =>
    db.select({ rows: count() }).from(executions).where(condition).get()?.rows ?? 0;
  const backlog = {
    queued: countRows(isIn(queues.slot)) + ready.length,
    throttled: countRows(isIn(queues.throttle)),
    gathering: countRows(or(isIn(queues.debounce), isIn(queues.openBatch), isIn(queues.batchMembers))),
  };
  const unarchived = countRows(isResident) - active.length;
  const times = [
    ...ready.map(({ since }) => since),
    ...[queues.slot, queues.throttle].flatMap((queue) => readOldestSince(ledger, queue)),
  ];
  const totals = addUp(counters.totals, []);
  return {
    backlog,
    oldestQueuedAt: times.length > 0 ? Math.min(...times) : null,
    running: running.length,
    waiting: counters.rows - sum(Object.values(backlog)) - running.length - unarchived,
    unarchived,
    errands: db.select({ rows: count() }).from(outbox).get()?.rows ?? 0,
    lanes: [...Map.groupBy(running, ({ lane }) => lane)]
      .map(([lane, held]) => ({ lane, running: held.length }))
      .sort((a, b) => (a.lane ?? -1) - (b.lane ?? -1)),
    storedBytes: ledger.bytes,
    accepted: counters.rows + sum(Object.values(totals.ended)),
    totals,
  };
}

function isIn(queue: (key: string) => string): SQL | undefined {
  const [from, to] = rangeOf(queue);
  return and(isNotNull(executions.queue), gte(executions.queue, from), lt(executions.queue, to));
}

function readOldestSince({ db }: Ledger, queue: (key: string) => string): number[] {
  // The plus keeps SQLite from walking the table for the sake of its order.
  const first = db
    .select({ seq: executions.seq })
    .from(executions)
    .where(isIn(queue))
    .orderBy(sql`+${executions.seq}`)
    .limit(FIRST_ARRIVALS);
  const since = db
    .select({ at: min(executions.since) })
    .from(executions)
    .where(inArray(executions.seq, first))
    .get()?.at;
  return typeof since === 'number' ? [since] : [];
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
