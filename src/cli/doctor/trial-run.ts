import { setTimeout as sleep } from 'node:timers/promises';
import { type Execution, failureOf, hasEnded } from '../events/execution.ts';
import type { Instance } from '../instance.ts';
import { progress } from '../output.ts';
import { type Finding, fault, ok, READ_THE_LOG } from './finding.ts';

const NAME = 'Trial run';
const TIMEOUT_SECONDS = 45;
const POLL_MS = 250;

const TRIAL = {
  name: 'weir doctor',
  nodes: [
    { name: 'Start', type: 'n8n-nodes-base.manualTrigger', typeVersion: 1 },
    { name: 'Code', type: 'n8n-nodes-base.code', typeVersion: 2, parameters: { jsCode: 'return [{ sum: 1 + 1 }];' } },
  ],
  connections: { Start: { main: [[{ node: 'Code', type: 'main', index: 0 }]] } },
};

/** Only a run shows that the queue has its consumer, and that the Durable Objects and the sandbox work. */
export async function trialRun(instance: Instance): Promise<Finding> {
  const { id } = await instance.call<{ id: string }>('POST', '/workflows', TRIAL);
  try {
    const startedAt = Date.now();
    const { executionId } = await instance.call<{ executionId: string }>('POST', `/workflows/${id}/run`, {});
    const show = progress();
    while (Date.now() - startedAt < TIMEOUT_SECONDS * 1000) {
      const execution = await instance.call<Execution>('GET', `/executions/${executionId}`);
      if (execution.status === 'success')
        return ok(NAME, `A workflow ran through the queue in ${Date.now() - startedAt} ms.`);
      if (hasEnded(execution))
        return fault(NAME, `It ended as ${execution.status}. ${failureOf(execution)}`, READ_THE_LOG);
      show(`The trial run is ${execution.status}.`);
      await sleep(POLL_MS);
    }
    return fault(
      NAME,
      `It did not end within ${TIMEOUT_SECONDS} s.`,
      'Check with "wrangler queues list" that the queue has this Worker as its consumer, and deploy again. A used-up WEIR_CONCURRENCY_LIMIT holds a run back too.',
    );
  } finally {
    await instance.call('DELETE', `/workflows/${id}`);
  }
}
