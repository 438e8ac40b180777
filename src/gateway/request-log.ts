import { logProblem } from '../lib/log.ts';
import { sleep } from '../lib/time.ts';
import { type RequestRow, saveRequest } from '../store/requests.ts';
import { timeOrderedId } from '../workflow/ids.ts';
import type { Declined } from './answers/declined.ts';
import type { RawBody } from './body/chunks.ts';
import type { RequestContext } from './request-context.ts';
import type { Spool } from './spool.ts';
import { type Envelope, packRequest } from './verified-request.ts';

const WINDOW_MS = 60_000;
const SAMPLES_IN_WINDOW = 10;
const TALLY_DELAY_MS = 2000;
const REASON_CHARACTERS = 2000;

export interface Entry {
  declined: Declined;
  workflowId: string | undefined;
  request: Envelope & { body?: RawBody };
  spool: Spool;
}

interface Tally {
  seen: number;
  unwritten: number;
  /** When the request that is to write the count began to wait. */
  waitingSince?: number;
  /** The row that stands for all but the samples. */
  row?: RequestRow;
}

/** Writes what started nothing. Of each kind of refusal it writes a few a minute, and one row that counts the rest. */
export class RequestLog {
  #windowStart = 0;
  #tallies = new Map<string, Tally>();

  /** Takes over the spool: its objects stay with the row or are removed. */
  async write(context: RequestContext, entry: Entry): Promise<void> {
    const { declined, spool } = entry;
    const tally = declined.mustKeep || declined.outcome === 'duplicate' ? undefined : this.#tallyOf(entry);
    const isSample = !tally || ++tally.seen <= SAMPLES_IN_WINDOW;
    if (!isSample) count(context, entry, tally);
    else
      await saveRequest(
        context.env,
        rowOf(entry, await packRequest(entry.request, spool), entry.request.body && spool.prefix),
      );
    if (!isSample || !entry.request.body) await spool.discard();
  }

  #tallyOf({ workflowId, declined: { code, reason } }: Entry): Tally {
    if (Date.now() - this.#windowStart >= WINDOW_MS) [this.#windowStart, this.#tallies] = [Date.now(), new Map()];
    // Only a guard's reasons are free of what the sender wrote, and so few in number.
    const kind = `${workflowId} ${code} ${code === 'unauthorized' ? reason.replace(/\d+/g, '') : ''}`;
    const tally = this.#tallies.get(kind) ?? { seen: 0, unwritten: 0 };
    this.#tallies.set(kind, tally);
    return tally;
  }
}

export function reportFailure(error: unknown): void {
  logProblem('requestLog.failed', error);
}

function count({ env, ctx }: RequestContext, entry: Entry, tally: Tally): void {
  const { method, path } = entry.request;
  tally.row ??= { ...rowOf(entry, JSON.stringify({ v: 1, method, path, query: '', headers: {} })), deliveryId: null };
  tally.unwritten++;
  if (Date.now() - (tally.waitingSince ?? 0) < 5 * TALLY_DELAY_MS) return;
  tally.waitingSince = Date.now();
  const { row } = tally;
  const written = sleep(TALLY_DELAY_MS).then(() => {
    const count = tally.unwritten;
    Object.assign(tally, { unwritten: 0, waitingSince: undefined });
    return saveRequest(env, { ...row, count });
  });
  ctx.waitUntil(written.catch(reportFailure));
}

function rowOf({ declined, workflowId }: Entry, request: string, objectPrefix?: string): RequestRow {
  const { outcome, response, code, reason, deliveryId = null, executionId = null } = declined;
  return {
    id: timeOrderedId(),
    workflowId: workflowId ?? null,
    createdAt: Date.now(),
    outcome,
    status: response.status,
    code,
    reason: reason.slice(0, REASON_CHARACTERS),
    count: 1,
    deliveryId,
    executionId,
    request,
    objectPrefix: objectPrefix ?? null,
  };
}
