// The platform abandons an alarm that fails six times, and the history may not show the work that this strands. So the
// cron trigger revives every coordinator and courier in turn.

import { gt, isNull, or } from 'drizzle-orm';
import { callCoordinator } from '../coordinator/client.ts';
import { callCourier } from '../delivery/client.ts';
import type { Env } from '../env.ts';
import { logProblem } from '../lib/log.ts';
import { mapConcurrently } from '../lib/pool.ts';
import { DAY_MS } from '../lib/time.ts';
import { d1, database } from '../store/database.ts';
import { subscriptions } from '../store/schema/subscriptions.ts';
import { workflows } from '../store/schema/workflows.ts';
import { SWEEP_EVERY_MS } from './schedule.ts';

/** For each Durable Object class, so that a sweep's cost does not grow with their number. */
const MAX_PER_SWEEP = 200;
const WATCH_DELETED_MS = 7 * DAY_MS;
const CONCURRENCY = 3;

export async function reviveCoordinators(env: Env, now: number): Promise<void> {
  const mayHaveWork = or(isNull(workflows.deletedAt), gt(workflows.deletedAt, now - WATCH_DELETED_MS));
  const db = await database(env);
  const all = await d1(db.select({ id: workflows.id }).from(workflows).where(mayHaveWork).orderBy(workflows.id));
  await reviveInTurn(all, now, (id) => callCoordinator(env, id, (coordinator) => coordinator.revive()));
}

export async function reviveCouriers(env: Env, now: number): Promise<void> {
  const db = await database(env);
  const all = await d1(db.select({ id: subscriptions.id }).from(subscriptions).orderBy(subscriptions.id));
  await reviveInTurn(all, now, (id) => callCourier(env, id, (courier) => courier.refresh()));
}

async function reviveInTurn(
  all: { id: string }[],
  now: number,
  revive: (id: string) => Promise<unknown>,
): Promise<void> {
  const turn = Math.floor(now / SWEEP_EVERY_MS) % Math.max(1, Math.ceil(all.length / MAX_PER_SWEEP));
  const due = all.slice(turn * MAX_PER_SWEEP, (turn + 1) * MAX_PER_SWEEP);
  await mapConcurrently(due, ({ id }) => revive(id).catch((error) => logProblem('sweep.unheard', error, { id })), {
    concurrency: CONCURRENCY,
  });
}
