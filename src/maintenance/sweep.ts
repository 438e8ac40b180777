// The platform gives up an alarm that fails six times, and the history may know nothing of what that leaves behind.
// So the cron trigger visits every object in turn.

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

/** Of each kind, so that a sweep's cost does not grow with their number. */
const OBJECTS_IN_A_SWEEP = 200;
const WATCH_DELETED_MS = 7 * DAY_MS;
const AT_ONCE = 3;

export async function reviveCoordinators(env: Env, now: number): Promise<void> {
  const mayHaveWork = or(isNull(workflows.deletedAt), gt(workflows.deletedAt, now - WATCH_DELETED_MS));
  const db = await database(env);
  const all = await d1(db.select({ id: workflows.id }).from(workflows).where(mayHaveWork).orderBy(workflows.id));
  await visitInTurn(all, now, (id) => callCoordinator(env, id, (coordinator) => coordinator.revive()));
}

export async function reviveCouriers(env: Env, now: number): Promise<void> {
  const db = await database(env);
  const all = await d1(db.select({ id: subscriptions.id }).from(subscriptions).orderBy(subscriptions.id));
  await visitInTurn(all, now, (id) => callCourier(env, id, (courier) => courier.refresh()));
}

async function visitInTurn(all: { id: string }[], now: number, visit: (id: string) => Promise<unknown>): Promise<void> {
  const turn = Math.floor(now / SWEEP_EVERY_MS) % Math.max(1, Math.ceil(all.length / OBJECTS_IN_A_SWEEP));
  const due = all.slice(turn * OBJECTS_IN_A_SWEEP, (turn + 1) * OBJECTS_IN_A_SWEEP);
  await mapConcurrently(due, ({ id }) => visit(id).catch((error) => logProblem('sweep.unheard', error, { id })), {
    concurrency: AT_ONCE,
  });
}
