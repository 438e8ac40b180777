import { checkWorkflow } from '../../engine/checking/check.ts';
import { type CompiledWorkflow, findTrigger } from '../../engine/compile.ts';
import type { EarlierExecution } from '../../engine/editing/dirty.ts';
import { partialState } from '../../engine/editing/partial.ts';
import type { EngineState } from '../../engine/state.ts';
import { catalog } from '../../nodes/catalog.ts';
import type { Start } from '../../workflow/execution.ts';
import { ancestorsOf, descendantsOf, subNodesOf } from '../../workflow/graph.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { ApiError } from '../errors.ts';
import { refuseErrors } from './release.ts';

export interface ManualRunOptions {
  triggerNode?: string;
  items?: JsonObject[];
  destinationNode?: string;
}

/** These triggers have no data without an incoming request or a poll. */
const TRIGGERS_NEEDING_DATA = ['webhook', 'form', 'upload', 'poll'];

/** Where a manual run begins, and what it takes over from an earlier execution. */
export async function planManualRun(
  workflow: CompiledWorkflow,
  options: ManualRunOptions,
  earlier: EarlierExecution | undefined,
): Promise<{ start: Start; state?: EngineState }> {
  const { destinationNode: destination } = options;
  if (destination !== undefined && !workflow.nodes.has(destination)) {
    throw cannotStart(`The draft has no node "${destination}".`);
  }
  const partial = destination === undefined ? undefined : partialState(workflow, destination, earlier);
  const plan = partial && 'start' in partial ? partial : { start: freshStart(workflow, options, partial) };
  await refuseWhatCannotRun(workflow, plan.start);
  return plan;
}

function freshStart(
  workflow: CompiledWorkflow,
  options: ManualRunOptions,
  partial?: { trigger: string | undefined },
): Start {
  const { triggerNode, items, destinationNode: destination } = options;
  const name = triggerNode ?? (partial ? partial.trigger : likeliestTrigger(workflow));
  const trigger = workflow.triggers.find(({ node }) => node === name);
  if (!trigger) {
    const named = triggerNode === undefined ? '' : ` "${triggerNode}"`;
    throw cannotStart(`The draft has no enabled trigger${named}${destination ? ` before "${destination}"` : ''}.`);
  }
  const { node, kind } = trigger;
  if (destination !== undefined && destination !== node && !ancestorsOf(workflow.graph, destination).has(node)) {
    throw cannotStart(`The trigger "${node}" does not lead to "${destination}".`);
  }
  if (!items && !workflow.nodes.get(node)?.pinned && TRIGGERS_NEEDING_DATA.includes(kind)) {
    const message = `The trigger "${node}" has no data. Send "items", pin data to it, or listen for a test call.`;
    throw new ApiError(400, 'cannot_start', message, { needsCall: node });
  }
  return { node, items: (items ?? [{}]).map((json) => ({ json })), destination };
}

function likeliestTrigger(workflow: CompiledWorkflow): string | undefined {
  const pinned = workflow.triggers.find(({ node }) => workflow.nodes.get(node)?.pinned);
  return pinned?.node ?? findTrigger(workflow, 'manual') ?? workflow.triggers[0]?.node;
}

/** A draft is often half built, so only the nodes that this run can reach must be valid. */
async function refuseWhatCannotRun({ definition, graph, nodes }: CompiledWorkflow, start: Start): Promise<void> {
  const { node: trigger, destination } = start;
  const before = destination === undefined ? undefined : ancestorsOf(graph, destination).add(destination);
  const reached = [trigger, ...descendantsOf(graph, [trigger])]
    .filter((name) => (before?.has(name) ?? true) && !nodes.get(name)?.pinned)
    .flatMap((name) => [name, ...subNodesOf(graph, name)]);
  const problems = await checkWorkflow(definition, catalog);
  refuseErrors(
    problems.filter(({ node }) => node === undefined || reached.includes(node)),
    'The draft cannot run.',
  );
}

function cannotStart(message: string): ApiError {
  return new ApiError(400, 'cannot_start', message);
}
