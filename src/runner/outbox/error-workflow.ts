import type { OutboxMessageOf, OutboxResult } from '../../coordinator/protocol.ts';
import { type Env, publicUrlOf } from '../../env.ts';
import { workflowIdOf } from '../../execution/host/facts.ts';
import { logProblem } from '../../lib/log.ts';
import { loadVersion } from '../../store/versions.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { findHandler, startOnce } from './start-once.ts';

export async function startErrorWorkflow(
  env: Env,
  message: OutboxMessageOf<'startErrorWorkflow'>,
): Promise<OutboxResult> {
  const { workflowId, failed, origin, hops } = message;
  const { executionId, error, mode, retryOf } = failed;
  const handler = await findHandler(env, workflowId, ['error']);
  if (!handler) {
    logProblem('errorWorkflow.missing', 'It does not exist or has no Error Trigger.', { workflowId, executionId });
    return undefined;
  }
  const { name, nodes } = await loadVersion(env, failed.versionId);
  const { id, type, typeVersion } = nodes.find((candidate) => candidate.name === error.node) ?? {};
  const json: JsonObject = {
    execution: {
      id: executionId,
      url: `${publicUrlOf(env, origin)}/executions/${executionId}`,
      ...(retryOf && { retryOf }),
      error: {
        message: error.message,
        ...(error.description && { description: error.description }),
        ...(error.node && {
          node: { name: error.node, id: id ?? null, type: type ?? null, typeVersion: typeVersion ?? null },
        }),
        // Workflows made for n8n put this into their alerts.
        stack: [error.message, error.description, error.node && `    at node "${error.node}"`]
          .filter(Boolean)
          .join('\n'),
      },
      ...(error.node && { lastNodeExecuted: error.node }),
      mode,
    },
    workflow: { id: workflowIdOf(executionId), name },
  };
  const { config, versionId, node } = handler;
  await startOnce({ env, origin, hops }, config, `error:${executionId}`, {
    mode: 'error',
    versionId,
    start: { node, items: [{ json }] },
    links: { handlesError: true },
  });
  return undefined;
}
