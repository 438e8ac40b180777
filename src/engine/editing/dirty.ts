import { isDeepStrictEqual } from 'node:util';
import type { WorkflowDefinition, WorkflowNode } from '../../workflow/definition.ts';
import { ancestorsOf, buildGraph, descendantsOf, type Graph, subNodesOf } from '../../workflow/graph.ts';
import type { Item } from '../../workflow/items.ts';
import type { CompiledWorkflow } from '../compile.ts';
import { History } from '../history.ts';
import type { EngineState } from '../state.ts';

/** An execution whose output may be used again, and the workflow as it was then. */
export interface EarlierExecution {
  definition: WorkflowDefinition;
  state: EngineState;
}

/**
 * Why a node's earlier output no longer holds: its `parameters` (or settings, or a sub-node's) changed, its incoming
 * `connections` did, or its `pinnedData`; a node before it is to run again (`upstream`); or a node in its `loop` is.
 */
export type DirtyReason = 'parameters' | 'connections' | 'pinnedData' | 'upstream' | 'loop';

export type Staleness = DirtyReason | 'unrun' | 'failed';

/** The nodes that ran in `earlier` and whose output no longer holds, with the reason. */
export function dirtyNodes(workflow: CompiledWorkflow, earlier: EarlierExecution): Map<string, DirtyReason> {
  const dirty = new Map<string, DirtyReason>();
  for (const [node, reason] of staleNodes(workflow, earlier)) {
    if (reason !== 'unrun' && reason !== 'failed') dirty.set(node, reason);
  }
  return dirty;
}

/** The nodes that have no output to use again. */
export function staleNodes(workflow: CompiledWorkflow, earlier: EarlierExecution): Map<string, Staleness> {
  const { graph } = workflow;
  const history = new History(earlier.state.journal);
  const changeIn = changesSince(earlier.definition, workflow);
  const stale = new Map<string, Staleness>();
  for (const [name, { pinned }] of workflow.nodes) {
    const last = history.runsOf(name).at(-1);
    const pinHolds = pinned ? isDeepStrictEqual(jsonOf(pinned), jsonOf(history.outputsOf(last)?.[0])) : !last?.pinned;
    if (!last) stale.set(name, 'unrun');
    else if (last.error && !last.outputs) stale.set(name, 'failed');
    else if (!pinHolds) stale.set(name, 'pinnedData');
    else {
      const change = changeIn(name);
      // What a pinned node gives does not depend on its parameters.
      if (change && !(pinned && change === 'parameters')) stale.set(name, change);
    }
  }

  // A node that never ran makes its descendants stale only if items reach it, so that it would run now.
  const causes = [...stale].flatMap(([name, reason]) => (reason === 'unrun' ? [] : [name]));
  for (const name of withItemsLeft(graph, history)) {
    if (!stale.has(name)) stale.set(name, loopAround(graph, name).length > 0 ? 'loop' : 'upstream');
    causes.push(name);
  }
  const inLoopWithCause = new Set(causes.flatMap((name) => loopAround(graph, name)));
  for (const name of descendantsOf(graph, causes)) {
    if (!stale.has(name)) stale.set(name, inLoopWithCause.has(name) ? 'loop' : 'upstream');
  }
  return stale;
}

/** The nodes that have not taken all items sent their way: the execution ended first, or they are newly connected. */
function withItemsLeft(graph: Graph, history: History): string[] {
  return [...graph].flatMap(([name, { incoming }]) => {
    const taken = new Set(
      history.runsOf(name).flatMap(({ sources }) => sources.map((source) => JSON.stringify(source))),
    );
    const left = incoming.some(({ from: node, output }) =>
      history.runsOf(node).some((_, run) => {
        const source = { node, output, run };
        return history.itemsAt(source).length > 0 && !taken.has(JSON.stringify(source));
      }),
    );
    return left ? [name] : [];
  });
}

function changesSince(before: WorkflowDefinition, now: CompiledWorkflow): (name: string) => DirtyReason | undefined {
  const graphBefore = buildGraph(before);
  const nodesBefore = new Map(before.nodes.map((node) => [node.name, node]));
  const linksInto = (graph: Graph, name: string): string[] => {
    const { incoming = [], attached = [] } = graph.get(name) ?? {};
    return [...incoming, ...attached].map((link) => JSON.stringify(link)).sort();
  };
  return (name) => {
    const group = [name, ...subNodesOf(now.graph, name)];
    const edited = (node: string): boolean =>
      !isDeepStrictEqual(behaviourOf(nodesBefore.get(node)), behaviourOf(now.nodes.get(node)?.node));
    const rewired = (node: string): boolean =>
      !isDeepStrictEqual(linksInto(graphBefore, node), linksInto(now.graph, node));
    if (group.some(rewired)) return 'connections';
    return group.some(edited) ? 'parameters' : undefined;
  };
}

/** Leaves out what cannot affect a run: the node's position and notes, and settings that are written out as `false`. */
function behaviourOf(node: WorkflowNode | undefined): unknown {
  const ignored = ['id', 'position', 'notes', 'notesInFlow', 'webhookId'];
  return Object.fromEntries(Object.entries(node ?? {}).filter(([key, value]) => value && !ignored.includes(key)));
}

/** The nodes that share a loop with `name`. */
function loopAround(graph: Graph, name: string): string[] {
  const after = descendantsOf(graph, [name]);
  return after.has(name) ? [...ancestorsOf(graph, name)].filter((node) => after.has(node)) : [];
}

function jsonOf(items: Item[] | undefined): unknown {
  return items?.map(({ json }) => json);
}
