// Events are derived from the execution's journal, so they can be replayed for as long as the execution is kept.
import { callCoordinator } from '../../coordinator/client.ts';
import { ENDING_EVENTS } from '../../coordinator/rules/events.ts';
import type { Env } from '../../env.ts';
import { summariesOf } from '../../execution/node-runs.ts';
import { streamOf } from '../../formats/streams.ts';
import { isoTime } from '../../lib/time.ts';
import { readHistory } from '../../store/history.ts';
import { loadState } from '../../store/saved-state.ts';
import type { ExecutionRecord } from '../../store/schema/history.ts';
import type { EventType } from '../../workflow/events.ts';
import { route } from '../route.ts';
import { requireExecution } from './find.ts';

const KEEP_ALIVE_MS = 15_000;
/** The stream closes after this many polls, within one invocation's subrequest limit, and the client resumes. */
const MAX_POLLS = 200;
const LAST_ID = 'end';

interface StreamedEvent {
  /** A node run's id is a whole number. An event after that run has the id `<number>.<time>`. */
  id: string;
  type: EventType;
  data: object;
}

export const executionEventsRoute = route({
  method: 'GET',
  path: '/executions/:id/events',
  summary: 'Follow an execution as server-sent events, resuming after Last-Event-ID',
  scope: 'execution:read',
  async handle({ env, request, params }) {
    const execution = await requireExecution(env, params.id);
    const lastId = request.headers.get('last-event-id') ?? '';
    // 204 is how a server tells an EventSource not to come back.
    if (lastId === LAST_ID) return new Response(null, { status: 204 });
    const headers = { 'content-type': 'text/event-stream', 'cache-control': 'no-store, no-transform' };
    return new Response(streamOf(follow(env, execution, lastId)), { headers });
  },
});

async function* follow(env: Env, first: ExecutionRecord, lastId: string): AsyncGenerator<Uint8Array> {
  const { id: executionId, workflowId } = first;
  let [execution, mark, seen]: [ExecutionRecord | undefined, string, string] = [first, '', lastId];
  yield Buffer.from('retry: 1000\n\n');
  for (let poll = 0; poll < MAX_POLLS; poll++) {
    for (const { id, type, data } of execution ? await loadEvents(env, execution) : []) {
      if (!follows(id, seen)) continue;
      seen = id;
      yield Buffer.from(
        `id: ${id}\nevent: ${type}\ndata: ${JSON.stringify({ type, data: { workflowId, executionId, ...data } })}\n\n`,
      );
    }
    if (seen === LAST_ID) return;
    const known = mark;
    const change = await callCoordinator(
      env,
      workflowId,
      (coordinator) => coordinator.awaitChange(executionId, known, KEEP_ALIVE_MS),
      { waitMs: KEEP_ALIVE_MS },
    );
    execution = change === 'gone' ? await readHistory(env, executionId) : change?.record;
    if (change === 'gone' && !execution?.stoppedAt) return;
    if (change === undefined) yield Buffer.from(': waiting\n\n');
    else if (change !== 'gone') mark = change.mark;
  }
}

async function loadEvents(env: Env, execution: ExecutionRecord): Promise<StreamedEvent[]> {
  const { status, startedAt, stoppedAt, hold, error } = execution;
  const runs = summariesOf(await loadState(env.BUCKET, execution), 0);
  const events: StreamedEvent[] = runs.map(({ index, ...run }) => ({
    id: String(index + 1),
    type: 'node.completed',
    data: run,
  }));
  if (startedAt !== null)
    events.unshift({ id: '0', type: 'execution.started', data: { startedAt: isoTime(startedAt) } });
  if (status === 'waiting' && hold) {
    const data = { node: hold.node, reason: hold.message, until: isoTime(hold.until) };
    events.push({ id: `${events.at(-1)?.id ?? 0}.${hold.since}`, type: 'execution.waiting', data });
  }
  if (status !== 'new' && status !== 'running' && status !== 'waiting') {
    events.push({
      id: LAST_ID,
      type: ENDING_EVENTS[status],
      data: { status, stoppedAt: isoTime(stoppedAt), error: error ?? undefined },
    });
  }
  return events;
}

function follows(id: string, seen: string): boolean {
  const [run = 0, time = 0] = id.split('.').map(Number);
  const [seenRun = 0, seenTime = 0] = seen.split('.').map(Number);
  if (id === LAST_ID || seen === '' || Number.isNaN(seenRun)) return true;
  return run > seenRun || (run === seenRun && time > seenTime);
}
