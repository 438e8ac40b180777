import type { Env } from '../env.ts';
import type { QueueMessage } from '../queue-messages.ts';

const MESSAGES_IN_A_BATCH = 100;

export async function sendToQueue(env: Env, messages: QueueMessage[]): Promise<void> {
  for (let from = 0; from < messages.length; from += MESSAGES_IN_A_BATCH) {
    await env.QUEUE.sendBatch(messages.slice(from, from + MESSAGES_IN_A_BATCH).map((body) => ({ body })));
  }
}
