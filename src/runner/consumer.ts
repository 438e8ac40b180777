import { callCoordinator } from '../coordinator/client.ts';
import type { Env } from '../env.ts';
import { logProblem } from '../lib/log.ts';
import { within } from '../lib/time.ts';
import type { QueueMessage, Wake } from '../queue-messages.ts';
import { callDurableObject } from '../store/durable-objects.ts';
import type { Runner } from './runner.ts';

/** A lane that is busy computing answers late, and must not hold up the messages for the others. */
const HAND_OVER_MS = 250;

/** Hands each message to its Durable Object, and returns. */
export async function consume(batch: MessageBatch<QueueMessage>, env: Env, context: ExecutionContext): Promise<void> {
  const copies = Map.groupBy(batch.messages, ({ body }) => JSON.stringify(body));
  const handOvers = [...copies.values()].map(async ([message]) => {
    if (!message) return;
    const { body } = message;
    if (body.type === 'prune') {
      const { prune } = await import('../maintenance/retention/prune.ts');
      return prune(env, body).catch((error) => logProblem('sweep.failed', error));
    }
    // A dead letter has failed to reach its lane again and again. Its coordinator knows what is still to be done.
    const isDeadLetter = batch.queue.endsWith('-dead-letters');
    try {
      if (body.type === 'wake' && !isDeadLetter) await wakeRunner(env, body);
      else await callCoordinator(env, body.workflowId, (coordinator) => coordinator.revive());
    } catch (error) {
      logProblem('queue.undelivered', error, { workflowId: body.workflowId });
      message.retry();
    }
  });
  const all = Promise.all(handOvers);
  context.waitUntil(all);
  await within(HAND_OVER_MS, all);
}

/** The queue repeats a message that fails, so the call does not. */
function wakeRunner(env: Env, message: Wake): Promise<void> {
  return callDurableObject(
    () => env.RUNNERS.getByName(`${message.workflowId}/${message.lane}`),
    (runner: Runner) => runner.wake(message),
    { name: 'The runner', repeatable: false },
  );
}
