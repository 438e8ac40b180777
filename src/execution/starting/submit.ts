import { callCoordinator } from '../../coordinator/client.ts';
import type { Lease, RateStanding, Refusal, Report } from '../../coordinator/protocol.ts';
import { beginState } from '../../engine/state.ts';
import type { Room } from '../../lib/memory-budget.ts';
import { unpack } from '../../store/packed.ts';
import type { WorkflowConfig } from '../../workflow/config.ts';
import type { Reply } from '../../workflow/items.ts';
import { Attempt } from '../attempt.ts';
import { awaitReply, responseTimeoutMs } from './await-reply.ts';
import { Carpool } from './carpool.ts';
import { gatewayDriver } from './gateway-driver.ts';
import { runAhead } from './run-ahead.ts';
import { type Event, type Place, startExecution } from './start.ts';

type Gateway = Place & Required<Pick<Place, 'ctx'>> & { room: Room };

const reports = new Carpool<Report, boolean>();

export type Verdict =
  /** An awaited event without a `reply` has outlasted the response timeout, and goes on. */
  | { outcome: 'accepted'; executionId: string; rate?: RateStanding; reply?: Reply }
  | { outcome: 'duplicate'; executionId: string; reply?: Reply }
  | Refusal;

/** Commits an event and, if its sender waits, gets the answer. It throws only when the event may not be stored. */
export async function submit(place: Gateway, config: WorkflowConfig, event: Event): Promise<Verdict> {
  // A sender that hangs up must not end the request between the lease and its report.
  const running = admitAndRun(place, config, event);
  if (event.awaited) place.ctx.waitUntil(running.catch(() => undefined));
  const verdict = await running;
  if (verdict.outcome === 'accepted') {
    // The answer may be long in coming, and the lane that makes it needs the room.
    event.start.items = [];
    place.room.release();
  }
  if (verdict.outcome !== 'accepted' || !event.awaited || event.fetchesAnswer || verdict.reply || config.paused)
    return verdict;
  const timeoutMs = await responseTimeoutMs(place.env, event.versionId);
  return { ...verdict, reply: await awaitReply(place.env, verdict.executionId, timeoutMs) };
}

async function admitAndRun(place: Gateway, config: WorkflowConfig, event: Event): Promise<Verdict> {
  const wantsLease = event.awaited && !event.fetchesAnswer;
  const early = wantsLease ? await runAhead(place, config, event) : undefined;
  const result = await startExecution(place, config, event, { wantsLease, ...early });
  if (result.outcome === 'duplicate') {
    const { reply } = result;
    // A large answer goes when its execution is pruned, and then the duplicate is simply acknowledged.
    const acknowledged: Reply = { status: 200, headers: [] };
    return {
      ...result,
      reply: reply ? await unpack<Reply>(place.env.BUCKET, reply).catch(() => acknowledged) : undefined,
    };
  }
  if (result.outcome !== 'accepted') return result;
  const { lease, tookAhead, ...accepted } = result;
  if (tookAhead) return { ...accepted, reply: early?.reply };
  return lease ? { ...accepted, reply: await runHere(place, config, lease, event) } : accepted;
}

async function runHere(
  { env, ctx }: Gateway,
  { workflowId }: WorkflowConfig,
  lease: Lease,
  event: Event,
): Promise<Reply | undefined> {
  const exchange = async (all: Report[]): Promise<boolean[]> =>
    (await callCoordinator(env, workflowId, (coordinator) => coordinator.exchange({ reports: all }))).held;
  const attempt = new Attempt(
    env,
    lease,
    gatewayDriver((report) => reports.ride(ctx, workflowId, report, exchange)),
  );
  await attempt.run(event.state ?? beginState([event.start]));
  return attempt.reply;
}
