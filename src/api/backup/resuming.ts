import { gt } from 'drizzle-orm';
import { z } from 'zod';
import { callCoordinator } from '../../coordinator/client.ts';
import { callCourier } from '../../delivery/client.ts';
import type { Env } from '../../env.ts';
import { mapConcurrently } from '../../lib/pool.ts';
import { moveRestore, readRestore } from '../../store/backup/restore-state.ts';
import { d1, database } from '../../store/database.ts';
import { subscriptions } from '../../store/schema/subscriptions.ts';
import { workflows } from '../../store/schema/workflows.ts';
import { announce } from '../announce.ts';
import { ApiError } from '../errors.ts';
import { decodeCursor, encodeCursor } from '../paging.ts';
import { route } from '../route.ts';

const AT_ONCE = 50;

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
    const ofWorkflows = await resumeWorkflows(env, after.workflow);
    const ofSubscriptions = await resumeSubscriptions(env, after.subscription);
    const next = {
      workflow: ofWorkflows.at(-1) ?? after.workflow,
      subscription: ofSubscriptions.at(-1) ?? after.subscription,
    };
    const isDone = Math.max(ofWorkflows.length, ofSubscriptions.length) < AT_ONCE;
    if (isDone) await moveRestore(env, 'resumed');
    return {
      workflows: ofWorkflows.length,
      subscriptions: ofSubscriptions.length,
      nextCursor: isDone ? null : encodeCursor(next),
    };
  },
});

async function resumeWorkflows(env: Env, after: string): Promise<string[]> {
  const db = await database(env);
  const rows = await d1(
    db.select().from(workflows).where(gt(workflows.id, after)).orderBy(workflows.id).limit(AT_ONCE),
  );
  // D1 was read after the coordinators, and may hold a later revision.
  await announce(env, rows);
  await mapConcurrently(rows, ({ id }) => callCoordinator(env, id, (coordinator) => coordinator.setPaused(false)));
  return rows.map(({ id }) => id);
}

async function resumeSubscriptions(env: Env, after: string): Promise<string[]> {
  const { id } = subscriptions;
  const db = await database(env);
  const rows = await d1(db.select({ id }).from(subscriptions).where(gt(id, after)).orderBy(id).limit(AT_ONCE));
  await mapConcurrently(rows, (row) => callCourier(env, row.id, (courier) => courier.setPaused(false)));
  return rows.map((row) => row.id);
}
