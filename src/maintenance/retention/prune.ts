import { sendToQueue } from '../../coordinator/queue.ts';
import type { Env } from '../../env.ts';
import type { Cutoff, Pruning } from '../../queue-messages.ts';
import { isPausedByRestore } from '../../store/backup/restore-state.ts';
import { pruneRequests } from '../../store/requests.ts';
import { createdAtOf } from '../../workflow/ids.ts';
import { isFirstSweepOfHour } from '../schedule.ts';
import { FILES_KEPT_MS, findCutoff, pruneOld, pruneUnsaved } from './executions.ts';
import { retentionOf } from './settings.ts';
import { pruneDeletedWorkflows, pruneVersions } from './workflows.ts';

/** With the size of a batch, this keeps three parts inside one invocation's 1,000 queries and 10,000 subrequests. */
const BATCHES_IN_A_ROW = 3;
/** A queue's consumer may work for 30 s after it has returned. */
const WORK_FOR_MS = 10_000;

const PARTS = {
  old: pruneOld,
  unsaved: pruneUnsaved,
  requests: async (env: Env, { endedBefore }: Cutoff) => ((await pruneRequests(env, endedBefore)) ? '' : undefined),
};

/** For the cron trigger. */
export async function applyRetention(env: Env, now: number): Promise<void> {
  // During a restore, partly restored data would look unused.
  if (await isPausedByRestore(env)) return;
  const retention = retentionOf(env);
  const { isFull, ...cutoff } = await findCutoff(env, retention, now);
  const oldestKeptAt = isFull ? createdAtOf(cutoff.below) : 0;
  const begin = (part: Pruning['part'], endedBefore: number): Promise<void> =>
    prune(env, { v: 1, type: 'prune', part, cutoff: { ...cutoff, endedBefore }, after: '' });
  await begin('old', cutoff.endedBefore);
  await begin('unsaved', now - FILES_KEPT_MS);
  await begin('requests', Math.max(cutoff.endedBefore, oldestKeptAt));
  if (!isFirstSweepOfHour(now)) return;
  await pruneVersions(env, now, retention.maxAgeMs);
  await pruneDeletedWorkflows(env, now);
}

export async function prune(env: Env, pruning: Pruning): Promise<void> {
  const until = Date.now() + WORK_FOR_MS;
  let after: string | undefined = pruning.after;
  for (let batches = 0; after !== undefined && batches < BATCHES_IN_A_ROW && Date.now() < until; batches++) {
    after = await PARTS[pruning.part](env, pruning.cutoff, after);
  }
  if (after !== undefined) await sendToQueue(env, [{ ...pruning, after }]);
}
