import { gt } from 'drizzle-orm';
import { z } from 'zod';
import { callCoordinator } from '../../coordinator/client.ts';
import { callCourier } from '../../delivery/client.ts';
import type { Env } from '../../env.ts';
import { mapConcurrently } from '../../lib/pool.ts';
import { readRestore, setRestoreState } from '../../store/backup/restore-state.ts';
import { d1, database } from '../../store/database.ts';
import { subscriptions } from '../../store/schema/subscriptions.ts';
import { workflows } from '../../store/schema/workflows.ts';
import { announce } from '../announce.ts';
import { ApiError } from '../errors.ts';
import { decodeCursor, encodeCursor } from '../paging.ts';
import { route } from '../route.ts';

const PAGE_SIZE = 50;

const position = z.object({ workflow: z.string(), subscription: z.string() });

export const resumeRoute = route({
  method: 'POST',
  path: '/restore/resume',
  summary: 'Let a restored instance run and send; repeat it with the cursor until there is none',
  scope: 'backup:restore',
  body: z.strictObject({ cursor: z.string().nullish() }),
  async handle({ env, body }) {
    const state = (await readRestore(env))?.state;
    if (!state) throw new ApiError(409, 'not_paused', 'This instance was not restored, so it is not paused.');
    if (state === 'writing') {
      throw new ApiError(409, 'restore_unfinished', 'The restore is not complete. Run "weir restore" again first.');
    }
    const after = body.cursor ? decodeCursor(body.cursor, position) : { workflow: '', subscription: '' };
    const workflowIds = await resumeWorkflows(env, after.workflow);
    const subscriptionIds = await resumeSubscriptions(env, after.subscription);
    const next = {
      workflow: workflowIds.at(-1) ?? after.workflow,
      subscription: subscriptionIds.at(-1) ?? after.subscription,
    };
    const isDone = Math.max(workflowIds.length, subscriptionIds.length) < PAGE_SIZE;
    if (isDone) await setRestoreState(env, 'resumed');
    return {
      workflows: workflowIds.length,
      subscriptions: subscriptionIds.length,
      nextCursor: isDone ? null : encodeCursor(next),
    };
  },
});

async function resumeWorkflows(env: Env, after: string): Promise<string[]> {
  const db = await database(env);
  const rows = await d1(
    db.select().from(workflows).where(gt(workflows.id, after)).orderBy(workflows.id).limit(PAGE_SIZE),
  );
  // D1 was read after the coordinators, and may hold a later revision.
  await announce(env, rows);
  await mapConcurrently(rows, ({ id }) => callCoordinator(env, id, (coordinator) => coordinator.setPaused(false)));
  return rows.map(({ id }) => id);
}

async function resumeSubscriptions(env: Env, after: string): Promise<string[]> {
  const { id } = subscriptions;
  const db = await database(env);
  const rows = await d1(db.select({ id }).from(subscriptions).where(gt(id, after)).orderBy(id).limit(PAGE_SIZE));
  await mapConcurrently(rows, (row) => callCourier(env, row.id, (courier) => courier.setPaused(false)));
  return rows.map((row) => row.id);
}
