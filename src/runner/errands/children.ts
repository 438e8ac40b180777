import { callCoordinator } from '../../coordinator/client.ts';
import type { Ending, ErrandOf, Findings } from '../../coordinator/protocol.ts';
import type { Env } from '../../env.ts';
import { workflowIdOf } from '../../execution/host/facts.ts';
import { messageOf } from '../../lib/errors.ts';
import { LIMITS } from '../../limits.ts';
import { storeDetachedVersion } from '../../store/detached-versions.ts';
import { isInR2, pack, unpack } from '../../store/packed.ts';
import { loadPublication } from '../../store/publications.ts';
import { objectPrefixOf } from '../../store/saved-state.ts';
import type { WorkflowDefinition } from '../../workflow/definition.ts';
import { StoreUnavailable } from '../../workflow/errors.ts';
import type { ChildRequest, ChildResult, Resumption } from '../../workflow/execution.ts';
import type { Item } from '../../workflow/items.ts';
import { startOnce, triggerOf } from './start-once.ts';

export async function startChild(env: Env, errand: ErrandOf<'startChild'>): Promise<Findings> {
  return { childStarted: { parent: errand.links.parent, result: await start(env, errand).catch(asFailure) } };
}

export async function tellParent(env: Env, { parent, executionId, ending }: ErrandOf<'tellParent'>): Promise<Findings> {
  const outcome = await outcomeOf(env, ending).catch(asFailure);
  const result: ChildResult = { executionId, workflowId: workflowIdOf(executionId), ...outcome };
  const resumption = await pack(env.BUCKET, objectPrefixOf(parent.executionId), {
    by: 'child',
    result,
  } satisfies Resumption);
  const isTaken = await callCoordinator(env, workflowIdOf(parent.executionId), (coordinator) =>
    coordinator.childEnded(parent, resumption),
  );
  if (!isTaken && isInR2(resumption)) await env.BUCKET.delete(resumption.slice(1));
  return undefined;
}

export async function cancelChild(env: Env, { executionId }: ErrandOf<'cancelChild'>): Promise<Findings> {
  await callCoordinator(env, workflowIdOf(executionId), (coordinator) =>
    coordinator.stop([executionId], 'The execution that started it has ended.'),
  );
  return undefined;
}

async function outcomeOf(env: Env, { status, outputs, error }: Ending): Promise<ChildResult> {
  if (status !== 'success') return { error: error ?? { message: `The sub-workflow ended as ${status}.` } };
  return { outputs: outputs ? await unpack<Item[][]>(env.BUCKET, outputs) : [] };
}

/** What would fail again on every repeat fails the parent's node, which would otherwise wait for ever. */
function asFailure(error: unknown): ChildResult {
  if (error instanceof StoreUnavailable) throw error;
  return { error: { message: `The sub-workflow failed: ${messageOf(error)}` } };
}

async function start(env: Env, { request, links, origin }: ErrandOf<'startChild'>): Promise<ChildResult> {
  const failure = (message: string, description?: string): ChildResult => ({ error: { message, description } });
  if ((links.depth ?? 0) > LIMITS.subWorkflowDepth) {
    const message = `Sub-workflows may be nested ${LIMITS.subWorkflowDepth} deep at most.`;
    return failure(message, 'Look for a workflow that calls itself, directly or through others, without an end.');
  }
  const { workflow, items } = await unpack<ChildRequest>(env.BUCKET, request);
  const { executionId: parentId, token } = links.parent;
  // A workflow that is written into the node runs as a version of its parent.
  const workflowId = 'id' in workflow ? workflow.id : workflowIdOf(parentId);
  const publication = await loadPublication(env, workflowId);
  if (!publication || publication.config.deleted) return failure(`There is no workflow "${workflowId}".`);
  const { config, definition, draftVersionId } = publication;
  if ('id' in workflow && !mayCall(definition, workflowIdOf(parentId))) {
    const message = `The sub-workflow (${workflowId}) cannot be called by this workflow`;
    return failure(message, 'Change "callerPolicy" in its settings, or add this workflow to its "callerIds".');
  }
  const versionId =
    'definition' in workflow
      ? await storeDetachedVersion(env, workflowId, workflow.definition)
      : (config.versionId ?? (links.underManual ? draftVersionId : null));
  if (!versionId)
    return failure(`The workflow "${definition.name}" is not published.`, 'Publish it to let others run it.');

  const node = await triggerOf(env, versionId, ['subWorkflow', 'manual']);
  if (!node) return failure('The sub-workflow has no node to start at.', 'Add an Execute Workflow Trigger to it.');
  const executionId = await startOnce({ env, origin }, config, `child:${parentId}:${token}`, {
    mode: 'integrated',
    versionId,
    start: { node, items },
    links,
  });
  return { executionId, workflowId };
}

function mayCall({ settings }: WorkflowDefinition, callerId: string): boolean {
  const { callerPolicy, callerIds } = settings ?? {};
  if (callerPolicy !== 'workflowsFromAList') return callerPolicy !== 'none';
  return String(callerIds ?? '')
    .split(/[\s,]+/)
    .includes(callerId);
}
